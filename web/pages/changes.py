"""An audit entry's old and new values, in the words of the forms that they came from."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

import msgspec

from edge.lab.accounts import ACTIVE, NAME, ROLE
from edge.lab.issuing import LABORATORY_FIELDS
from edge.lab.method_settings import CONDITION_FIELDS
from edge.lab.sequence import OPTION_FIELDS
from edge.protocol.evidence import condition_entries
from edge.store.audit import Entry
from methods.conditions import Conditions
from methods.custom import DEFINITION_FIELDS
from methods.fields import Field
from methods.messages import Message, say
from methods.quality.specification import specification_fields
from methods.signal.model import Edit
from web.context import lab, wording, words

_Vocabulary = dict[str, Field]

_LABELS = {
    "points": say("Readings"),
    "sha256": say("SHA-256 of the raw data"),
    "calibration": say("Calibration version"),
    "version": say("Calibration version"),
    "valid": say("Valid"),
    "runs": say("Injections"),
    "blank_run_id": say("Number of a blank run to subtract"),
    "specification": say("Specification"),
    "usual": say("Judge new samples by"),
    "minimum": say("at least"),
    "maximum": say("at most"),
    "duplicate_run_id": say("Number of the duplicate run"),
    "duplicate_values": say("The duplicate's results"),
    "other_laboratory": say("Another laboratory's results"),
    "position": say("Runs before it in the queue"),
}
# Tables whose own name adds nothing to their content, and keys that mean nothing to a reader.
_UNTITLED = ("fields", "settings", "definition", "conditions", "limits", "specifications")
_INTERNAL = ("id", "run_id")
_EDITS = {
    "move_start": say("Peak at {at} min: start moved to {to} min"),
    "move_end": say("Peak at {at} min: end moved to {to} min"),
    "move_baseline": say("Peak at {at} min: baseline set to {levels}"),
    "split": say("Peak split at {at} min"),
    "merge": say("Peaks from {at} to {to} min merged"),
    "add": say("Peak added from {at} to {to} min"),
    "delete": say("Peak at {at} min deleted"),
    "marker": say("Point {name} moved to {at} min"),
    "assign": say("Peak at {at} min: {name}"),
}
_OWN_FIELDS = {
    say("Laboratory details changed").text: LABORATORY_FIELDS,
    say("Account added").text: (NAME, ROLE, ACTIVE),
    say("Account changed: {name}").text: (NAME, ROLE, ACTIVE),
}


def changes(entries: Iterable[Entry]) -> Iterator[tuple[Entry, list[str], list[str]]]:
    """Each entry with the lines that went and the lines that came."""
    by_method = {method_id: _vocabulary(method_id) for method_id in lab().catalogue.ids()}
    by_designation = {str(method.designation): method.id for method in lab().catalogue.all()}
    for entry in entries:
        run = lab().store.runs.get(entry.run_id) if entry.run_id else None
        stated = [side.get("method") for side in (entry.new, entry.old) if isinstance(side, dict)]
        clues = (run.method if run else None, by_designation.get(str(entry.what.values.get("method"))), *stated)
        known = next((by_method[clue] for clue in clues if isinstance(clue, str) and clue in by_method), {})
        known = {**known, **_keyed(_OWN_FIELDS.get(entry.what.text, () if known else OPTION_FIELDS))}
        old, new = _lines(entry.old, known), _lines(entry.new, known)
        yield entry, [line for line in old if line not in new], [line for line in new if line not in old]


def _keyed(fields: Iterable[Field]) -> _Vocabulary:
    return {field.key: field for field in fields}


def _vocabulary(method_id: str) -> _Vocabulary:
    method, setup = lab().catalogue.get(method_id)
    roles = method.roles(setup.settings)
    return _keyed(
        (
            *DEFINITION_FIELDS,
            *CONDITION_FIELDS,
            *specification_fields(method, setup.settings),
            *(Field(key, label) for key, label in method.compounds(setup.settings).items()),
            *(Field(one.key, one.label, unit=one.unit) for one in method.quantities(setup.settings)),
            *method.settings_form(setup.settings),
            *(field for role in roles for field in role.fields),
            Field("method", say("Method"), "choice", choices={method.id: method.designation}),
            Field("role", say("Kind of injection"), "choice", choices={role.key: role.label for role in roles}),
        )
    )


def _lines(value: Any, known: _Vocabulary, field: Field | None = None) -> list[str]:
    if isinstance(value, dict):
        return _edit(value, known) or [line for key in value for line in _titled(key, value[key], known, field)]
    if isinstance(value, list):
        rows = ["; ".join(_lines(row, known, field)) for row in value]
        return rows if not rows or isinstance(value[0], dict) else [", ".join(rows)]
    return [] if value in (None, "") else [_text(value, field)]


def _titled(key: str, value: Any, known: _Vocabulary, parent: Field | None) -> list[str]:
    if key in _INTERNAL and not isinstance(value, str):
        return []
    if key == "conditions":
        with suppress(msgspec.ValidationError):
            return [wording().inline([one]) for one in condition_entries(msgspec.convert(value, Conditions), wording())]
    if key in _UNTITLED:
        return _lines(value, known)
    if parent and parent.kind == "amounts" and key in parent.choices:
        field: Field | None = Field(key, parent.choices[key], unit=parent.unit)
    elif key in ("minimum", "maximum"):
        field = Field(key, _LABELS[key], unit=parent.unit if parent else "")
    else:
        field = _keyed(parent.parts if parent else ()).get(key) or known.get(key)
    label = field.label if field else _LABELS.get(key)
    return [wording().inline([(words(label) if label else key, line)]) for line in _lines(value, known, field)]


def _text(value: object, field: Field | None) -> str:
    if isinstance(value, bool):
        return words(say("yes") if value else say("no"))
    unit = field.unit if field else ""
    if isinstance(value, int | float):
        return wording().exact(value, unit)
    text = str(value)
    if field and text in field.choices:
        return words(field.choices[text])
    if field and field.kind == "number":
        return f"{wording().figure(text)}\u00a0{wording().unit(unit)}".strip()
    if (field is None or field.kind == "datetime") and "T" in text:
        with suppress(ValueError):
            return wording().moment(datetime.fromisoformat(text))
    return text


def _edit(value: Mapping[str, Any], known: _Vocabulary) -> list[str]:
    try:
        edit = msgspec.convert(value, Edit)
    except msgspec.ValidationError:
        return []
    levels = ["…" if one is None else wording().number(one, 6) for one in (edit.start_level, edit.end_level)]
    name = edit.name or words(say("not identified"))
    message = Message(
        _EDITS[edit.kind].text,
        {
            "at": wording().figure(f"{edit.time_s / 60:.3f}"),
            "to": wording().figure(f"{(edit.to_s or 0) / 60:.3f}"),
            "levels": " → ".join(levels),
            "name": known[name].label if edit.kind == "assign" and name in known else name,
        },
    )
    if edit.kind == "marker" and edit.start_level is not None:
        message = say("{move}, at the level {level}", move=message, level=levels[0])
    return [words(message)]
