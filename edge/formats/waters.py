"""The .arw export of Waters Empower: quoted fields of the user's choice, then minutes and signal."""

import re
from itertools import takewhile

from edge.formats.chromatogram import Reading, pick_channel
from edge.formats.column_layout import head_lines
from edge.formats.headings import column_time_unit
from edge.formats.number_rows import Layout, read_numbers, split_cells, to_number

_FIELDS = {
    *("SampleName", "Sample Set Name", "Sample Type", "Vial", "Injection", "Injection Id", "Injection Volume"),
    *("Channel", "Channel Name", "Channel Id", "Channel Description", "Channel Type", "Det. Units", "Units"),
    *("Date Acquired", "Acq Method Set", "Instrument Method Name", "System Name", "Run Time"),
}


def recognises(head: str) -> bool:
    """Quoted fields that Empower knows, over bare numbers, and nobody's own header with another time unit."""
    lines = head_lines(head)
    titles = _titles(lines)
    if len(titles) == len(lines) or not _fields(titles).keys() & _FIELDS:
        return False
    others = titles[2:] if _is_across(_quoted_rows(titles)) else titles
    return all(column_time_unit(line.split("\t")[0]) in (None, "min") for line in others)


def read(text: str, channel: str | None) -> Reading:
    titles = _titles(head_lines(text))
    fields = _fields(titles)
    names = _wavelengths(titles) or [fields.get("Channel", fields.get("Channel Name", ""))]
    chosen = pick_channel(names, channel)
    start = sum(len(line) + 1 for line in titles)
    numbers = read_numbers(text, start, len(text), Layout("\t", len(names) + 1, (0, chosen + 1)))
    return Reading(
        format="Waters ARW",
        times=numbers.values[:, 0],
        time_unit="min",
        signal=numbers.values[:, 1],
        unit=fields.get("Det. Units", fields.get("Units", "")),
        channels=names,
        chosen=chosen,
        lines=numbers.lines,
        notes=numbers.notes,
    )


def _titles(lines: list[str]) -> list[str]:
    return list(takewhile(lambda line: not re.match(r" {0,9}[-\d.,eE+]{1,40} {0,9}\t", line), lines))


def _quoted_rows(titles: list[str]) -> list[list[str]]:
    return [cells for line in titles if line.startswith('"') and any(cells := split_cells(line.rstrip(), "\t"))]


def _is_across(rows: list[list[str]]) -> bool:
    """Empower writes either a row of names over a row of values, or a name and its value on each line."""
    return len(rows) > 1 and (len(rows[0]) != 2 or rows[0][1] in _FIELDS)


def _fields(titles: list[str]) -> dict[str, str]:
    rows = _quoted_rows(titles)
    if _is_across(rows):
        return dict(zip(rows[0], rows[1], strict=False))
    return {cells[0]: cells[1] for cells in rows if len(cells) > 1}


def _wavelengths(titles: list[str]) -> list[str]:
    """A photodiode array's export has a column for each."""
    for line in titles:
        key, *cells = split_cells(line, "\t")
        if key == "Wavelength" and not line.startswith('"Wavelength"\t"'):
            return [cell for cell in cells if to_number(cell) is not None]
    return []
