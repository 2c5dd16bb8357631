"""How much a file may hold. A day at 100 Hz is 8.64 million points, and about 300 MB as the wordiest export."""

import io
from pathlib import Path

from edge.formats.memory import check_file_fits
from methods.messages import InputError, say

MB = 1_000_000
MAX_FILE_BYTES = 400 * MB
MAX_POINTS = 10_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_TITLE_LINES = 1000  # above a table of numbers, and again below it
MAX_UNPACKED_BYTES = 100 * MB  # a workbook, once unzipped
MAX_TABLE_BYTES = 5 * MB
MAX_TABLE_ROWS = 10_000
MAX_TOML_BYTES = 1 * MB
MAX_TOML_DEPTH = 16


def read_limited(path: str | Path, max_bytes: int) -> bytes:
    """Pipes and devices state no size, so the read itself is limited too."""
    try:
        check_size(Path(path).stat().st_size, max_bytes)
        content = io.BytesIO()
        with open(path, "rb") as file:
            while chunk := file.read(MB):
                content.write(chunk)
                check_size(content.tell(), max_bytes)
    except InputError as error:
        raise error.within(str(path)) from None
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(say("there is no such file: check its name and folder"), place=str(path)) from None
    except IsADirectoryError:
        raise InputError(say("this is a folder: name a file inside it"), place=str(path)) from None
    except OSError as error:
        message = say("the file cannot be read ({cause}): check its permissions", cause=error.strerror or str(error))
        raise InputError(message, place=str(path)) from None
    return content.getvalue()


def check_size(size_bytes: int, max_bytes: int) -> None:
    if size_bytes > max_bytes:
        raise InputError(say("the file is larger than the limit of {limit} MB: split it", limit=max_bytes // MB))


def check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(
            say("the file has more than {limit} million points or lines: split it", limit=MAX_POINTS // 1_000_000)
        )
    check_file_fits(count)
