"""The realtime process's share of the data folder. Only `admit` and `close` wait on the disk."""

import os
import re
import threading
import time
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec import Struct

from edge.control.tuning import Tuning
from edge.realtime import causes
from edge.realtime.files import write_atomically
from edge.realtime.journal.records import SAMPLE, Header, journal_path
from edge.realtime.journal.writer import JournalWriter
from edge.realtime.messages import MAX_RATE_HZ, MAX_RUN_S, Refused, RunPlan
from methods.messages import InputError, Message, say, verbatim

_VERSION = 1
_KEY = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,79}")
# Left for the database, protocols and the system's own log.
_RESERVE_BYTES = 64 << 20
_RETRY_S = 1.0


class _Versioned(Struct):
    version: int


class _Gains(_Versioned):
    zones: dict[str, dict[str, float]]


class _Faults(_Versioned):
    faults: dict[str, Message]


_Saved = TypeVar("_Saved", bound=_Versioned)


class Disk:
    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self._gains_path, self._faults_path = data_dir / "gains.json", data_dir / "faults.json"
        self._journal: tuple[str, JournalWriter] | None = None
        self._earlier_bytes = 0
        self._unsaved: dict[Path, bytes] = {}
        self._save_error: str | None = None
        self._changed = threading.Condition()
        self._closing = False
        self.gains, self._gains_unreadable = self._load_gains()
        self.faults = self._load_faults()
        (data_dir / "runs").mkdir(parents=True, exist_ok=True)
        self._saver = threading.Thread(target=self._keep_saving, name="saver", daemon=True)
        self._saver.start()

    @property
    def open_key(self) -> str | None:
        """The run whose journal is not yet closed and on disk."""
        journal = self._journal
        return journal[0] if journal and not journal[1].wait(0) else None

    @property
    def journal_bytes(self) -> int:
        return self._earlier_bytes + (self._journal[1].synced_bytes if self._journal else 0)

    def admit(self, plan: RunPlan) -> None:
        """Refuses a run that could not be stored."""
        if not _KEY.fullmatch(plan.key):
            raise Refused(say("A run's key must be 1 to 80 Latin letters, digits, hyphens or underscores."))
        if plan.key == self.open_key:
            return
        self.settle(1.0)
        path = journal_path(self._data_dir, plan.key)
        samples = min(plan.conditions.length_s * plan.conditions.rate_hz, MAX_RUN_S * MAX_RATE_HZ)
        needed_bytes = _RESERVE_BYTES + 2 * SAMPLE.size * samples
        try:
            if path.exists():
                raise Refused(say("This run has already been recorded. Start a new one."))
            space = os.statvfs(path.parent)
            if (free_bytes := space.f_bavail * space.f_frsize) < needed_bytes:
                raise Refused(
                    say(
                        "The disk is nearly full: {free:.0f} MB are free, and this run needs {needed:.0f} MB. "
                        "Free some space, or move the data to a larger card.",
                        free=free_bytes / 1e6,
                        needed=needed_bytes / 1e6,
                    )
                )
            probe = path.with_name(".writable")
            probe.touch()
            probe.unlink(missing_ok=True)  # another start may be probing too
        except OSError as error:
            raise Refused(_unwritable(error.strerror or str(error))) from None

    def settle(self, timeout_s: float) -> None:
        """Gives a finished run's journal time to reach the disk."""
        if (journal := self._journal) and journal[1].closing:
            journal[1].wait(timeout_s)

    def open_journal(self, header: Header) -> JournalWriter:
        self._earlier_bytes = self.journal_bytes
        self._journal = header.plan.key, JournalWriter(journal_path(self._data_dir, header.plan.key), header)
        return self._journal[1]

    def save_faults(self, faults: dict[str, Message]) -> None:
        self.faults = faults
        self._save(self._faults_path, _Faults(_VERSION, faults))

    def save_gains(self, zone: str, tuning: Tuning) -> None:
        self.gains[zone], self._gains_unreadable = tuning, False
        self._save(self._gains_path, _Gains(_VERSION, {name: gains.as_dict() for name, gains in self.gains.items()}))

    def warnings(self) -> list[Message]:
        warnings = []
        writer = self._journal[1] if self._journal else None
        if cause := (writer and writer.error) or self._save_error:
            warnings.append(_unwritable(cause))
        if writer and writer.error:
            warnings.append(
                say("The memory for unsaved samples is full, and new ones are being lost.")
                if writer.overflowed
                else say("The run is kept in memory until the disk works again. Do not switch off.")
            )
        if self._gains_unreadable:
            warnings.append(say("The saved gains are unreadable, so the default ones are in use. Run autotune again."))
        return warnings

    def close(self, timeout_s: float) -> None:
        deadline_s = time.monotonic() + timeout_s
        with self._changed:
            self._closing = True
            self._changed.notify()
        self.settle(timeout_s)
        self._saver.join(max(0.0, deadline_s - time.monotonic()))

    def _load_gains(self) -> tuple[dict[str, Tuning], bool]:
        try:
            saved = _load(self._gains_path, _Gains)
            return {name: Tuning(**gains) for name, gains in (saved.zones if saved else {}).items()}, False
        except (OSError, ValueError, TypeError, msgspec.DecodeError):
            return {}, True

    def _load_faults(self) -> dict[str, Message]:
        try:
            saved = _load(self._faults_path, _Faults)
        except (OSError, ValueError, msgspec.DecodeError):
            return {"unknown": causes.UNKNOWN}
        return saved.faults if saved else {}

    def _save(self, path: Path, contents: _Versioned) -> None:
        with self._changed:
            self._unsaved[path] = msgspec.json.format(msgspec.json.encode(contents))
            self._changed.notify()

    def _keep_saving(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._unsaved or self._closing)
                if not self._unsaved:
                    return
                path, data = self._unsaved.popitem()
            try:
                write_atomically(path, data)
                self._save_error = None
            except OSError as error:
                self._save_error = error.strerror or str(error)
                with self._changed:
                    if self._closing:
                        return
                    self._unsaved.setdefault(path, data)
                    self._changed.wait(_RETRY_S)


def _load(path: Path, kind: type[_Saved]) -> _Saved | None:
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return None
    if msgspec.json.decode(data, type=_Versioned).version > _VERSION:
        raise InputError(verbatim("a newer PeakPi wrote this file; upgrade to use this data folder"), place=str(path))
    return msgspec.json.decode(data, type=kind)


def _unwritable(cause: str) -> Message:
    return say("The disk cannot be written ({cause}). Free some space, or check the card.", cause=cause)
