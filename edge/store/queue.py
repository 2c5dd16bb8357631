"""The sequence's runs, in order."""

from collections.abc import Sequence

from msgspec.structs import replace

from edge.store.database import Database, decode, encode
from edge.store.records import QueueItem


class Queue:
    def __init__(self, database: Database) -> None:
        self._db = database

    def items(self) -> list[QueueItem]:
        rows = self._db.execute("SELECT id, run_id, body FROM queue ORDER BY position")
        return [replace(decode(row["body"], QueueItem), id=row["id"], run_id=row["run_id"]) for row in rows]

    def append(self, item: QueueItem) -> int:
        sql = "INSERT INTO queue (position, body) SELECT coalesce(max(position), 0) + 1, ? FROM queue"
        return self._db.insert(sql, encode(item))

    def update(self, item: QueueItem) -> None:
        self._db.execute("UPDATE queue SET run_id = ?, body = ? WHERE id = ?", item.run_id, encode(item), item.id)

    def remove(self, item_id: int) -> None:
        self._db.execute("DELETE FROM queue WHERE id = ?", item_id)

    def reorder(self, item_ids: Sequence[int]) -> None:
        for position, item_id in enumerate(item_ids, 1):
            self._db.execute("UPDATE queue SET position = ? WHERE id = ?", position, item_id)
