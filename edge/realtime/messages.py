"""What crosses the socket between the realtime process and the web process."""

from typing import Any, Literal

from msgspec import Struct

from methods.conditions import Conditions
from methods.messages import Message

State = Literal["idle", "equilibrating", "ready", "running", "fault"]


class RunPlan(Struct, frozen=True, kw_only=True):
    """One run. The journal's header keeps all of it, so a run can be recovered from its journal alone."""

    key: str  # names the journal; a key that already has one is never run again
    conditions: Conditions  # with only the timed outputs that apply to this injection
    method: str
    role: str
    fields: dict[str, Any] = {}
    # Inject as soon as ready, as a gas valve does; otherwise wait for the start contact or `inject`.
    inject_when_ready: bool = False


class ZoneStatus(Struct, frozen=True, kw_only=True):
    name: str
    temperature_c: float | None
    setpoint_c: float | None  # None: off
    duty: float  # 0 to 1
    stable: bool = False
    max_c: float


class Autotune(Struct, frozen=True, kw_only=True):
    zone: str
    state: Literal["running", "done", "failed"]
    message: Message


class Status(Struct, frozen=True, kw_only=True):
    state: State
    zones: tuple[ZoneStatus, ...] = ()
    outputs: tuple[str, ...] = ()  # the timed outputs that this instrument has
    signal: float | None = None
    unit: str = "mV"
    simulated: bool = False
    speed: float = 1.0  # instrument seconds per real second
    run_key: str | None = None  # from `start` until the journal is closed and on disk
    elapsed_s: float = 0.0  # since the injection
    length_s: float = 0.0
    waiting_for: tuple[Message, ...] = ()  # why it is not ready
    faults: tuple[Message, ...] = ()  # latched until acknowledged
    warnings: tuple[Message, ...] = ()  # for instance, the journal cannot be written
    autotune: Autotune | None = None
