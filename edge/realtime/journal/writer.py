"""Appends to a journal from a thread of its own, so that the caller never waits on the disk."""

import os
import threading
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import msgspec

from edge.realtime.files import sync_folder
from edge.realtime.journal import records
from edge.realtime.journal.records import End, Event, Header
from methods.messages import say

_WRITE_EVERY_S = 0.1
_SYNC_EVERY_S = 0.8
# What waits in memory for a disk that has failed: over an hour at 100 Hz.
_MAX_BACKLOG_BYTES = 8 << 20
_OVERFLOWED = say("The disk could not be written for so long that part of the run was lost.")


class JournalWriter:
    """While the disk fails, `error` says why, and the writer keeps the data and tries again."""

    def __init__(self, path: Path, header: Header) -> None:
        self.error: str | None = None
        self.overflowed = False  # the backlog is full, and samples are being dropped
        self.synced_bytes = 0
        self._path = path
        self._row = records.temperature_row(len(header.source.zones) if header.source else 0)
        opening, self._salt = records.opening(header)
        self._queue: deque[tuple[int, bytes]] = deque()
        # A failed fsync may drop pages that were written, so bytes are kept until one has succeeded.
        self._unsynced = bytearray(opening)
        self._written = 0
        self._end: End | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="journal", daemon=True)
        self._thread.start()

    @property
    def closing(self) -> bool:
        return self._closing.is_set()

    def sample(self, time_s: float, signal: float, flags: int) -> None:
        self._queue.append((records.SAMPLES, records.SAMPLE.pack(time_s, signal, flags)))

    def temperatures(self, time_s: float, celsius: Sequence[float]) -> None:
        self._queue.append((records.TEMPERATURES, self._row.pack(time_s, *celsius)))

    def event(self, event: Event) -> None:
        self._queue.append((records.EVENT, msgspec.json.encode(event)))

    def close(self, end: End | None) -> None:
        """With no end record, the run reads as interrupted."""
        self._end = end
        self._closing.set()

    def wait(self, timeout_s: float) -> bool:
        """Whether the journal is closed and wholly on disk."""
        self._thread.join(timeout_s)
        return not self._thread.is_alive()

    def _run(self) -> None:
        sync_at_s = 0.0
        while True:
            closing = self.closing
            self._collect()
            if closing:
                self._append_end()
            sync = closing or time.monotonic() >= sync_at_s
            if sync:
                sync_at_s = time.monotonic() + _SYNC_EVERY_S
            try:
                self._write(sync)
            except OSError as error:
                self.error = error.strerror or str(error)
                self._written = 0
                time.sleep(_SYNC_EVERY_S)
                continue
            if closing:
                return
            self._closing.wait(_WRITE_EVERY_S)

    def _collect(self) -> None:
        full = self.error is not None and len(self._unsynced) > _MAX_BACKLOG_BYTES
        self.overflowed |= full
        samples, others = [], []
        for _ in range(len(self._queue)):
            kind, payload = self._queue.popleft()
            if full and kind in (records.SAMPLES, records.TEMPERATURES):
                continue
            if kind == records.SAMPLES:
                samples.append(payload)
            elif kind == records.TEMPERATURES:
                others.append(records.frame(kind, payload, self._salt))
            else:
                self._append(samples, others)
                self._unsynced += records.frame(kind, payload, self._salt)
        self._append(samples, others)

    def _append(self, samples: list[bytes], frames: list[bytes]) -> None:
        self._unsynced += records.sample_frames(b"".join(samples), self._salt) + b"".join(frames)
        samples.clear()
        frames.clear()

    def _append_end(self) -> None:
        end, self._end = self._end, None
        if end and self.overflowed:
            end = msgspec.structs.replace(end, outcome="aborted", reason=_OVERFLOWED)
        if end:
            self._unsynced += records.frame(records.END, msgspec.json.encode(end), self._salt)

    def _write(self, sync: bool) -> None:
        if not self._unsynced:
            return
        # Opened each time: a descriptor would not outlive a remount, nor notice that the file is gone.
        descriptor = os.open(self._path, os.O_WRONLY | (0 if self.synced_bytes else os.O_CREAT), 0o644)
        try:
            while self._written < len(self._unsynced):
                rest = self._unsynced[self._written :]
                self._written += os.pwrite(descriptor, rest, self.synced_bytes + self._written)
            if sync:
                os.fsync(descriptor)
        finally:
            os.close(descriptor)
        if sync:
            if not self.synced_bytes:
                sync_folder(self._path.parent)
            self.synced_bytes += self._written
            self._unsynced.clear()
            self._written = 0
            self.error = None
