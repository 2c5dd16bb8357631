"""A sequence from a table: a header row of field keys or their labels, then one run a row."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from edge.formats.table import read_rows
from edge.i18n import LANGUAGES, translate
from edge.lab.catalogue import Catalogue
from edge.lab.intake import Intake
from edge.lab.sequence import MAX_ITEMS
from methods.fields import Field, folded, nested
from methods.messages import InputError, Message, say

_OWN_COLUMNS = {"method": say("Method"), "role": say("Injection")}
_TOTALS = ("total", "sum", "итого", "всего", "合计", "总计")
_NUMBERING = ("#", "no", "no.", "nr", "n", "п/п", "no п/п", "序号", "编号")
# A header may add a unit to a label: "Mass, g" or "Mass (g)".
_UNIT = re.compile(r"\s*(,[^,]*|\([^()]*\)|\[[^\[\]]*\])$")


def read_sequence(data: bytes, name: str, method_id: str, catalogue: Catalogue, intake: Intake) -> list[dict[str, Any]]:
    """`method_id` is for rows that name no method. Raises InputError, naming the line."""
    rows = read_rows(data, name)
    columns = _spellings(_OWN_COLUMNS)
    for one in (method_id, *catalogue.ids()):
        method, setup = catalogue.get(one)
        columns = {**_columns([field for role in method.roles(setup.settings) for field in role.fields]), **columns}
    # Title rows may stand above the header, which is the row that names the most fields.
    counts = [sum(_look_up(columns, cell) is not None for cell in cells) for _, cells in rows[:20]]
    if not any(counts):
        raise InputError(say("no row names the columns: add one, such as sample, mass_g"), place=name)
    header, body = rows[counts.index(max(counts))][1], rows[counts.index(max(counts)) + 1 :]
    if body and folded(next(cell for cell in body[-1][1] if cell)).rstrip(":") in _TOTALS:
        body.pop()
    if not 0 < len(body) <= MAX_ITEMS:
        raise InputError(say("a sequence needs 1 to {most} rows under the header", most=MAX_ITEMS), place=name)
    orders = []
    for line, cells in body:
        try:
            orders.append(_order(header, cells, method_id, catalogue))
            intake.order(orders[-1])
        except InputError as error:
            raise InputError(say("line {line}: {problem}", line=line, problem=error.located), place=name) from None
    return orders


def _order(header: Sequence[str], cells: Sequence[str], method_id: str, catalogue: Catalogue) -> dict[str, Any]:
    if any(cells[len(header) :]):
        raise InputError(say("there are more values than columns: put a number with a decimal comma in quotes"))
    given = [
        (title, cell) for title, cell in zip(header, cells, strict=False) if cell and folded(title) not in _NUMBERING
    ]
    own = {_look_up(_spellings(_OWN_COLUMNS), title): cell for title, cell in given}
    methods = _spellings({method.id: method.designation for method in catalogue.all()})
    method, setup = catalogue.get(methods.get(folded(own.get("method", method_id)), own.get("method", method_id)))
    roles = method.roles(setup.settings)
    named = own.get("role") or next(role.key for role in roles if role.kind == "sample")
    role = method.role(_spellings({role.key: role.label for role in roles}).get(folded(named), named), setup.settings)

    columns = {**_columns(role.fields), **_spellings(_OWN_COLUMNS)}
    choices = {field.key: _spellings(field.choices) for field in role.fields if field.kind == "choice"}
    values: dict[str, str] = {}
    for title, cell in given:
        if (path := _look_up(columns, title) or title) in values:
            raise InputError(say("two columns hold this: remove one"), field=path)
        values[path] = choices.get(path, {}).get(folded(cell), cell)
    return {**nested(values), "method": method.id, "role": role.key}


def _columns(fields: Sequence[Field]) -> dict[str, str]:
    """Each spelling of a column, and the path of its field. A unit other than the field's own is not a spelling."""
    spellings: dict[str, str] = {}
    for path, label, unit in _leaves(fields):
        spellings |= _spellings({path: label})
        for lang in LANGUAGES if unit else ():
            text, shown = translate(label, lang), translate(Message(unit), lang)
            spellings |= {_key(f"{text}, {spelled}"): path for spelled in (unit, shown)}
    return spellings


def _leaves(fields: Sequence[Field]) -> Iterator[tuple[str, Message, str]]:
    for field in fields:
        if field.kind == "amounts":
            yield from ((f"{field.key}.{key}", label, field.unit) for key, label in field.choices.items())
        elif field.kind == "group":
            yield from ((f"{field.key}.{path}", label, unit) for path, label, unit in _leaves(field.parts))
        else:
            yield field.key, field.label, field.unit


def _spellings(labels: Mapping[str, Message]) -> dict[str, str]:
    translated = {folded(translate(label, lang)): key for key, label in labels.items() for lang in LANGUAGES}
    return translated | {folded(key): key for key in labels}


def _look_up(columns: Mapping[str, str], title: str) -> str | None:
    return columns.get(folded(title)) or columns.get(_key(title)) or columns.get(folded(title).replace(" ", "_"))


def _key(title: str) -> str:
    return _UNIT.sub(lambda unit: f", {unit[1].strip(', ()[]')}", folded(title))
