"""The cells of an .xlsx workbook, as text."""

import copy
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from edge.formats.limits import MAX_UNPACKED_BYTES, MB
from edge.formats.memory import most_points
from methods.messages import InputError, say

Row = tuple[int, list[str]]

_MAX_PARTS = 2000
_MAX_SHEETS = 50
_MAX_ROWS = 1_048_576  # Excel's own
_MAX_CELLS = 5_000_000
_MAX_CHARACTERS = 50 * MB
# openpyxl streams sheets row by row, but holds a row, and all styles and strings, in memory at once.
_MAX_HELD_BYTES = 4 * MB
_CHUNK_BYTES = MB // 4
_TOO_LARGE = say("the workbook is too large once unpacked: save the sheet as CSV")
_DAMAGED = say("this is not a readable .xlsx workbook: save it again, or as CSV")


def recognises(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def sheets(data: bytes) -> Iterator[tuple[str, list[Row]]]:
    """Each visible sheet that holds anything: its title, and its filled rows with their numbers."""
    from openpyxl import load_workbook

    with _clean_errors():
        _check_unpacked(data)
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    budget = _Budget()
    for sheet in visible[:_MAX_SHEETS]:
        with _clean_errors():
            rows = list(_filled_rows(sheet, budget))
        if rows:
            yield sheet.title, rows


class _Budget:
    """A few bytes can name a far cell or repeat a long string, so what comes out is counted too."""

    def __init__(self) -> None:
        self._cells = min(_MAX_CELLS, most_points() // 2)  # a cell takes the memory of two points
        self._characters = _MAX_CHARACTERS

    def spend(self, cells: list[str]) -> None:
        self._cells -= max(1, len(cells))
        self._characters -= sum(map(len, cells))
        if self._cells < 0 or self._characters < 0:
            raise InputError(_TOO_LARGE)


def _filled_rows(sheet: Any, budget: _Budget) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a wrong size
    for number, values in enumerate(islice(sheet.iter_rows(values_only=True), _MAX_ROWS + 1), 1):
        if number > _MAX_ROWS:
            raise InputError(_DAMAGED)
        cells = [_as_text(value) for value in values]
        budget.spend(cells)
        if any(cells):
            yield number, cells


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # as Excel shows it
    return "" if value is None else str(value).strip()


@contextmanager
def _clean_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:  # zipfile, zlib, expat and openpyxl raise dozens of kinds on damaged input
        raise InputError(_DAMAGED) from None


def _check_unpacked(data: bytes) -> None:
    if data.count(b"PK\x01\x02") > _MAX_PARTS:
        raise InputError(_TOO_LARGE)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise InputError(_TOO_LARGE)
        held_bytes = sum(_held_bytes(archive, part) for part in parts)
    if held_bytes > _MAX_HELD_BYTES:
        raise InputError(_TOO_LARGE)


def _held_bytes(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> int:
    """How much of a part is XML that will not be streamed. Unpacks it, since the stated size may be a lie."""
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(_DAMAGED)
    unbounded = copy.copy(part)
    unbounded.file_size = part.file_size + 2 * _CHUNK_BYTES
    size = held = 0
    with archive.open(unbounded) as file:
        while chunk := file.read(_CHUNK_BYTES):
            size += len(chunk)
            if size > part.file_size or (b"<!ENTITY" in chunk and "/media/" not in part.filename):
                raise InputError(_DAMAGED)
            if "/worksheets/" not in part.filename or b"row>" not in chunk:
                held += len(chunk)
    # Pictures and charts are never loaded.
    return 0 if any(folder in part.filename for folder in ("/media/", "/charts/", "calcChain")) else held
