"""A method that is built from a definition."""

from collections.abc import Mapping, Sequence
from typing import Any

from methods.custom import sample
from methods.custom.calibration import calibrate
from methods.custom.definition import Table, needed_length_s, read_definition
from methods.fields import Field, Values
from methods.identification.teaching import calibration_step
from methods.instrument_fields import read_conditions, read_events
from methods.messages import InputError, Message, say, verbatim
from methods.method import SAMPLE_DETAILS, SAMPLE_NAME, Injection, Method, Progress, Quantity, Record, Role, Step
from methods.quality.control import control_role
from methods.results import Calibration, Outcome

_MOST_AMOUNT = 1e12


class OwnMethod(Method):
    """`definition` is clean and ready for JSON; `build_method` takes it back."""

    def __init__(self, definition: Values) -> None:
        self.definition = definition
        self.id = definition["id"]
        self.title = verbatim(definition["title"])
        self.designation = verbatim(definition.get("designation") or self.id)
        self.events = read_events(definition)
        self.conditions = read_conditions(definition, needed_length_s(definition))
        self._table = Table.of(definition)

    def roles(self, settings: Values) -> tuple[Role, ...]:
        table = self._table
        fields = [SAMPLE_NAME]
        if table.internal:
            label, hint = say("Amount of the internal standard"), say("In the unit of the results, as in the standards")
            key = "internal_standard_amount"
            fields.append(Field(key, label, unit=table.unit, minimum=1e-12, maximum=_MOST_AMOUNT, hint=hint))
        if not table.by_area:
            fields.append(Field("dilution_factor", say("Dilution factor"), default=1.0, minimum=1e-6, maximum=1e9))
        one = Role("sample", say("Sample"), "sample", (*fields, *SAMPLE_DETAILS))
        roles = (one, control_role(one, self.quantities(settings)))
        amounts = Field(
            "amounts", say("Amounts"), "amounts", table.unit, minimum=0, maximum=_MOST_AMOUNT, choices=table.labels
        )
        return (
            roles if table.by_area else (Role("standard", say("Calibration mixture"), "standard", (amounts,)), *roles)
        )

    def quantities(self, settings: Values) -> tuple[Quantity, ...]:
        return tuple(sample.quantities(self._table).values())

    def compounds(self, settings: Values) -> Mapping[str, Message]:
        return self._table.labels

    def read_fields(self, role: Role, raw: Mapping[str, Any], settings: Values) -> Values:
        fields, internal = super().read_fields(role, raw, settings), self._table.internal
        if role.calibrates and internal and not fields["amounts"].get(internal):
            message = say("“{label}” is missing: enter it", label=say("Amount of the internal standard"))
            raise InputError(message, field=f"amounts.{internal}")
        return fields

    def calibrate(self, injections: Sequence[Injection], settings: Values) -> Calibration:
        return calibrate(self._table, injections)

    def evaluate(
        self, injections: Sequence[Injection], calibration: Calibration, settings: Values, controls: Sequence[Record]
    ) -> Outcome:
        return sample.evaluate(self._table, injections[0], calibration, self.conditions.length_s)

    def next_step(self, progress: Progress, settings: Values) -> Step:
        step = None if self._table.by_area else calibration_step(progress, self._next_standard(progress))
        return step or Step("sample", say("Inject a sample"))

    def _next_standard(self, progress: Progress) -> Message:
        number, count = len(progress.pending) + 1, self.definition["standards"]
        if number <= count:
            return say("Inject the calibration mixture: injection {number} of {count}", number=number, count=count)
        fitted = {curve.key for curve in progress.candidate.curves} if progress.candidate else set()
        lacking = [self._table.labels[key] for key in self._table.analytes if key not in fitted]
        return say("Inject a standard with a new level of {names}", names=lacking)


def build_method(raw: Mapping[str, Any]) -> OwnMethod:
    """Raises InputError, which names the bad field."""
    return OwnMethod(read_definition(raw))
