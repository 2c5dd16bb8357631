"""Settings: small named documents. The audit trail keeps their earlier values."""

from edge.store.database import Body, Database, encode


class Documents:
    def __init__(self, database: Database) -> None:
        self._db = database

    def get(self, name: str, kind: type[Body]) -> Body | None:
        return self._db.body(kind, "SELECT body FROM documents WHERE name = ?", name)

    def put(self, name: str, body: object) -> None:
        with self._db.transaction():
            self._db.execute("INSERT OR REPLACE INTO documents VALUES (?, ?)", name, encode(body))

    def remove(self, name: str) -> None:
        with self._db.transaction():
            self._db.execute("DELETE FROM documents WHERE name = ?", name)

    def names(self, prefix: str) -> list[str]:
        """What follows the prefix in each name that has it."""
        rows = self._db.execute("SELECT name FROM documents WHERE instr(name, ?) = 1 ORDER BY name", prefix)
        return [row["name"].removeprefix(prefix) for row in rows]
