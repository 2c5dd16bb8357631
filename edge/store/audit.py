"""The audit trail: append-only, each entry's hash covering the one before."""

import hashlib
from collections.abc import Sequence
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from edge.store.database import Database, decode, encode
from edge.store.records import Stamp
from methods.messages import Message


class Entry(Struct, frozen=True, omit_defaults=True):
    stamp: Stamp
    what: Message
    old: Any = None
    new: Any = None
    # These three come from the entry's row.
    id: int = 0
    run_id: int | None = None
    hash: str = ""


class Audit:
    def __init__(self, database: Database) -> None:
        self._db = database

    def add(self, stamp: Stamp, what: Message, *, run_id: int | None = None, old: Any = None, new: Any = None) -> None:
        body = encode(Entry(stamp, what, old, new))
        with self._db.transaction():
            entry_id = self._db.scalar("SELECT coalesce(max(id), 0) + 1 FROM audit")
            digest = _chained(self.head(), entry_id, run_id, body)
            self._db.execute("INSERT INTO audit VALUES (?, ?, ?, ?)", entry_id, run_id, body, digest)

    def head(self) -> str:
        return self._db.scalar("SELECT hash FROM audit ORDER BY id DESC LIMIT 1") or ""

    def of_runs(self, run_ids: Sequence[int]) -> list[Entry]:
        return self._select("run_id IN (SELECT value FROM json_each(?)) ORDER BY id", encode(run_ids))

    def newest(self, limit: int, before_id: int | None = None) -> list[Entry]:
        return self._select("id < ? ORDER BY id DESC LIMIT ?", min(before_id or 2**62, 2**62), limit)

    def first_broken_id(self) -> int | None:
        """The first entry that was changed, or that follows a removed one."""
        previous = ""
        for row in self._db.execute("SELECT * FROM audit ORDER BY id"):
            if row["hash"] != _chained(previous, row["id"], row["run_id"], row["body"]):
                return int(row["id"])
            previous = row["hash"]
        return None

    def _select(self, where: str, *values: object) -> list[Entry]:
        return [
            replace(decode(row["body"], Entry), id=row["id"], run_id=row["run_id"], hash=row["hash"])
            for row in self._db.execute(f"SELECT * FROM audit WHERE {where}", *values)
        ]


def _chained(previous: str, entry_id: int, run_id: int | None, body: str) -> str:
    return hashlib.sha256(f"{previous}\n{entry_id}\n{run_id or ''}\n{body}".encode()).hexdigest()
