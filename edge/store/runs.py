"""Runs, what was recorded in them, and their revisions."""

import sqlite3
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import msgspec

from edge.store.database import Database, encode
from edge.store.records import Recording, Revision, Run, RunStatus
from methods.fields import folded

# What a search can ask for besides a run's own status.
STATES = {
    **{status: f"status = '{status}'" for status in ("waiting", "running", "done", "aborted", "interrupted")},
    "valid": "valid = 1",
    "invalid": "valid = 0",
    "approved": "protocol != ''",
    "unapproved": "valid IS NOT NULL AND protocol = ''",
}
_LARGEST_ID = 2**63 - 1


@dataclass(frozen=True, kw_only=True)
class Search:
    text: str = ""  # part of a sample's name, or a protocol's number
    method: str = ""
    state: str = ""
    first_day: date | None = None
    last_day: date | None = None
    before_id: int | None = None
    limit: int = 50


class Runs:
    """Ids give the order of runs; dates cannot, because a van's clock jumps."""

    def __init__(self, database: Database) -> None:
        self._db = database

    def add(self, key: str, method: str, role: str, first: Revision, *, group_id: int | None, simulated: bool) -> int:
        with self._db.transaction():
            run_id = self._db.insert(
                "INSERT INTO runs (key, method, role, status, made_at, operator, simulated)"
                " VALUES (?, ?, ?, 'waiting', ?, ?, ?)",
                *(key, method, role, first.stamp.at.isoformat(), first.stamp.who, simulated),
            )
            self._db.execute("UPDATE runs SET group_id = ? WHERE id = ?", group_id or run_id, run_id)
            self.revise(run_id, first)
        return run_id

    def set_status(self, run_id: int, status: RunStatus, made_at: datetime) -> None:
        self._db.execute("UPDATE runs SET status = ?, made_at = ? WHERE id = ?", status, made_at.isoformat(), run_id)

    def add_recording(self, run_id: int, recording: Recording) -> None:
        self._db.execute("INSERT INTO recordings VALUES (?, ?)", run_id, encode(recording))
        injected = recording.points > 0 and not recording.second_hand
        self._db.execute("UPDATE runs SET injected = ? WHERE id = ?", injected, run_id)

    def revise(self, run_id: int, revision: Revision) -> None:
        sample = revision.fields.get("sample", "")
        ticked = [key for key, value in revision.fields.items() if value is True]
        self._db.execute("INSERT INTO run_revisions VALUES (?, ?, ?)", run_id, revision.number, encode(revision))
        self._db.execute(
            "UPDATE runs SET ticked = ?, sample = ?, sample_folded = ?, excluded = ? WHERE id = ?",
            *(encode(ticked), sample, folded(sample), bool(revision.excluded_because), run_id),
        )

    def set_pending(self, run_id: int, pending: bool) -> None:
        self._db.execute("UPDATE runs SET pending = ? WHERE id = ?", pending, run_id)

    def get(self, run_id: int) -> Run | None:
        return self._first("id = ?", run_id) if 0 < run_id <= _LARGEST_ID else None

    def by_key(self, key: str) -> Run | None:
        return self._first("key = ?", key)

    def has_key(self, key: str) -> bool:
        return bool(self._db.scalar("SELECT 1 FROM runs WHERE key = ?", key))

    def has_role(self, method: str, role: str) -> bool:
        return bool(self._db.scalar("SELECT 1 FROM runs WHERE method = ? AND role = ?", method, role))

    def newest(self) -> Run | None:
        return self._first("1")

    def under_way(self) -> list[Run]:
        return self._select("status IN ('waiting', 'running') ORDER BY id")

    def pending(self, method: str) -> list[Run]:
        return self._select("pending AND method = ? ORDER BY id", method)

    def group(self, group_id: int) -> list[Run]:
        return self._select("group_id = ? ORDER BY id", group_id)

    def latest(
        self, method: str, role: str, limit: int, *, after_id: int = 0, before_id: int = _LARGEST_ID
    ) -> list[Run]:
        """The newest finished runs of a role that are not excluded, oldest first."""
        where = "method = ? AND role = ? AND id > ? AND id < ? AND status = 'done' AND NOT excluded"
        return self._select(f"{where} ORDER BY id DESC LIMIT ?", method, role, after_id, before_id, limit)[::-1]

    def named(self, method: str, role: str, sample: str, limit: int) -> list[Run]:
        """The newest finished runs of one sample, oldest first."""
        where = "method = ? AND sample = ? AND +role = ? AND status = 'done'"
        return self._select(f"{where} ORDER BY id DESC LIMIT ?", method, sample, role, limit)[::-1]

    def search(self, search: Search) -> list[Run]:
        """Newest first. The plus sign keeps SQLite walking down the ids instead of sorting an index's matches."""
        # SQLite folds the case of ASCII only, so names are stored and sought already folded.
        day_after = search.last_day and min(search.last_day, date.max - timedelta(days=1)) + timedelta(days=1)
        terms = {
            "(instr(sample_folded, ?1) OR +group_id = (SELECT group_id FROM protocols WHERE number = ?2))": search.text,
            "+method = ?3": search.method,
            "made_at >= ?4": search.first_day,
            "made_at < ?5": day_after,
            "id < ?6": search.before_id,
            STATES.get(search.state, "0"): search.state,
        }
        where = " AND ".join(term for term, wanted in terms.items() if wanted) or "1"
        return self._select(
            f"{where} ORDER BY id DESC LIMIT ?7",
            *(folded(search.text), search.text, search.method, str(search.first_day), str(day_after)),
            *(min(search.before_id or 0, _LARGEST_ID), search.limit),
        )

    def count_injections(self, method: str, after_id: int, when: str) -> int:
        """Injections made on this instrument; with `when`, only those that have that yes/no field set."""
        sql = f"SELECT count(*) FROM runs INDEXED BY {'runs_ticked' if when else 'runs_injected'}"
        sql += " WHERE injected AND method = ? AND id > ?"
        if when:
            return int(
                self._db.scalar(f"{sql} AND ticked != '[]' AND instr(ticked, ?)", method, after_id, encode(when))
            )
        return int(self._db.scalar(sql, method, after_id))

    def recording(self, run_id: int) -> Recording | None:
        return self._db.body(Recording, "SELECT body FROM recordings WHERE run_id = ?", run_id)

    def revision(self, run_id: int, number: int = _LARGEST_ID) -> Revision:
        """The newest, unless a number is given."""
        sql = "SELECT body FROM run_revisions WHERE run_id = ? AND number <= ? ORDER BY number DESC LIMIT 1"
        return self._db.bodies(Revision, sql, run_id, number)[0]

    def revisions(self, run_id: int) -> list[Revision]:
        return self._db.bodies(Revision, "SELECT body FROM run_revisions WHERE run_id = ? ORDER BY number", run_id)

    def _first(self, where: str, *values: object) -> Run | None:
        return next(iter(self._select(f"{where} ORDER BY id DESC LIMIT 1", *values)), None)

    def _select(self, where: str, *values: object) -> list[Run]:
        return [_run(row) for row in self._db.execute(f"SELECT * FROM runs WHERE {where}", *values)]


def _run(row: sqlite3.Row) -> Run:
    return msgspec.convert(dict(row), Run, strict=False)
