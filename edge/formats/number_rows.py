"""Rows of numbers in text, for every text format: quickly where they are clean, line by line where not."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from edge.formats.limits import MAX_LINE_CHARACTERS, MAX_TITLE_LINES
from edge.formats.text import at_line, excerpt
from methods.messages import InputError, Message, say
from methods.trace import Floats

SPACES = " "  # as a separator: any run of white space
_CHUNK_CHARACTERS = 100_000
_MAX_DOUBTFUL_LINES = 20_000
_LOST = {"", "nan", "-nan", "n.a.", "n/a", "na", "#n/a", "#н/д", "null", "none", "-", "—"}
_COMMENT = re.compile(r'[ "]*+#(?![A-ZА-Я]+[!?/])')  # a spreadsheet's #REF! or #N/A is no comment
_NUMBERS = {
    sign: re.compile(
        rf"[-+]?(?:(?:\d++|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})++)(?:[{sign}]\d*+)?|[{sign}]\d++)(?:[eE][-+]?\d++)?",
        re.ASCII,
    )
    for sign, other in (".,", ",.")
}


@dataclass(frozen=True)
class Layout:
    """`width` is the count of cells in a row, less any empty ones at its end."""

    separator: str
    width: int
    columns: tuple[int, ...]  # the ones to read; all but the first may hold lost values


@dataclass(frozen=True)
class Numbers:
    values: Floats  # a row for each point, a column for each of the layout's
    lines: NDArray[np.int32]
    notes: list[Message]


def split_cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = " ".join(line.split())
    if '"' in line:
        try:
            return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        except csv.Error:
            return [line]
    return [cell.strip() for cell in line.split(separator)]


def to_number(cell: str, decimal_signs: str = ".,") -> float | None:
    """With the first of these decimal signs that fits."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell[:100]).replace("−", "-").replace("–", "-")
    for sign in decimal_signs:
        if _NUMBERS[sign].fullmatch(cell):
            return float(re.sub(rf"[^-+\deE{sign}]", "", cell).replace(",", "."))
    return None


def is_lost(cell: str) -> bool:
    return cell.casefold() in _LOST


def header_number(cell: str, key: str) -> float:
    """A positive figure in a header. These never group thousands, so either sign is a decimal sign."""
    value = to_number(cell.replace(",", "."), ".")
    if value is None or not 0 < value < math.inf:
        raise InputError(
            say("“{key}” in the header is missing or not a positive number: export the file again", key=key)
        )
    return value


def read_numbers(text: str, start: int, end: int, layout: Layout) -> Numbers:
    """The rows of `text[start:end]`. Empty lines and # comments are passed over, and words may follow the last row."""
    sign, notes = _decimal_sign(text, start, end, layout.separator)
    rows = _CarefulRows(layout, sign)
    values, numbers = [np.empty((0, len(layout.columns)))], [np.empty(0, np.int32)]
    first = text.count("\n", 0, start) + 1
    for chunk in _chunks(text, start, end):
        count = chunk.count("\n") + 1
        clean = None if rows.stray else _read_clean(chunk, count, layout, sign)
        found, at = rows.read(chunk, first) if clean is None else (clean, range(first, first + count))
        values.append(found)
        numbers.append(np.array(at, np.int32))
        first += count
    if rows.stray:
        if sum(map(len, values)) == 0:
            raise rows.error()
        line, words = rows.stray[0]
        notes.append(say("The text from line {line} on is not data and was left out: “{text}”.", line=line, text=words))
    return Numbers(np.concatenate(values), np.concatenate(numbers), notes)


def _decimal_sign(text: str, start: int, end: int, separator: str) -> tuple[str, list[Message]]:
    """Told by the first number that can be read only one way."""
    if text.find(",", start, end) < 0 or (separator == "," and text.find('"', start, end) < 0):
        return ".", []
    doubtful = ""
    for cell in _marked_numbers(text, start, end, separator):
        fitting = [sign for sign in ".," if to_number(cell, sign) is not None]
        if len(fitting) == 1:
            return fitting[0], []
        doubtful = doubtful or cell
    if "," not in doubtful:
        return ".", []
    return ",", [say("The comma in numbers such as {number} was read as a decimal sign.", number=excerpt(doubtful))]


def _marked_numbers(text: str, start: int, end: int, separator: str) -> Iterator[str]:
    """The numbers with a point or comma in them. Lines of words, such as a footer, have no say."""
    marks = '."' if separator == "," else ".,"
    lines = (line for chunk in _chunks(text, start, end) for line in chunk.split("\n"))
    marked = (line for line in lines if marks[0] in line or marks[1] in line)
    for line in islice(marked, _MAX_DOUBTFUL_LINES):
        cells = split_cells(line, separator)[:50]
        numbers = [cell for cell in cells if to_number(cell) is not None]
        if len(numbers) > 1 or numbers == cells[:1]:
            yield from (cell for cell in numbers if "." in cell or "," in cell)


def _chunks(text: str, start: int, end: int) -> Iterator[str]:
    """Whole lines, so that a long file is never split up all at once."""
    while start < end:
        stop = text.find("\n", min(start + _CHUNK_CHARACTERS, end - 1), end)
        stop = end if stop < 0 else stop
        if stop - start > _CHUNK_CHARACTERS + MAX_LINE_CHARACTERS:
            raise InputError(say("the line is too long for a table: export the file again"), place=at_line(text, stop))
        yield text[start:stop]
        start = stop + 1


def _read_clean(chunk: str, count: int, layout: Layout, sign: str) -> Floats | None:
    """None unless every line is a plain row of the usual width."""
    separator = layout.separator
    if sign == ",":
        if "." in chunk or separator == ",":
            return None
        chunk = chunk.replace(",", ".")
    if separator == SPACES:
        regular = len(chunk.split()) == layout.width * count
    else:
        chunk = (chunk + "\n").replace(separator + "\n", "\n")[:-1]
        regular = chunk.count(separator) == (layout.width - 1) * count
    if not regular or '"' in chunk or not chunk.strip():
        return None
    try:
        # Asking for the last column too proves that no row is short, and so that none is long.
        values = np.loadtxt(
            chunk.split("\n"),
            delimiter=None if separator == SPACES else separator,
            usecols=(*layout.columns, layout.width - 1),
            comments=None,
            ndmin=2,
        )
    except ValueError:
        return None
    return values[:, :-1].copy() if len(values) == count else None


class _CarefulRows:
    """`stray` holds the lines that are not data. They are a footer unless data follows them."""

    def __init__(self, layout: Layout, sign: str) -> None:
        self._layout = layout
        self._sign = sign
        self.stray: list[tuple[int, str]] = []

    def read(self, chunk: str, first_line: int) -> tuple[Floats, Sequence[int]]:
        values, lines = [], []
        for number, line in enumerate(chunk.split("\n"), first_line):
            if not line.strip(f' \t\xa0"{self._layout.separator}') or _COMMENT.match(line):
                continue
            row = self._row(split_cells(line, self._layout.separator))
            if row is None:
                self.stray.append((number, excerpt(line)))
            else:
                values.append(row)
                lines.append(number)
            if self.stray and (row is not None or len(self.stray) > MAX_TITLE_LINES):
                raise self.error()
        return np.array(values).reshape(-1, len(self._layout.columns)), lines

    def error(self) -> InputError:
        line, words = self.stray[0]
        message = say("“{text}” is not a row of numbers like the others: correct or delete the line", text=words)
        return InputError(message, place=f"line {line}")

    def _row(self, cells: list[str]) -> list[float] | None:
        width, columns = self._layout.width, self._layout.columns
        # A number beyond the usual width means that a separator has split a value.
        if len(cells) < width or (len(cells) > width and to_number(cells[width]) is not None):
            return None
        row = []
        for column in columns:
            value = to_number(cells[column], self._sign)
            if value is None and (column == columns[0] or not is_lost(cells[column])):
                return None
            row.append(math.nan if value is None else value)
        return row
