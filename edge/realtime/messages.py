"""What crosses the socket between the realtime process and the web process."""

from typing import Any, Literal

from msgspec import Struct

from methods.conditions import Conditions
from methods.messages import InputError, Message

State = Literal["idle", "equilibrating", "ready", "running", "fault"]

MIN_RATE_HZ, MAX_RATE_HZ = 1.0, 100.0
MAX_RUN_S = 24 * 3600.0
MAX_MESSAGE_BYTES = 1 << 19


class RunPlan(Struct, frozen=True, kw_only=True):
    """One run. The journal's header keeps all of it, so a run can be recovered from its journal alone."""

    key: str  # names the journal; a key that already has one is never run again
    conditions: Conditions  # with only the timed outputs that apply to this injection
    method: str
    role: str
    fields: dict[str, Any] = {}
    # Inject as soon as ready, as a gas valve does; otherwise wait for the start contact or `inject`.
    inject_when_ready: bool = False
    operator: str = ""
    clock_set: bool = True  # False: the wall clock had not been set, so the run's dates are in doubt
    settings: dict[str, Any] = {}  # the method's settings, which the simulated chromatograph also reads


class ZoneStatus(Struct, frozen=True, kw_only=True):
    name: str
    temperature_c: float | None
    setpoint_c: float | None  # None: off
    duty: float  # 0 to 1
    stable: bool = False
    max_c: float
    heated: bool = True  # False: only measured


class Autotune(Struct, frozen=True, kw_only=True):
    zone: str
    state: Literal["running", "done", "failed"]
    message: Message


class Counters(Struct, frozen=True, kw_only=True):
    """Since the realtime process started."""

    samples: int = 0
    lost_samples: int = 0  # corrupt ones included
    ticks: int = 0
    tick_late_p50_ms: float = 0.0
    tick_late_p99_ms: float = 0.0
    tick_late_max_ms: float = 0.0
    journal_bytes: int = 0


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
    boot_id: str = ""  # new at each start of the realtime process
    uptime_s: float = 0.0  # on the instrument's clock
    counters: Counters = Counters()


class Refused(InputError):
    """The instrument will not do this; nothing has changed."""


class Busy(Refused):
    """Refused because a run or an autotune is under way."""


class Command(Struct, frozen=True, tag=True, forbid_unknown_fields=True):
    pass


class GetStatus(Command, frozen=True):
    pass


class Start(Command, frozen=True):
    plan: RunPlan


class Inject(Command, frozen=True):
    pass


class Stop(Command, frozen=True):
    pass


class Finish(Command, frozen=True):
    pass


class Extend(Command, frozen=True):
    seconds: float


class Hold(Command, frozen=True):
    setpoints_c: dict[str, float]


class HeatersOff(Command, frozen=True):
    pass


class Acknowledge(Command, frozen=True):
    pass


class StartAutotune(Command, frozen=True):
    zone: str
    target_c: float


AnyCommand = GetStatus | Start | Inject | Stop | Finish | Extend | Hold | HeatersOff | Acknowledge | StartAutotune


class Request(Struct, frozen=True):
    command: AnyCommand
    # On the machine's monotonic clock. A command whose sender has given up must not start anything later.
    expires_s: float


class Reply(Struct, frozen=True):
    status: Status | None = None
    refusal: Message | None = None
    busy: bool = False
