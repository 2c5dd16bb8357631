"""Where the numbers are in a file of plain columns, and what stands above them."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from edge.formats.headings import is_time_unit, names_time, signal_unit_in
from edge.formats.limits import MAX_LINE_CHARACTERS, MAX_TITLE_LINES
from edge.formats.number_rows import SPACES, is_lost, split_cells, to_number
from methods.messages import InputError, say

_SAMPLE_ROWS = 150
_ROWS_IN_A_RUN = 3
NO_COLUMNS = say("no columns of time and signal were found: export the trace as CSV or AIA/ANDI (.cdf)")


@dataclass(frozen=True)
class Columns:
    separator: str
    numeric: list[int]  # which cells of a row hold numbers
    titles: list[str]  # the lines above the first row, headings included
    headings: list[str]  # by cell; empty without a header
    first_rows: list[list[str]]

    @property
    def start(self) -> int:
        return sum(len(line) + 1 for line in self.titles)

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""


def head_lines(text: str) -> list[str]:
    """The whole lines at the start of a file, as many as its titles can take and some rows more."""
    lines = text[:MAX_LINE_CHARACTERS].split("\n", MAX_TITLE_LINES + 2 * _SAMPLE_ROWS)
    return lines[:-1] if len(text) > MAX_LINE_CHARACTERS or "\n" in lines[-1] else lines


def find_columns(text: str) -> Columns:
    lines = head_lines(text)
    filled = [line for line in lines if re.search(r"\d", line)]
    sample = filled[:: max(1, len(filled) // _SAMPLE_ROWS)]
    separator = _separator(sample)
    numeric = _numeric_columns([split_cells(line, separator) for line in sample])
    rows = [(index, cells) for index, line in enumerate(lines) if any(cells := split_cells(line, separator))]
    first, header_rows = _first_row([cells for _, cells in rows], numeric)
    headings = _headings([lines[rows[at][0]] for at in header_rows], separator, numeric[-1] + 1)
    return Columns(separator, numeric, lines[: rows[first][0]], headings, [cells for _, cells in rows[first:][:50]])


def _numbers_in(cells: list[str]) -> list[int]:
    return [index for index, cell in enumerate(cells) if to_number(cell) is not None or cell.lower() == "nan"]


def _separator(lines: list[str]) -> str:
    """Commas and spaces also stand inside numbers, so they are judged by how much of a row they leave as numbers."""
    shares = {}
    for separator in ("\t", ";", "|", ",", "，", SPACES):
        rows = (split_cells(line, separator) for line in lines if separator in line or separator == SPACES)
        shares[separator] = [count / sum(map(bool, row)) for row in rows if (count := len(_numbers_in(row))) > 1]
    most = max(map(len, shares.values()))
    if not most:
        raise InputError(NO_COLUMNS)
    plain = (separator for separator in "\t;|" if 2 * len(shares[separator]) > most)
    return next(plain, max(shares, key=lambda separator: sum(shares[separator])))


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    patterns = [found for cells in rows if len(found := _numbers_in(cells)) > 1]
    counts = Counter(column for pattern in patterns for column in pattern)
    numeric = sorted(column for column, count in counts.items() if 2 * count > len(patterns))
    if len(numeric) < 2:
        raise InputError(NO_COLUMNS)
    return numeric


def _first_row(rows: list[list[str]], numeric: list[int]) -> tuple[int, list[int]]:
    """The first row of data, and the rows that head it."""
    starts_right = [len(cells) > numeric[0] and to_number(cells[numeric[0]]) is not None for cells in rows]
    is_data = [starts and _is_data(cells, numeric) for starts, cells in zip(starts_right, rows, strict=True)]
    if not any(is_data):
        raise InputError(NO_COLUMNS)
    earliest = is_data.index(True)
    run = next((at for at in range(len(rows)) if all(is_data[at : at + _ROWS_IN_A_RUN])), earliest)
    # A first row with a bad time is still a row, to be refused, and not a header.
    for at in range(run):
        starts_right[at] |= _has_bad_time(rows[at], rows[at - 1] if at else [], numeric)
    worded = [at for at in range(run) if not starts_right[at] and re.search(r"\w", "".join(rows[at]))]
    # Numbers above a line that names the time are part of the title. Above any other line they are data.
    if worded and not names_time(" ".join(rows[worded[-1]])):
        worded = [at for at in worded if at < earliest]
    if not worded:
        return next(at for at, cells in enumerate(rows) if starts_right[at] and _is_data(cells, numeric)), []
    header = worded[-2:] if _is_row_of_units(rows[worded[-1]]) else worded[-1:]
    is_titled = names_time(" ".join(rows[header[0]])) and len(rows[header[0]]) > 1
    return (starts_right if is_titled else is_data).index(True, header[-1]), header


def _is_data(cells: list[str], numeric: list[int]) -> bool:
    values = [cells[column] for column in numeric[1:] if column < len(cells)]
    return any(values) and all(is_lost(cell) or to_number(cell) is not None for cell in values)


def _has_bad_time(cells: list[str], above: list[str], numeric: list[int]) -> bool:
    if len(cells) <= numeric[-1] or to_number(cells[numeric[-1]]) is None or names_time(cell := cells[numeric[0]]):
        return False
    if cell[:1].isdigit() or (cell and is_lost(cell)):
        return True
    return len(above) > numeric[-1] and names_time(above[numeric[0]]) and not above[numeric[-1]][:1].isdigit()


def _is_row_of_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return not any(map(names_time, filled)) and any(map(is_time_unit, filled))


def _headings(lines: list[str], separator: str, width: int) -> list[str]:
    """Empty where the line is a title: one that does not split into a heading for each column."""
    rows = [_split_headings(line.lstrip("#"), separator, width) for line in lines]
    rows = [cells for cells in rows if len(cells) > 1 and not _is_title(cells)]
    return [" ".join(cell for cell in cells if not is_lost(cell)) for cells in zip_longest(*rows, fillvalue="")]


def _is_title(cells: list[str]) -> bool:
    """`Run time (min),30` is a title, while `Time (min),254` heads a column with its wavelength."""
    has_no_other_words = all(not cell or to_number(cell) is not None for cell in cells[1:])
    return has_no_other_words and bool(cells[0]) and not names_time(cells[0].split()[0])


def _split_headings(line: str, separator: str, width: int) -> list[str]:
    """A unit that the separator has cut from its name, as in `Time, min, Signal, mV`, is joined to it again."""
    cells = split_cells(line, separator)
    if separator == SPACES and len(wide := re.split(r"\s{2,}|\t", line.strip())) == width:
        return wide
    if len(cells) == 1:
        cells = max((split_cells(line, other) for other in "\t;,，"), key=len)
        return cells if len(cells) == width and names_time(cells[0]) else []
    if sum(map(bool, cells)) <= width:
        return cells
    joined = cells[:1]
    for cell in cells[1:]:
        is_unit = cell[:1] in "([（/" or signal_unit_in(cell) == cell or is_time_unit(cell)
        if cell and (is_unit or (separator == SPACES and len(joined) == 1 and names_time(cell))):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    if separator == SPACES and len(joined) > width:
        return [*joined[: width - 1], " ".join(joined[width - 1 :])] if names_time(joined[0]) else []
    return joined
