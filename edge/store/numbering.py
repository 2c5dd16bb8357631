"""Protocol numbers, which must never be given twice, even when the database that gave them is gone."""

from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from edge.realtime.files import write_atomically
from edge.store.database import Database, salvage
from edge.store.documents import Documents
from edge.store.folder import SET_ASIDE
from methods.messages import InputError, verbatim

NOTE_NAME = "protocols.json"
MOST_SERIAL = 10**9
_SKIPPED_TO = "next-protocol"


class _Note(Struct):
    version: int
    last_serial: Annotated[int, Meta(ge=0, le=MOST_SERIAL)]


def next_serial(database: Database) -> int:
    following: int = database.scalar("SELECT coalesce(max(serial), 0) + 1 FROM protocols")
    return max(following, Documents(database).get(_SKIPPED_TO, int) or 1)


def go_on(database: Database, replaced: Path, asked: int | None) -> int:
    """Makes `database` number on after the one at `replaced`, as far as that can be known, or from `asked`."""
    folder = replaced.parent
    issued = [row[0] for row in salvage(replaced, f"SELECT max(serial) FROM protocols WHERE serial < {MOST_SERIAL}")]
    # A restore that was cut short may have set the note aside already.
    noted = map(_remembered, (folder, *folder.glob(f"{SET_ASIDE}/*")))
    last = max([*noted, *(serial for serial in issued if isinstance(serial, int))])
    least = max(next_serial(database), last + 1)
    if asked is not None and asked < least:
        text = f"protocols up to {least - 1} have been issued already: give {least} or more, or leave this out"
        raise InputError(verbatim(text), place="--next-protocol")
    Documents(database).put(_SKIPPED_TO, asked or least)
    return asked or least


def remember(folder: Path, serial: int) -> None:
    """Before the protocol is stored. Only a restore or a recovery reads it, so a failed approval leaves no gap."""
    write_atomically(folder / NOTE_NAME, msgspec.json.encode(_Note(1, serial)))


def _remembered(folder: Path) -> int:
    """The last number that may have been given; 0 if none is known."""
    try:
        return msgspec.json.decode((folder / NOTE_NAME).read_bytes(), type=_Note).last_serial
    except (OSError, ValueError, msgspec.MsgspecError):
        return 0
