"""Departures from a standard that the engine can see for itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from methods.checks import about, amount
from methods.fields import Field, Values
from methods.messages import Message, say, verbatim
from methods.method import Injection


@dataclass(frozen=True)
class LaboratoryValue(Field):
    """A setting that replaces a figure of the standard. A value other than the default is a deviation.

    With `always`, the standard has no figure, so the default is the laboratory's too.
    """

    always: bool = False


def laboratory_values(fields: Sequence[Field], settings: Values) -> list[Message]:
    return [
        say("Set by the laboratory: {setting}", setting=about(field.label, _shown(field, settings[field.key])))
        for field in fields
        if isinstance(field, LaboratoryValue)
        and settings.get(field.key) not in (None, {}, [])
        and (field.always or settings[field.key] != field.default)
    ]


def manual_edits(injections: Sequence[Injection]) -> list[Message]:
    return [
        say("Corrected by hand: {injection} (edits: {count})", injection=injection.name, count=len(injection.edits))
        for injection in injections
        if injection.edits
    ]


def _shown(field: Field, value: object) -> Message:
    if isinstance(value, dict):
        parts = [about(field.choices.get(key, key), _shown(field, part)) for key, part in value.items()]
        return say("{parts}", parts=parts)
    if isinstance(value, bool):
        return say("yes") if value else say("no")
    if isinstance(value, int | float):
        return amount(f"{value:g}", field.unit)
    return field.choices.get(str(value), verbatim(str(value)))
