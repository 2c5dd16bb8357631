"""Connections, transactions and migration."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from edge.store.schema import APPLICATION_ID, MIGRATIONS
from methods.messages import InputError, verbatim

Body = TypeVar("Body")
_BUSY_TIMEOUT_S = 30.0
# Every server thread has a connection, and the system caches the file anyway.
_CACHE_KIB = 256


class Database:
    """One connection a thread. Readers never wait; writers take turns."""

    def __init__(self, path: Path, migrations: Sequence[Sequence[str]] = MIGRATIONS) -> None:
        self.path = path
        self._local = threading.local()
        self._write_lock = threading.RLock()
        try:
            self._migrate(migrations)
        except sqlite3.OperationalError as error:
            remedy = "check that the folder is writable and the disk is not full"
            raise InputError(verbatim(f"cannot be opened ({error}): {remedy}"), place=str(path)) from None
        except sqlite3.DatabaseError as error:
            raise self.damaged(str(error)) from None

    def damaged(self, cause: str) -> InputError:
        remedy = "run `peakpi restore` with a backup, or `peakpi recover` to rebuild the runs from their journals"
        return InputError(verbatim(f"is damaged ({cause}) and was left as it is: {remedy}"), place=str(self.path))

    def execute(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self._connection.execute(sql, values)

    def insert(self, sql: str, *values: object) -> int:
        row_id = self.execute(sql, *values).lastrowid
        assert row_id is not None
        return row_id

    def scalar(self, sql: str, *values: object) -> Any:
        rows = self.execute(sql, *values).fetchall()
        return rows[0][0] if rows else None

    def bodies(self, kind: type[Body], sql: str, *values: object) -> list[Body]:
        return [decode(row[0], kind) for row in self.execute(sql, *values)]

    def body(self, kind: type[Body], sql: str, *values: object) -> Body | None:
        return next(iter(self.bodies(kind, sql, *values)), None)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, on disk when it ends. It nests, and what is read inside it stays true until it ends."""
        with self._write_lock:
            connection = self._connection
            nested = connection.in_transaction
            connection.execute("SAVEPOINT nested" if nested else "BEGIN IMMEDIATE")
            try:
                yield
                connection.execute("RELEASE nested" if nested else "COMMIT")
            except BaseException:
                # SQLite has already rolled back after some errors, such as a full disk.
                if connection.in_transaction:
                    for statement in ("ROLLBACK TO nested", "RELEASE nested") if nested else ("ROLLBACK",):
                        connection.execute(statement)
                raise

    def close(self) -> None:
        """Closes the calling thread's connection."""
        if connection := self._local.__dict__.pop("connection", None):
            connection.close()

    @property
    def _connection(self) -> sqlite3.Connection:
        connection: sqlite3.Connection | None = getattr(self._local, "connection", None)
        if connection is None:
            connection = sqlite3.connect(self.path, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
            connection.row_factory = sqlite3.Row
            for pragma in ("foreign_keys = ON", "synchronous = FULL", f"cache_size = -{_CACHE_KIB}"):
                connection.execute(f"PRAGMA {pragma}")
            self._local.connection = connection
        return connection

    def _migrate(self, migrations: Sequence[Sequence[str]]) -> None:
        version = self.scalar("PRAGMA user_version")
        if self.scalar("PRAGMA application_id") != APPLICATION_ID and self.scalar("SELECT 1 FROM sqlite_master"):
            raise self.damaged("not a PeakPi database")
        if version > len(migrations):
            text = f"has format version {version}, and this PeakPi reads up to {len(migrations)}: upgrade PeakPi"
            raise InputError(verbatim(text), place=str(self.path))
        self.execute("PRAGMA journal_mode = WAL")
        if version == len(migrations):
            return
        with self.transaction():
            for step in migrations[self.scalar("PRAGMA user_version") :]:
                for statement in step:
                    self.execute(statement)
            self.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            self.execute(f"PRAGMA user_version = {len(migrations)}")


def encode(body: object) -> str:
    return msgspec.json.encode(body).decode()


def decode(text: str, kind: type[Body]) -> Body:
    body: Body = _decoder(kind).decode(text)  # type: ignore[arg-type]
    return body


@cache
def _decoder(kind: Any) -> "msgspec.json.Decoder[Any]":
    return msgspec.json.Decoder(kind)
