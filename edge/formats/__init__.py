"""Chromatogram files in and out.

The readers load on first use, so that the realtime process can import `toml_file` without NumPy.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from edge.formats.limits import MAX_FILE_BYTES, read_limited
from methods.messages import InputError

if TYPE_CHECKING:
    from edge.formats.chromatogram import Chromatogram


def read_file(
    path: str | Path, *, channel: str | None = None, time_unit: str | None = None, encoding: str | None = None
) -> Chromatogram:
    data = read_limited(path, MAX_FILE_BYTES)
    return read_bytes(data, str(path), channel=channel, time_unit=time_unit, encoding=encoding)


def read_bytes(
    data: bytes, name: str, *, channel: str | None = None, time_unit: str | None = None, encoding: str | None = None
) -> Chromatogram:
    """`channel` is a name or a number from 1. `time_unit` and `encoding` serve where the file does not say."""
    from edge.formats.reader import read

    try:
        return read(data, name, channel, time_unit, encoding)
    except InputError as error:
        raise error.within(name) from None
