"""Finds the sound frames in a journal's bytes, as they arrive."""

import zlib
from collections.abc import Iterator

from edge.realtime.journal import records
from methods.messages import InputError, say


class Scanner:
    """Passes over damage, and goes on at the next sound frame. An unfinished last frame waits for its rest."""

    def __init__(self) -> None:
        self.damaged = False
        self._rest = b""
        self._opened = False
        self._salt: int | None = None

    def feed(self, data: bytes) -> Iterator[tuple[int, bytes]]:
        """Kind and payload of each frame completed by `data`. The first of all is the header."""
        self._rest += data
        if not self._opened and not self._open():
            return
        data, place = self._rest, 0
        while len(data) - place >= records.FRAME_BYTES:
            mark, kind, length, checksum = records.HEAD.unpack_from(data, place)
            start = place + records.FRAME_BYTES
            seal = zlib.crc32(data[place : start - 4], self._salt or 0).to_bytes(4, "little")
            if mark != records.MARK or seal != data[start - 4 : start] or length > records.MAX_PAYLOAD_BYTES:
                self._note_damage()
                found = data.find(records.MARK, place + 1)
                place = found if found >= 0 else len(data) - 1
                continue
            if start + length > len(data):
                break
            place = start + length
            payload = data[start:place]
            if zlib.crc32(payload) != checksum or (kind == records.HEADER) != (self._salt is None):
                self._note_damage()
                continue
            if self._salt is None:
                self._salt = checksum
            yield kind, payload
        self._rest = data[place:]

    def _open(self) -> bool:
        if not records.MAGIC.startswith(self._rest[: len(records.MAGIC)]):
            raise InputError(say("This is not a PeakPi journal, or its start is destroyed. Restore it from a backup."))
        if len(self._rest) < len(records.PREAMBLE):
            return False
        version = self._rest[len(records.MAGIC)]
        if version > records.VERSION:
            raise InputError(
                say("A newer PeakPi wrote this journal, in format {version}. Upgrade to read it.", version=version)
            )
        if version < 1:
            raise unreadable_header()
        self._rest = self._rest[len(records.PREAMBLE) :]
        self._opened = True
        return True

    def _note_damage(self) -> None:
        if self._salt is None:
            raise unreadable_header()
        self.damaged = True


def unreadable_header() -> InputError:
    return InputError(say("The journal's header is missing or damaged. Restore the journal from a backup."))
