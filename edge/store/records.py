"""What the database holds. These are stored as JSON: a field may be added, with a default, but never changed."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from methods.conditions import Conditions
from methods.fields import Values
from methods.messages import Message
from methods.method import Record
from methods.quality.specification import Specification, Verdict
from methods.results import Calibration, Outcome
from methods.signal.model import Edit, Event

RunStatus = Literal["waiting", "running", "done", "aborted", "interrupted"]


class Stamp(Struct, frozen=True):
    """Who did something, when by the device's local time, and why."""

    who: str
    at: datetime
    clock_set: bool = True
    why: str = ""


class Run(Struct, frozen=True, kw_only=True):
    id: int
    key: str  # names the journal
    group_id: int  # the first of the replicates that give one result; usually the run itself
    method: str
    role: str
    status: RunStatus
    made_at: datetime
    operator: str
    simulated: bool
    pending: bool  # a standard for a calibration that is not yet in force
    sample: str
    excluded: bool
    valid: bool | None
    protocol: str  # the number under which the newest result was issued

    @property
    def under_way(self) -> bool:
        return self.status in ("waiting", "running")


class Recording(Struct, frozen=True, kw_only=True):
    """What a run's journal held when the run ended."""

    sha256: str = ""  # empty if there is no journal
    points: int = 0
    conditions: Conditions | None = None
    # Imported or reused. A file's conditions were not seen, and are taken to be the method's at the time.
    second_hand: bool = False
    clock_set: bool = True
    deviations: tuple[Message, ...] = ()
    ended_because: Message | None = None


class Revision(Struct, frozen=True, kw_only=True):
    """What people have said about a run. The first is what was entered before it."""

    number: int
    stamp: Stamp
    fields: Values
    edits: tuple[Edit, ...] = ()
    excluded_because: str = ""


class RunAt(Struct, frozen=True):
    run_id: int
    revision: int


class Setup(Struct, frozen=True, kw_only=True):
    """A laboratory's choices for one method."""

    settings: Values
    conditions: Conditions
    events: tuple[Event, ...] = ()
    blank_run_id: int | None = None
    definition: Values | None = None  # of a laboratory's own method


class StoredCalibration(Struct, frozen=True, kw_only=True):
    method: str
    method_version: int
    version: int  # 0 until it is put in force
    stamp: Stamp
    setup: Setup
    runs: tuple[RunAt, ...]
    # What it holds for.
    conditions: Conditions | None
    simulated: bool
    # The time and id of its newest standard; a renewed system check changes neither.
    calibrated_at: datetime
    since_run_id: int
    calibration: Calibration


class Comparisons(Struct, frozen=True, kw_only=True):
    """What a result is held against."""

    specification: Specification | None = None
    duplicate_run_id: int | None = None
    duplicate_values: dict[str, float] = {}
    other_laboratory: dict[str, float] = {}


class StoredResult(Struct, frozen=True, kw_only=True):
    """One revision of a sample's result, with all that is needed to derive it again."""

    group_id: int
    number: int
    stamp: Stamp
    method_version: int
    calibration_version: int  # 0: there was none, and `setup` stands in for it
    setup: Setup | None = None
    runs: tuple[RunAt, ...]
    controls: tuple[Record, ...] = ()
    comparisons: Comparisons = Comparisons()
    outcome: Outcome
    verdict: Verdict | None = None


class Protocol(Struct, frozen=True, kw_only=True):
    serial: int
    number: str
    group_id: int
    result_number: int
    stamp: Stamp
    replaces: str = ""


class QueueItem(Struct, frozen=True, kw_only=True):
    id: int = 0
    run_id: int | None = None  # None until it has been started
    method: str
    role: str
    fields: Values
