"""Messages that wait for the MQTT broker, oldest first."""

from dataclasses import dataclass

from edge.store.database import Database, encode


@dataclass(frozen=True)
class Letter:
    id: int
    kind: str
    payload: str


class Outbox:
    def __init__(self, database: Database) -> None:
        self._db = database

    def add(self, kind: str, payload: object, keep: int | None = None) -> None:
        """With `keep`, only that many of this kind stay: the newest."""
        with self._db.transaction():
            self._db.execute("INSERT INTO outbox (kind, payload) VALUES (?, ?)", kind, encode(payload))
            if keep is not None:
                older = "SELECT id FROM outbox WHERE kind = ? ORDER BY id DESC LIMIT -1 OFFSET ?"
                self._db.execute(f"DELETE FROM outbox WHERE id IN ({older})", kind, keep)

    def oldest(self) -> Letter | None:
        rows = self._db.execute("SELECT id, kind, payload FROM outbox ORDER BY id LIMIT 1").fetchall()
        return Letter(*rows[0]) if rows else None

    def remove(self, letter: Letter) -> None:
        with self._db.transaction():
            self._db.execute("DELETE FROM outbox WHERE id = ?", letter.id)

    def count(self, kind: str) -> int:
        return int(self._db.scalar("SELECT count(*) FROM outbox WHERE kind = ?", kind))
