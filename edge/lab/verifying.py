"""Checking a whole data folder, without changing it: raw data, audit trail, and all that was derived."""

import sqlite3
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from edge.i18n import LANGUAGES
from edge.lab.calibrating import Calibrating
from edge.lab.catalogue import Catalogue
from edge.lab.clock import Clock
from edge.lab.differences import differences
from edge.lab.evaluating import Evaluating
from edge.lab.specifications import Specifications
from edge.lab.stored_settings import garbled_settings
from edge.lab.traces import Traces
from edge.store.database import Damaged, Database, decode, encode
from edge.store.folder import journal_keys
from edge.store.records import Protocol, Run, StoredCalibration, StoredResult
from edge.store.schema import MIGRATIONS
from edge.store.store import DATABASE_NAME, Store
from methods.messages import InputError, verbatim

Progress = Callable[[Sequence[Any]], Iterable[Any]]

_UNREADABLE = (InputError, OSError, sqlite3.Error, msgspec.MsgspecError, zlib.error, LookupError, ValueError)
_UNREADABLE_OR_SENSELESS = (*_UNREADABLE, ArithmeticError, AssertionError, TypeError)
_FILE_ENDS = {"pdf": b"%%EOF", "html": b"</html>"}


@dataclass
class Verification:
    """`notes` are worth knowing, but only `problems` mean that something is wrong."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    checked: Counter[str] = field(default_factory=Counter)
    dust: int = 0  # calibrations and results that differ only in their last digits
    audit_head: str = ""


def verify(folder: Path, progress: Progress = iter) -> Verification:
    """Raises InputError if it cannot tell: the format is not this one, or the database may not be read."""
    found = Verification()
    try:
        with closing(Database(folder / DATABASE_NAME, read_only=True)) as database, database.explaining():
            if database.version < len(MIGRATIONS):
                text = "is in an older format: start PeakPi once, which upgrades it, and verify it then"
                raise InputError(verbatim(text), place=str(database.path))
            # From here on the database is seen as at one moment, whatever the appliance does to it.
            database.execute("BEGIN")
            database.check(indexes=True)
            _Verifier(Store(folder, database), found).run(progress)
    except Damaged as error:
        found.problems.append(str(error))
    return found


class _Verifier:
    def __init__(self, store: Store, found: Verification) -> None:
        self._store, self._db, self._found = store, store.database, found
        clock, catalogue = Clock(store), Catalogue(store)
        self._traces = traces = Traces(store)
        self._calibrating = Calibrating(store, clock, catalogue, traces)
        specifications = Specifications(store, clock, catalogue)
        self._evaluating = Evaluating(store, catalogue, traces, self._calibrating, specifications)

    def run(self, progress: Progress) -> None:
        self._audit_trail()
        self._loose_ends()
        checks: dict[str, Callable[[int], None]] = {
            "runs": self._run,
            "calibrations": self._calibration,
            "results": self._result,
            "protocols": self._protocol,
        }
        rows = [
            (table, row[0]) for table in checks for row in self._db.execute(f"SELECT rowid FROM {table} ORDER BY 1")
        ]
        for table, row_id in progress(rows):
            self._found.checked[table] += 1
            checks[table](row_id)

    @contextmanager
    def _about(self, subject: str) -> Iterator[None]:
        """One bad record is reported, and the rest are still checked."""
        try:
            yield
        except _UNREADABLE_OR_SENSELESS as error:
            cause = error if isinstance(error, InputError) else f"cannot be read ({str(error) or type(error).__name__})"
            self._found.problems.append(f"{subject}: {cause}")

    def _audit_trail(self) -> None:
        with self._about("audit trail"):
            self._found.checked["audit entries"] = self._db.scalar("SELECT count(*) FROM audit")
            self._found.audit_head = self._store.audit.head()
            if (broken_id := self._store.audit.first_broken_id()) is not None:
                raise _wrong(f"entry {broken_id} was changed, or the one before it removed")

    def _loose_ends(self) -> None:
        for table, parent in {(row[0], row[2]) for row in self._db.execute("PRAGMA foreign_key_check")}:
            self._found.problems.append(f"database: there are {table} whose {parent} are gone")
        self._found.problems += [f"setting {name}: cannot be read" for name in garbled_settings(self._db)]
        with self._about("sequence"):
            self._store.queue.items()
        for key in sorted(key for key in journal_keys(self._store.folder) if not self._store.runs.has_key(key)):
            self._found.notes.append(f"{key}.journal: has no run yet; PeakPi enters it, if it can be read, at a start")

    def _run(self, run_id: int) -> None:
        with self._about(f"run {run_id}"):
            run = self._traces.run(run_id)
            numbers = [revision.number for revision in self._store.runs.revisions(run_id)]
            if not numbers or numbers != list(range(1, len(numbers) + 1)):
                raise _wrong("a revision of its entries is missing")
            if run.under_way:
                self._found.notes.append(f"run {run_id}: has not ended, so its raw data has no hash yet")
                return
            if (recording := self._store.runs.recording(run_id)) is None:
                raise _wrong("the record of its raw data is missing")
            self._traces.journal(run)
            entered = [entry.new for entry in self._store.audit.of_runs([run_id]) if isinstance(entry.new, dict)]
            if any(new.get("sha256", recording.sha256) != recording.sha256 for new in entered):
                raise _wrong("its raw data's hash is not the one in the audit trail")
            if not self._is_listed_rightly(run):
                raise _wrong("the history does not list it as its result and its entries have it")

    def _is_listed_rightly(self, run: Run) -> bool:
        revision, result = self._store.runs.revision(run.id), self._store.results.newest(run.group_id)
        judged = result.outcome if result and any(at.run_id == run.id for at in result.runs) else None
        entered = revision.fields.get("sample", ""), bool(revision.excluded_because)
        valid = judged.valid if judged and judged.complete else None
        return (run.sample, run.excluded, run.valid) == (*entered, valid)

    def _calibration(self, row_id: int) -> None:
        method_id, version, body = self._row("SELECT method, version, body FROM calibrations", row_id)
        with self._about(subject := f"calibration {version} of {method_id}"):
            stored = decode(body, StoredCalibration)
            revised = self._calibrating.revised(stored.runs)
            again = self._calibrating.derive(stored.method, stored.setup, revised, stored.stamp)
            self._compare(subject, stored, replace(again, version=stored.version))

    def _result(self, row_id: int) -> None:
        group_id, number, body = self._row("SELECT group_id, number, body FROM results", row_id)
        with self._about(subject := f"result {number} of run {group_id}"):
            stored = decode(body, StoredResult)
            self._compare(subject, stored, self._evaluating.derive_again(stored))

    def _protocol(self, serial: int) -> None:
        number, body = self._row("SELECT number, body FROM protocols", serial)
        with self._about(f"protocol {number}"):
            protocol = decode(body, Protocol)
            sql = "SELECT 1 FROM results WHERE group_id = ? AND number = ?"
            if not self._db.scalar(sql, protocol.group_id, protocol.result_number):
                raise _wrong("the result that it was issued from is missing")
            for name in (f"{lang}.{form}" for lang in LANGUAGES for form in _FILE_ENDS):
                content = self._store.protocols.file(serial, name) or b""
                if not content.rstrip().endswith(_FILE_ENDS[name.partition(".")[2]]):
                    raise _wrong(f"its file {name} is missing or cut short")

    def _row(self, select: str, row_id: int) -> sqlite3.Row:
        row: sqlite3.Row = self._db.execute(f"{select} WHERE rowid = ?", row_id).fetchall()[0]
        return row

    def _compare(
        self, subject: str, stored: StoredCalibration | StoredResult, derived: StoredCalibration | StoredResult
    ) -> None:
        # Through JSON, as the stored one has been.
        again = decode(encode(derived), type(derived))
        found = list(differences(stored, replace(again, method_version=stored.method_version)))
        real = [difference for difference in found if not difference.is_dust]
        if real and stored.method_version != again.method_version:
            versions = f"made by version {stored.method_version} of the method, and this is {again.method_version}"
            self._found.notes.append(f"{subject}: {versions}: {real[0]}")
        elif real:
            raise _wrong(f"{real[0]}{f', and {len(real) - 1} more differ' if len(real) > 1 else ''}")
        elif found:
            self._found.dust += 1


def _wrong(text: str) -> InputError:
    return InputError(verbatim(text))
