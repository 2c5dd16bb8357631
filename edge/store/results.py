"""Results, revision by revision, and the protocols issued from them."""

import zlib
from collections.abc import Mapping

from edge.store import numbering
from edge.store.database import Database, encode
from edge.store.records import Protocol, StoredResult


class Results:
    def __init__(self, database: Database) -> None:
        self._db = database

    def add(self, result: StoredResult) -> None:
        valid = result.outcome.valid if result.outcome.complete else None
        self._db.execute("INSERT INTO results VALUES (?, ?, ?)", result.group_id, result.number, encode(result))
        self._db.execute(
            "UPDATE runs SET valid = ?, protocol = '' WHERE group_id = ? AND status = 'done'", valid, result.group_id
        )

    def newest(self, group_id: int) -> StoredResult | None:
        sql = "SELECT body FROM results WHERE group_id = ? ORDER BY number DESC LIMIT 1"
        return self._db.body(StoredResult, sql, group_id)

    def revisions(self, group_id: int) -> list[StoredResult]:
        return self._db.bodies(StoredResult, "SELECT body FROM results WHERE group_id = ? ORDER BY number", group_id)


class Protocols:
    """A protocol's files are kept as issued, so a later PeakPi cannot change what was signed."""

    def __init__(self, database: Database) -> None:
        self._db = database

    def next_serial(self) -> int:
        return numbering.next_serial(self._db)

    def add(self, protocol: Protocol, files: Mapping[str, bytes]) -> None:
        numbering.remember(self._db.path.parent, protocol.serial)
        self._db.execute(
            "INSERT INTO protocols VALUES (?, ?, ?, ?)",
            *(protocol.serial, protocol.number, protocol.group_id, encode(protocol)),
        )
        for name, content in files.items():
            self._db.execute(
                "INSERT INTO protocol_files VALUES (?, ?, ?)", protocol.serial, name, zlib.compress(content)
            )
        self._db.execute(
            "UPDATE runs SET protocol = ? WHERE group_id = ? AND status = 'done'", protocol.number, protocol.group_id
        )

    def get(self, serial: int) -> Protocol | None:
        sql = "SELECT body FROM protocols WHERE serial = ?"
        return self._db.body(Protocol, sql, serial) if 0 < serial < 2**63 else None

    def of_group(self, group_id: int) -> list[Protocol]:
        return self._db.bodies(Protocol, "SELECT body FROM protocols WHERE group_id = ? ORDER BY serial", group_id)

    def file(self, serial: int, name: str) -> bytes | None:
        deflated = self._db.scalar("SELECT deflated FROM protocol_files WHERE serial = ? AND name = ?", serial, name)
        return None if deflated is None else zlib.decompress(deflated)
