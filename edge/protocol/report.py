"""Everything that one protocol states."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from msgspec import Struct

from methods.checks import all_pass
from methods.conditions import Conditions
from methods.fields import Field, Values
from methods.messages import Message, say
from methods.method import Method, Role
from methods.quality.specification import Verdict
from methods.results import Calibration, Check, Outcome
from methods.trace import Trace

LETTERHEAD_FIELDS = (
    Field("name", say("Laboratory"), "text", required=False),
    Field("address", say("Address"), "text", required=False),
    Field("contact", say("Telephone or e-mail"), "text", required=False),
    Field("accreditation", say("Accreditation"), "text", required=False),
    Field("instrument", say("Instrument"), "text", required=False),
)


class Laboratory(Struct, frozen=True):
    name: str = ""
    address: str = ""
    contact: str = ""
    accreditation: str = ""
    instrument: str = ""


@dataclass(frozen=True)
class ReportedInjection:
    name: str  # its key in the outcome's annotations
    trace: Trace
    fields: Values = field(default_factory=dict)
    made_at: datetime | None = None
    sha256: str = ""  # of the raw data
    excluded_because: str = ""  # empty if the result uses it
    clock_set: bool = True


@dataclass(frozen=True)
class CalibrationUsed:
    calibration: Calibration
    version: int = 0  # 0: a batch's own, which has no number
    made_at: datetime | None = None
    simulated: bool = False


@dataclass(frozen=True)
class Amendment:
    replaces: str  # the earlier protocol's number
    reason: str


@dataclass(frozen=True, kw_only=True)
class Report:
    """One sample. Times are local."""

    method: Method
    role: Role
    outcome: Outcome
    settings: Values = field(default_factory=dict)
    fields: Values = field(default_factory=dict)
    injections: Sequence[ReportedInjection] = ()
    calibration: CalibrationUsed | None = None
    laboratory: Laboratory = field(default_factory=Laboratory)
    number: str = ""  # empty until approval, which makes it a draft
    amends: Amendment | None = None
    conditions: Conditions | None = None
    deviations: Sequence[Message] = ()  # beyond the outcome's own
    duplicates: Sequence[Check] = ()  # comparisons with other results, beyond the outcome's own
    specification: Verdict | None = None
    operator: str = ""
    approver: str = ""
    issued_at: datetime | None = None
    clock_set: bool = True

    @property
    def checks(self) -> tuple[Check, ...]:
        return (*self.outcome.checks, *self.duplicates)

    @property
    def valid(self) -> bool:
        return self.outcome.valid and all_pass(self.duplicates)

    @property
    def simulated(self) -> bool:
        by_calibration = self.calibration is not None and self.calibration.simulated
        return by_calibration or any(injection.trace.simulated for injection in self.injections)

    @property
    def used(self) -> list[ReportedInjection]:
        return [injection for injection in self.injections if not injection.excluded_because]

    @property
    def test_times(self) -> list[datetime]:
        """In the order of the injections."""
        return [injection.made_at for injection in self.used if injection.made_at]

    @property
    def dates_are_sure(self) -> bool:
        return self.clock_set and all(injection.clock_set for injection in self.injections)

    @property
    def verdict(self) -> Verdict | None:
        """Conformity is stated only of a valid result."""
        return self.specification if self.valid else None
