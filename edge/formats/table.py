"""A small table of text, from CSV or xlsx as people save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from edge.formats import workbook
from edge.formats.limits import MAX_TABLE_BYTES, MAX_TABLE_ROWS, check_size
from edge.formats.text import decode
from edge.formats.workbook import Row
from methods.messages import InputError, say

# In order of preference: a comma beside one of the others is more likely a decimal sign.
_SEPARATORS = "\t;|,，"
_OTHER_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_rows(data: bytes, name: str, encoding: str | None = None) -> list[Row]:
    """The filled rows with their line numbers. Cells are trimmed; title rows stay, and short rows stay short."""
    try:
        check_size(len(data), MAX_TABLE_BYTES)
        rows = list(islice(_rows(data, encoding), MAX_TABLE_ROWS + 1))
        if not rows:
            raise InputError(say("the file is empty: save or export it again"))
        if len(rows) > MAX_TABLE_ROWS:
            raise InputError(say("the table has more than {limit} rows: split it", limit=MAX_TABLE_ROWS))
    except InputError as error:
        raise error.within(name) from None
    return rows


def _rows(data: bytes, encoding: str | None) -> Iterable[Row]:
    if workbook.recognises(data):
        return next((rows for _, rows in workbook.sheets(data)), [])
    if data.startswith(_OTHER_SPREADSHEETS):
        raise InputError(say("this kind of spreadsheet cannot be read: save it as .xlsx or CSV"))
    text = decode(data, encoding)
    if declared := re.match(r'"?sep=([^\n"])"?\n', text):  # Excel's own hint
        return _split("\n" + text[declared.end() :], declared[1])
    return _split(text, max(_SEPARATORS, key=lambda separator: _agreement(text, separator)))


def _agreement(text: str, separator: str) -> int:
    """How many of the first rows this separator cuts into the same number of cells."""
    widths: Counter[int] = Counter()
    with suppress(InputError):  # bad quotes are reported once the separator is known
        widths.update(len(cells) for _, cells in islice(_split(text, separator), 200) if len(cells) > 1)
    if separator in ",，":
        return max(widths.values(), default=0)
    return widths.total()  # these seldom occur by chance, so ragged rows count too


def _split(text: str, separator: str) -> Iterator[Row]:
    # A space after a closing quote is harmless, but the strict reader, which notices an open quote, refuses it.
    padded_quote = re.compile(rf'(?<=[^"\n{re.escape(separator)} ]") +(?={re.escape(separator)}|$)', re.MULTILINE)
    lines = io.StringIO(padded_quote.sub("", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)
    number = 1
    try:
        for cells in reader:
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed):
                yield number, trimmed
            number = reader.line_num + 1
    except csv.Error:
        message = say("a quoted cell is not closed properly: check the quotes")
        raise InputError(message, place=f"line {number}") from None
