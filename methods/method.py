"""What a method declares, once, and what it must compute."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from msgspec import Struct

from methods.conditions import Conditions
from methods.fields import Field, Values, not_known, validate
from methods.messages import InputError, Message, say
from methods.results import Calibration, Outcome, Precision
from methods.signal.model import Edit, Event, Integration
from methods.trace import Trace

# Every sample role starts with the name and ends with the details, which a form folds away.
SAMPLE_NAME = Field("sample", say("Sample"), "text")
SAMPLE_DETAILS = (
    Field("description", say("Product or object"), "text", required=False),
    Field("customer", say("Customer"), "text", required=False),
    Field("sampling_method", say("Sampling method and place"), "text", required=False),
    Field("sampled_at", say("Sampled"), "datetime", required=False),
    Field("received_on", say("Received"), "date", required=False),
    Field("remarks", say("Remarks"), "text", required=False),
)


@dataclass(frozen=True)
class Role:
    """A kind of injection.

    system    shows that the system is fit; part of the calibration, and renewable without new standards
    standard  part of the calibration
    sample    gives results
    control   gives results that are held against known ones
    """

    key: str
    label: Message
    kind: Literal["system", "standard", "sample", "control"]
    fields: tuple[Field, ...] = ()
    replicated: bool = False  # one result needs several injections under the same sample name

    @property
    def calibrates(self) -> bool:
        return self.kind in ("system", "standard")


@dataclass(frozen=True)
class Quantity:
    """A result that a method can report."""

    key: str
    label: Message
    unit: str


@dataclass(frozen=True)
class Consumable:
    key: str
    label: Message
    life: int  # injections
    when: str = ""  # the key of a yes/no field; when given, only injections with yes count


@dataclass(frozen=True, eq=False)
class Injection:
    """One recorded trace, integrated with the method's events and these edits, and what was entered for it."""

    name: str
    role: str
    fields: Values
    trace: Trace
    integration: Integration
    edits: tuple[Edit, ...] = ()
    made_at: datetime | None = None  # local time
    running: bool = False  # the trace is still growing, so results are provisional


class Record(Struct, frozen=True):
    """An earlier injection, without its trace. `valid` is the verdict on its result, if that is complete."""

    role: str
    fields: Values
    made_at: datetime | None = None
    valid: bool | None = None


@dataclass(frozen=True)
class Progress:
    """Where a laboratory stands with one method. Records are oldest first, without excluded ones."""

    now: datetime
    calibration: Calibration | None = None  # the one in force
    calibrated_at: datetime | None = None
    # While a calibration is being made: its injections so far, and what they give.
    pending: Sequence[Record] = ()
    candidate: Calibration | None = None
    controls: Sequence[Record] = ()  # control injections since the calibration
    open_sample: Sequence[Record] = ()  # the replicates so far of a result that is not complete
    # The latest sample, if its result is complete: what was entered, and the ids of the checks that it failed.
    last_fields: Values = field(default_factory=dict)
    last_failed: Sequence[str] = ()


@dataclass(frozen=True)
class Step:
    """What to inject next, with the form's values as far as they are known."""

    role: str
    text: Message
    fields: Values = field(default_factory=dict)
    notices: tuple[Message, ...] = ()


class Method(ABC):
    """`settings` are always the laboratory's values for `setting_fields`, after `read_settings`."""

    id: str
    version: int = 1  # rises when the same inputs would give another result
    title: Message
    designation: Message  # translates to the designation used in that language's country
    conditions: Conditions
    events: tuple[Event, ...] = ()
    setting_fields: tuple[Field, ...] = ()
    consumables: tuple[Consumable, ...] = ()

    @abstractmethod
    def roles(self, settings: Values) -> tuple[Role, ...]: ...

    @abstractmethod
    def quantities(self, settings: Values) -> tuple[Quantity, ...]: ...

    @abstractmethod
    def calibrate(self, injections: Sequence[Injection], settings: Values) -> Calibration:
        """Takes any number of system and standard injections, even none. A poor trace fails a check, never raises."""

    @abstractmethod
    def evaluate(
        self, injections: Sequence[Injection], calibration: Calibration, settings: Values, controls: Sequence[Record]
    ) -> Outcome:
        """One sample or control: one injection, or its replicates so far. A poor trace fails a check; it never raises.

        `controls` are the control injections made since the calibration and before this sample.
        """

    @abstractmethod
    def next_step(self, progress: Progress, settings: Values) -> Step: ...

    def compounds(self, settings: Values) -> Mapping[str, Message]:
        """What a peak can be assigned to."""
        return {}

    def precision(self, key: str, level: float, fields: Values) -> Precision:
        """For a result near `level` of a sample with these fields."""
        return Precision(None, None)

    def settings_form(self, settings: Values) -> tuple[Field, ...]:
        """`setting_fields`, for a method whose choices grow with what the laboratory has set."""
        return self.setting_fields

    def read_settings(self, raw: Mapping[str, Any]) -> Values:
        """Raises InputError. Every setting has a default or is optional, so `{}` is accepted."""
        return validate(self.setting_fields, raw)

    def read_fields(self, role: Role, raw: Mapping[str, Any], settings: Values) -> Values:
        """Raises InputError. A method extends this where fields must agree with each other."""
        return validate(role.fields, raw)

    def role(self, key: object, settings: Values) -> Role:
        roles = self.roles(settings)
        for role in roles:
            if role.key == key:
                return role
        known = [role.key for role in roles]
        message = not_known(key, known)
        raise InputError(message, field="role")
