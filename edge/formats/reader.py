"""Tells a file's format from its content and hands it to that format's module."""

from collections.abc import Iterator

import numpy as np

from edge.formats import agilent_ch, aia, chromeleon, columns, ezchrom, peaksimple, shimadzu, waters, workbook
from edge.formats.chromatogram import Chromatogram, Reading, finish
from edge.formats.column_layout import NO_COLUMNS
from edge.formats.limits import MAX_FILE_BYTES, check_points, check_size
from edge.formats.text import decode, decode_loosely, excerpt
from edge.formats.time_axis import TIME_UNITS_S
from edge.formats.unsupported import refuse_if_known
from methods.messages import InputError, say

# Each has `recognises` and `read`. Text that none of them knows is taken for plain columns.
_BINARY_FORMATS = (aia, agilent_ch)
_TEXT_FORMATS = (shimadzu, chromeleon, ezchrom, peaksimple, waters)
_HEAD_CHARACTERS = 50_000


def read(data: bytes, name: str, channel: str | None, time_unit: str | None, encoding: str | None) -> Chromatogram:
    if time_unit and time_unit not in TIME_UNITS_S:
        message = say(
            "“{unit}” is not a time unit: choose from {units}", unit=excerpt(time_unit), units=[*TIME_UNITS_S]
        )
        raise InputError(message, field="time_unit")
    check_size(len(data), MAX_FILE_BYTES)
    if not data or data.isspace():
        raise InputError(say("the file is empty: save or export it again"))
    with np.errstate(all="ignore"):  # `finish` refuses whatever has overflowed
        return finish(_read_any(data, name, channel, encoding), time_unit)


def _read_any(data: bytes, name: str, channel: str | None, encoding: str | None) -> Reading:
    for module in _BINARY_FORMATS:
        if module.recognises(data):
            reading: Reading = module.read(data, channel)
            return reading
    if workbook.recognises(data):
        return _read_workbook(data, channel)
    refuse_if_known(data, name)
    text, doubtful_encoding = (decode(data, encoding), "") if encoding else decode_loosely(data)
    reading = _read_text(text, channel)
    if doubtful_encoding and not "".join([*reading.channels, reading.unit]).isascii():
        reading.notes.append(
            say(
                "The text was read as {encoding}. If names or units look wrong, set the encoding (--encoding).",
                encoding=doubtful_encoding,
            )
        )
    return reading


def _read_text(text: str, channel: str | None) -> Reading:
    check_points(text.count("\n"))
    head = text[:_HEAD_CHARACTERS]
    reading: Reading = next((module for module in _TEXT_FORMATS if module.recognises(head)), columns).read(
        text, channel
    )
    return reading


def _read_workbook(data: bytes, channel: str | None) -> Reading:
    """The first sheet with columns of numbers, read as the text that it would be saved as."""
    for title, rows in workbook.sheets(data):
        try:
            reading = _read_text("".join(_as_lines(rows)), channel)
        except InputError as error:
            if error.message == NO_COLUMNS:
                continue
            raise error.within(excerpt(title)) from None
        reading.format = "xlsx"
        reading.notes.append(say("Sheet “{title}” was read.", title=excerpt(title)))
        return reading
    raise InputError(NO_COLUMNS)


def _as_lines(rows: list[workbook.Row]) -> Iterator[str]:
    """Line numbers match the sheet's. A workbook leaves out the empty cells that end a row; they are put back."""
    width = min(max(len(cells) for _, cells in rows), 50)
    previous = 1
    for number, cells in rows:
        line = "\t".join(" ".join(cell.split()) for cell in cells)
        yield "\n" * (number - previous) + line + "\t" * (width - len(cells))
        previous = number
