"""Declared inputs. Forms, the API, batch files and protocols are all made from these."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from difflib import get_close_matches
from typing import Any, Literal

from methods.messages import InputError, Message, say

Values = dict[str, Any]
Kind = Literal["number", "integer", "text", "flag", "choice", "date", "datetime", "amounts", "group", "rows"]

MAX_TEXT_LENGTH = 200
MAX_ROWS = 200
_DEEPEST = 3
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_NARROW = str.maketrans("０１２３４５６７８９．。，－−＋", "0123456789..,--+")
# As Russian and Chinese spreadsheets write them. 03/04/2025 could be either of two days, so it is refused.
_DATE_FORMS = (
    re.compile(r"^(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})"),
    re.compile(r"^(?P<year>\d{4})[/.年-](?P<month>\d\d?)[/.月-](?P<day>\d\d?)日?"),
)
_ONE_DIGIT_HOUR = re.compile(r" (\d:)")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1", "да", "истина", "是"), True),
    **dict.fromkeys(("false", "no", "off", "0", "нет", "ложь", "否"), False),
}


@dataclass(frozen=True)
class Field:
    """One input. `minimum` and `maximum` refuse the impossible; what a standard merely asks for is a check.

    amounts  a table from some of the `choices` to a number
    group    a table of `parts`
    rows     a list of tables of `parts`
    """

    key: str
    label: Message
    kind: Kind = "number"
    unit: str = ""
    required: bool = True
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    choices: Mapping[str, Message] = field(default_factory=dict)
    parts: tuple["Field", ...] = ()
    hint: Message | None = None
    # A typical value, which a form shows but never submits by itself.
    example: Any = None


def validate(fields: Sequence[Field], raw: Mapping[str, Any], prefix: str = "") -> Values:
    """Clean, JSON-ready values with defaults filled in. An optional field that was left empty is absent."""
    refuse_unknown(raw, [declared.key for declared in fields], prefix)
    values: Values = {}
    for declared in fields:
        path = prefix + declared.key
        given = raw.get(declared.key)
        if not is_blank(given):
            values[declared.key] = _convert(declared, given, path)
        elif declared.default is not None:
            values[declared.key] = declared.default
        elif declared.required:
            raise InputError(say("“{label}” is missing: enter it", label=declared.label), field=path)
    return values


def nested(flat: Mapping[str, str]) -> Values:
    """A form's or a table's `masses_g.ethanol` and `zones.0.start_c` as the tables and lists that they stand for."""
    tree: Values = {}
    for path, value in flat.items():
        *branches, leaf = path.split(".", _DEEPEST)
        node = tree
        for branch in branches:
            if not isinstance(node.get(branch), dict):
                node[branch] = {}
            node = node[branch]
        node[leaf] = value
    return {key: _listed(value) for key, value in tree.items()}


def _listed(node: Any) -> Any:
    """Rows are numbered from 0 and hold tables, which tells them from compounds that have numbers for names."""
    is_rows = isinstance(node, dict) and all(key.isdecimal() and isinstance(row, dict) for key, row in node.items())
    return list(node.values()) if is_rows else node


def refuse_unknown(given: Iterable[str], known: Sequence[str], prefix: str = "") -> None:
    for key in given:
        if key in known:
            continue
        name = _shown(key)
        if near := get_close_matches(name, known, n=1):
            message = say("“{name}” is not known here: did you mean “{near}”?", name=name, near=near[0])
        else:
            message = not_known(name, known)
        raise InputError(message, field=prefix + name)


def not_known(given: object, known: Iterable[str]) -> Message:
    return say("“{name}” is not known here: use one of {known}", name=_shown(given), known=list(known))


def folded(text: str) -> str:
    """For comparing typed names, whatever their case, alphabet or width."""
    return unicodedata.normalize("NFKC", text).strip().casefold()


def is_blank(given: Any) -> bool:
    if isinstance(given, Mapping):
        return all(is_blank(part) for part in given.values())
    if isinstance(given, list):
        return all(is_blank(row) for row in given)
    return given is None or (isinstance(given, str) and not given.strip())


def parse_number(given: Any, path: str = "") -> float:
    """Takes a decimal point or comma, and the full-width digits of a Chinese keyboard."""
    text = str(given).strip().translate(_NARROW)
    if _NUMBER.fullmatch(text) and math.isfinite(number := float(text.replace(",", "."))):
        return number
    raise InputError(say("“{text}” is not a number: write it like 1.25 or 1,25", text=_shown(given)), field=path)


def _convert(declared: Field, given: Any, path: str) -> Any:
    match declared.kind:
        case "number":
            return _in_range(declared, parse_number(given, path), path)
        case "integer":
            number = _in_range(declared, parse_number(given, path), path)
            if not number.is_integer():
                raise InputError(say("{value} is not a whole number: round it", value=number), field=path)
            return int(number)
        case "text":
            return _text(given, path)
        case "flag":
            if (flag := _FLAGS.get(str(given).strip().lower())) is None:
                raise InputError(say("“{text}” is not yes or no: write true or false", text=_shown(given)), field=path)
            return flag
        case "choice":
            if (choice := str(given).strip()) not in declared.choices:
                raise InputError(not_known(given, declared.choices), field=path)
            return choice
        case "date" | "datetime":
            moment = _moment(given, path)
            return moment.date().isoformat() if declared.kind == "date" else moment.isoformat(timespec="minutes")
        case "amounts":
            table = _table(given, path)
            refuse_unknown(table, list(declared.choices), f"{path}.")
            return {
                key: _in_range(declared, parse_number(amount, f"{path}.{key}"), f"{path}.{key}")
                for key, amount in table.items()
                if not is_blank(amount)
            }
        case "group":
            return validate(declared.parts, _table(given, path), f"{path}.")
        case "rows":
            if not isinstance(given, list | tuple) or len(given) > MAX_ROWS:
                raise InputError(say("this must be a list of at most {most} rows", most=MAX_ROWS), field=path)
            return [
                validate(declared.parts, _table(row, f"{path}.{index}"), f"{path}.{index}.")
                for index, row in enumerate(given)
                if not is_blank(row)
            ]


def _in_range(declared: Field, number: float, path: str) -> float:
    if declared.minimum is not None and number < declared.minimum:
        message = say(
            "{value} is below {limit}, the least that “{label}” can be: check the value and its unit",
            value=number,
            limit=_with_unit(declared.minimum, declared.unit),
            label=declared.label,
        )
    elif declared.maximum is not None and number > declared.maximum:
        message = say(
            "{value} is above {limit}, the most that “{label}” can be: check the value and its unit",
            value=number,
            limit=_with_unit(declared.maximum, declared.unit),
            label=declared.label,
        )
    else:
        return number
    raise InputError(message, field=path)


def _with_unit(number: float, unit: str) -> Message | float:
    return Message("{number} {unit}", {"number": number, "unit": Message(unit)}) if unit else number


def _text(given: Any, path: str) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int | float):
        raise InputError(say("this must be text: put it in quotes"), field=path)
    text = str(given).strip()
    if len(text) > MAX_TEXT_LENGTH:
        raise InputError(say("this is longer than {most} characters: shorten it", most=MAX_TEXT_LENGTH), field=path)
    if any(unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff" for character in text):
        raise InputError(say("this holds a line break or control character: type it on one line"), field=path)
    return text


def _moment(given: Any, path: str) -> datetime:
    """Local time, with no zone: a time that names its zone is converted."""
    text = given.isoformat() if isinstance(given, date) else str(given).strip()
    for form in _DATE_FORMS:
        text = form.sub(lambda found: f"{found['year']}-{found['month']:0>2}-{found['day']:0>2}", text)
    text = _ONE_DIGIT_HOUR.sub(r" 0\1", text)
    try:
        moment = datetime.fromisoformat(text)
        return moment.astimezone().replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        message = say("“{text}” is not a date: write it like 2025-03-31 or 2025-03-31 14:05", text=_shown(given))
        raise InputError(message, field=path) from None


def _table(given: Any, path: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(say("this must be a table of names and values"), field=path)
    return given


def _shown(given: Any) -> str:
    """Short and on one line, whatever was given."""
    return "".join(character if character.isprintable() else "?" for character in str(given)[:60])
