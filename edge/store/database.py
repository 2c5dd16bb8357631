"""Connections, transactions and migration."""

import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from edge.store.folder import has_been_used
from edge.store.schema import APPLICATION_ID, MIGRATIONS
from methods.messages import InputError, Message, say, verbatim

Body = TypeVar("Body")
_BUSY_TIMEOUT_S = 30.0
# Every server thread has a connection, and the system caches the file anyway.
_CACHE_KIB = 256
# A Pi reads this much in about a second. A larger database is for its user to check, once the pages are up.
_CHECKED_AT_ONCE_BYTES = 16 << 20
_REMEDY = say("Stop PeakPi, then run “peakpi restore” with a backup, or “peakpi recover” if there is none.")


class Unusable(InputError):
    """The database cannot be worked with, and has been left as it is."""


class Damaged(Unusable):
    """Or missing."""


class Database:
    """One connection a thread. Readers never wait; writers take turns."""

    def __init__(
        self, path: Path, migrations: Sequence[Sequence[str]] = MIGRATIONS, *, read_only: bool = False
    ) -> None:
        """A read-only one is neither made, checked nor migrated, so its `version` may be an older one."""
        self.path = path
        self._read_only = read_only
        self._local = threading.local()
        self._write_lock = threading.RLock()
        try:
            with self.explaining():
                self._admit(len(migrations))
                if not read_only:
                    self._migrate(migrations)
        except InputError:
            self.close()
            raise

    @property
    def version(self) -> int:
        return int(self.scalar("PRAGMA user_version"))

    @property
    def size_bytes(self) -> int:
        return int(self.scalar("PRAGMA page_count") * self.scalar("PRAGMA page_size"))

    def check(self, *, indexes: bool = False) -> None:
        """Reads every page. Raises Unusable."""
        with self.explaining():
            found = self.scalar("PRAGMA integrity_check(1)" if indexes else "PRAGMA quick_check(1)")
        if found != "ok":
            raise self._damaged(found.splitlines()[-1])

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turns SQLite's errors into Unusable."""
        try:
            yield
        except sqlite3.OperationalError as error:
            # Without a code of the file or the system, it is the contents that make no sense.
            if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) == sqlite3.SQLITE_ERROR:
                # What follows would quote a row, which may be an account.
                raise self._damaged(str(error).partition(" with text")[0]) from None
            message = say(
                "The database cannot be opened ({cause}). "
                "Check that its folder is writable and the disk is not full, then start PeakPi again.",
                cause=str(error),
            )
            raise Unusable(message, place=str(self.path)) from None
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            raise self._damaged(str(error)) from None

    def copy_to(self, path: Path) -> None:
        """As it stands at one moment, in one file. Writers go on meanwhile."""
        with self.explaining(), closing(sqlite3.connect(path)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            self._connection.backup(copy)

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
            address = _address(self.path, self._read_only)
            connection = sqlite3.connect(address, timeout=_BUSY_TIMEOUT_S, isolation_level=None, uri=True)
            connection.row_factory = sqlite3.Row
            for pragma in ("foreign_keys = ON", "synchronous = FULL", f"cache_size = -{_CACHE_KIB}"):
                connection.execute(f"PRAGMA {pragma}")
            self._local.connection = connection
        return connection

    def _admit(self, newest_version: int) -> None:
        # Before SQLite sees it: that would make a missing file, and delete the log of an empty one.
        if not _size(self.path) and (self._read_only or _size(_log_of(self.path)) or has_been_used(self.path.parent)):
            raise self._missing()
        if not self.scalar("SELECT 1 FROM sqlite_master"):
            if self._read_only or has_been_used(self.path.parent):
                raise self._missing()
        elif self.scalar("PRAGMA application_id") != APPLICATION_ID or self.version < 1:
            raise self._damaged(say("it is not PeakPi's"))
        if self.version > newest_version:
            text = f"has format version {self.version}, and this PeakPi reads up to {newest_version}: upgrade PeakPi"
            raise InputError(verbatim(text), place=str(self.path))

    def _missing(self) -> Damaged:
        message = say("The database is missing or empty, and no new one was made. {remedy}", remedy=_REMEDY)
        return Damaged(message, place=str(self.path))

    def _damaged(self, cause: str | Message) -> Damaged:
        message = say("The database is damaged ({cause}) and was left as it is. {remedy}", cause=cause, remedy=_REMEDY)
        return Damaged(message, place=str(self.path))

    def _migrate(self, migrations: Sequence[Sequence[str]]) -> None:
        current = self.version == len(migrations)
        if not current or self.size_bytes <= _CHECKED_AT_ONCE_BYTES:
            self.check()
        self.execute("PRAGMA journal_mode = WAL")
        if current:
            return
        with self.transaction():
            for step in migrations[self.version :]:
                for statement in step:
                    self.execute(statement)
            self.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            self.execute(f"PRAGMA user_version = {len(migrations)}")
        # So that the main file alone is a database of this version, whatever becomes of the log.
        self.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()


def salvage(path: Path, sql: str) -> list[tuple[Any, ...]]:
    """The rows that a damaged database still gives, up to the first that it does not."""
    rows = []
    with suppress(sqlite3.Error, UnicodeDecodeError):
        if _size(path):
            with closing(sqlite3.connect(_address(path, read_only=True), uri=True)) as connection:
                # This makes SQLite put up with a file that was cut short.
                connection.execute("PRAGMA writable_schema = ON")
                for row in connection.execute(sql):
                    rows.append(row)
    return rows


def _address(path: Path, read_only: bool) -> str:
    address = path.absolute().as_uri()
    if not read_only:
        return address
    # Even a reader makes SQLite's side files. A read-only disk forbids that, but then nothing changes either.
    frozen = os.statvfs(path.parent).f_flag & os.ST_RDONLY and not _size(_log_of(path))
    return f"{address}?{'immutable=1' if frozen else 'mode=ro'}"


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def encode(body: object) -> str:
    return msgspec.json.encode(body).decode()


def decode(text: str, kind: type[Body]) -> Body:
    body: Body = _decoder(kind).decode(text)  # type: ignore[arg-type]
    return body


@cache
def _decoder(kind: Any) -> "msgspec.json.Decoder[Any]":
    return msgspec.json.Decoder(kind)
