"""What a method gives back. All of it is stored as JSON, so numbers are plain, finite floats."""

from msgspec import Struct

from methods.messages import Message
from methods.signal.model import Peak


class Check(Struct, frozen=True, kw_only=True):
    id: str
    clause: str
    label: Message
    passed: bool | None  # None: not assessed
    value: float | None = None
    unit: str = ""
    limit: Message
    message: Message
    advice: bool = False  # a failure only warns

    @property
    def invalidates(self) -> bool:
        return self.passed is False and not self.advice


class Result(Struct, frozen=True, kw_only=True):
    label: Message
    value: float | None  # unrounded; None if it could not be measured
    reported: str  # "21.3", "<0.001"
    unit: str
    uncertainty: str = ""  # the ± figure, where the standard reports one


class NamedPeak(Struct, frozen=True):
    peak: Peak
    key: str = ""  # the compound; empty if unknown
    label: Message | None = None
    doubtful: bool = False


class Region(Struct, frozen=True, kw_only=True):
    """A stretch integrated as one, above a straight baseline."""

    key: str
    label: Message
    start_s: float
    end_s: float
    start_level: float
    end_level: float
    area: float


class Marker(Struct, frozen=True):
    """A named time. A movable one follows a `marker` edit; one with a level is a baseline point."""

    name: str
    time_s: float
    level: float | None = None
    movable: bool = False


class Annotation(Struct, frozen=True):
    """What to draw on one injection's chromatogram."""

    peaks: tuple[NamedPeak, ...] = ()
    regions: tuple[Region, ...] = ()
    markers: tuple[Marker, ...] = ()


class CurvePoint(Struct, frozen=True):
    injection: str
    response: float
    amount: float


class Curve(Struct, frozen=True, kw_only=True):
    """amount = slope × response + intercept. A response factor is a slope with no intercept."""

    key: str
    label: Message
    amount_unit: str
    response_label: Message
    slope: float
    intercept: float = 0.0
    correlation: float | None = None
    points: tuple[CurvePoint, ...] = ()


class Calibration(Struct, frozen=True, kw_only=True):
    """Made from however many injections there are so far; `complete` says whether they are enough."""

    complete: bool
    checks: tuple[Check, ...] = ()
    curves: tuple[Curve, ...] = ()
    retention_s: dict[str, float] = {}
    constants: dict[str, float] = {}  # whatever else the method needs later
    annotations: dict[str, Annotation] = {}  # by injection name

    @property
    def valid(self) -> bool:
        return self.complete and not any(check.invalidates for check in self.checks)


class Outcome(Struct, frozen=True, kw_only=True):
    """One sample's results. `checks` are its own; `valid` also takes in the calibration's."""

    sample: str
    valid: bool
    complete: bool = True  # False while replicates are still due
    checks: tuple[Check, ...] = ()
    results: dict[str, Result] = {}
    annotations: dict[str, Annotation] = {}  # by injection name
    deviations: tuple[Message, ...] = ()  # departures from the standard: laboratory-set values, manual edits
    notes: tuple[Message, ...] = ()  # other statements that the protocol must carry


class Precision(Struct, frozen=True):
    """The largest difference between two results, in their unit. None: the standard establishes none."""

    repeatability: float | None
    reproducibility: float | None
    clause: str = ""
