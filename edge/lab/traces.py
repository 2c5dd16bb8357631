"""Stored runs as the engine wants them: raw data read, checked against its hash, and integrated."""

import hashlib
import threading
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from edge.lab.errors import Conflict, NotFound
from edge.realtime.journal.reader import Journal, read_journal
from edge.realtime.journal.records import journal_path
from edge.store.records import Revision, Run, Setup
from edge.store.store import Store
from methods import engine
from methods.messages import say
from methods.method import Injection, Method
from methods.signal import integrate, subtract_blank
from methods.signal.model import Edit, Event, Integration
from methods.trace import Trace

NO_TRACE = Trace(np.empty(0), np.empty(0))


class Traces:
    def __init__(self, store: Store) -> None:
        self._store = store
        # Peak tables are small, so many are kept. Traces are large, but every step asks for the same one again.
        self._integration = lru_cache(maxsize=64)(self._integrate)
        self._last_read: tuple[str, Journal] | None = None
        self._reading = threading.Lock()

    def run(self, run_id: int) -> Run:
        if (run := self._store.runs.get(run_id)) is None:
            raise NotFound(say("There is no run {id}: look it up in the history", id=str(run_id)[:30]))
        return run

    def path(self, run: Run) -> Path:
        return journal_path(self._store.folder, run.key)

    def journal(self, run: Run) -> Journal | None:
        """None if nothing was recorded."""
        path, recording = self.path(run), self._store.runs.recording(run.id)
        if recording is None:
            return read_journal(path) if path.exists() else None
        if not recording.sha256:
            return None
        if not path.exists() or sha256_of(path) != recording.sha256:
            message = say("The raw data of run {id} is missing or has changed: restore it from a backup", id=run.id)
            raise Conflict(message, place=path.name)
        return self.read_sealed(path, recording.sha256)

    def read_sealed(self, path: Path, sha256: str) -> Journal:
        """`sha256` must just have been taken of the file."""
        with self._reading:
            if self._last_read is None or self._last_read[0] != sha256:
                self._last_read = None  # never two in memory
                self._last_read = sha256, read_journal(path)
                trace = self._last_read[1].trace
                trace.time_s.flags.writeable = trace.signal.flags.writeable = False
            return self._last_read[1]

    def raw(self, run: Run) -> Trace:
        journal = self.journal(run)
        return journal.trace if journal else NO_TRACE

    def corrected(self, run: Run, blank_run_id: int | None) -> Trace:
        trace = self.raw(run)
        if blank_run_id in (None, run.id) or not len(trace):
            return trace
        return subtract_blank(trace, self.raw(self.run(blank_run_id or 0)))

    def injection(self, run: Run, revision: Revision, method: Method, setup: Setup) -> Injection:
        """Raises InputError if the run's fields or edits do not fit this setup."""
        fields = method.read_fields(method.role(run.role, setup.settings), revision.fields, setup.settings)
        return engine.prepare(
            method,
            injection_name(run.id),
            run.role,
            fields,
            self.corrected(run, setup.blank_run_id),
            edits=revision.edits,
            made_at=run.made_at,
            integration=self.integration(run, setup, revision.edits),
        )

    def integration(self, run: Run, setup: Setup, edits: Sequence[Edit]) -> Integration:
        return self._integration(run.key, setup.blank_run_id, setup.events, tuple(edits))

    def _integrate(
        self, key: str, blank_run_id: int | None, events: tuple[Event, ...], edits: tuple[Edit, ...]
    ) -> Integration:
        run = self._store.runs.by_key(key)
        assert run is not None
        return integrate(self.corrected(run, blank_run_id), events, edits)


def injection_name(run_id: int) -> str:
    return f"#{run_id}"


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
