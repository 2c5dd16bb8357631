"""Journals as traces. This uses NumPy, so the realtime process must not import it."""

import time
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np
from numpy.typing import NDArray

from edge.realtime.files import write_atomically
from edge.realtime.journal import records
from edge.realtime.journal.records import End, Event, Header
from edge.realtime.journal.scanner import Scanner, unreadable_header
from edge.realtime.messages import RunPlan
from methods.messages import InputError
from methods.trace import Floats, Trace

_SAMPLE = np.dtype([("time_s", "<f8"), ("signal", "<f8"), ("flags", "u1")])
_READ_BYTES = 1 << 22
_UNDECODABLE = (ValueError, RecursionError, msgspec.MsgspecError)


@dataclass(frozen=True, eq=False)
class ZoneRecord:
    """NaN where the sensor was unreadable, and as the setpoint of a zone that was off."""

    time_s: Floats
    temperature_c: Floats
    setpoint_c: Floats


@dataclass(frozen=True, eq=False)
class Journal:
    header: Header
    trace: Trace
    temperatures: dict[str, ZoneRecord]
    events: tuple[Event, ...]
    end: End | None  # None: still being written, or cut
    damaged: bool  # some bytes failed their checksum and were passed over

    @property
    def injection(self) -> Event | None:
        return next((event for event in self.events if event.kind == "injected"), None)


class _Column:
    """An array that grows at a constant cost per item. Views of it stay valid."""

    def __init__(self, dtype: type) -> None:
        self._items: NDArray[np.generic] = np.empty(0, dtype)
        self.size = 0

    def extend(self, items: NDArray[np.generic]) -> None:
        size = self.size + len(items)
        if size > len(self._items):
            grown = np.empty(max(size, 2 * self.size), self._items.dtype)
            grown[: self.size] = self._items[: self.size]
            self._items = grown
        self._items[self.size : size] = items
        self.size = size

    def floats(self, start: int = 0) -> Floats:
        return np.asarray(self._items[start : self.size], np.float64)

    def flags(self, start: int = 0) -> NDArray[np.bool_]:
        return np.asarray(self._items[start : self.size], np.bool_)


class JournalTail:
    """Follows a journal as it grows, or before it exists. One thread at a time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offset = 0
        self._scanner = Scanner()
        self._header: Header | None = None
        self._events: list[Event] = []
        self._end: End | None = None
        self._damaged = False
        self._time_s, self._signal, self._overloaded = _Column(np.float64), _Column(np.float64), _Column(np.bool_)
        self._temperatures = _Column(np.float64)

    def poll(self) -> Trace:
        """Reads what has been added, and gives the new samples."""
        known = self._time_s.size
        try:
            with self._path.open("rb") as file:
                file.seek(self._offset)
                while data := file.read(_READ_BYTES):
                    self._offset += len(data)
                    self._take(data)
        except FileNotFoundError:
            pass
        except InputError as error:
            raise error.within(self._path.name) from None
        return self._trace(known)

    @property
    def journal(self) -> Journal | None:
        """All that has been polled, at no cost per sample; None until the header is there."""
        if self._header is None:
            return None
        rows = self._temperatures.floats().reshape(-1, 1 + 2 * len(self._zones))
        zones = {
            name: ZoneRecord(rows[:, 0], rows[:, 1 + 2 * index], rows[:, 2 + 2 * index])
            for index, name in enumerate(self._zones)
        }
        damaged = self._damaged or self._scanner.damaged
        return Journal(self._header, self._trace(0), zones, tuple(self._events), self._end, damaged)

    @property
    def _zones(self) -> tuple[str, ...]:
        return self._header.source.zones if self._header and self._header.source else ()

    def _trace(self, start: int) -> Trace:
        time_s, signal, header = self._time_s.floats(start), self._signal.floats(start), self._header
        if header is None:
            return Trace(time_s, signal)
        overloaded = self._overloaded.flags(start) if header.flags_overload else None
        return Trace(time_s, signal, header.unit, overloaded, header.simulated)

    def _take(self, data: bytes) -> None:
        samples, temperatures = [], []
        row = None
        for kind, payload in self._scanner.feed(data):
            if self._header is None:
                self._header = _decode_header(payload)
                continue
            row = row or records.temperature_row(len(self._zones))
            if self._end is not None:
                self._damaged = True
            elif kind == records.SAMPLES and len(payload) % _SAMPLE.itemsize == 0:
                samples.append(payload)
            elif kind == records.TEMPERATURES and len(payload) == row.size:
                temperatures.append(row.unpack(payload))
            else:
                self._take_note(kind, payload)
        self._add_samples(np.frombuffer(b"".join(samples), _SAMPLE))
        self._temperatures.extend(np.array(temperatures, np.float64).ravel())

    def _take_note(self, kind: int, payload: bytes) -> None:
        try:
            if kind == records.EVENT:
                self._events.append(msgspec.json.decode(payload, type=Event))
            elif kind == records.END:
                self._end = msgspec.json.decode(payload, type=End)
            else:
                self._damaged = True
        except _UNDECODABLE:
            self._damaged = True

    def _add_samples(self, samples: NDArray[np.void]) -> None:
        """Keeps only times that rise: a block that the disk repeated is damage too."""
        last_s = self._time_s.floats(self._time_s.size - 1) if self._time_s.size else np.array([-np.inf])
        time_s = np.where(np.isfinite(samples["time_s"]), samples["time_s"], -np.inf)
        rising = time_s > np.maximum.accumulate(np.concatenate([last_s, time_s]))[:-1]
        if not rising.all():
            self._damaged = True
            samples = samples[rising]
        self._time_s.extend(samples["time_s"])
        self._signal.extend(samples["signal"])
        self._overloaded.extend(samples["flags"] & records.OVERLOAD != 0)


def _decode_header(payload: bytes) -> Header:
    try:
        return msgspec.json.decode(payload, type=Header)
    except _UNDECODABLE:
        raise unreadable_header() from None


def read_journal(path: Path) -> Journal:
    """Raises InputError if not even the header can be read."""
    tail = JournalTail(path)
    tail.poll()
    if (journal := tail.journal) is None:
        raise unreadable_header().within(path.name)
    return journal


def write_journal(path: Path, plan: RunPlan, trace: Trace, wall_time: float | None = None) -> None:
    """Stores an imported trace exactly, as a finished run injected at `wall_time` (now, if not given)."""
    if path.exists():
        raise FileExistsError(f"{path} already holds a run")
    wall_time = time.time() if wall_time is None else wall_time
    samples = np.empty(len(trace), _SAMPLE)
    samples["time_s"], samples["signal"] = trace.time_s, trace.signal
    samples["flags"] = np.isnan(trace.signal) * records.LOST
    if trace.overloaded is not None:
        samples["flags"][trace.overloaded] |= records.OVERLOAD
    flagged = trace.overloaded is not None
    header = Header(plan=plan, unit=trace.unit, simulated=trace.simulated, wall_time=wall_time, flags_overload=flagged)
    opening, salt = records.opening(header)
    length_s = float(trace.time_s[-1]) if len(trace) else 0.0
    injected = Event(kind="injected", time_s=0.0, wall_time=wall_time, name="import", value=length_s)
    end = End(outcome="done", time_s=length_s, wall_time=wall_time)
    parts = (
        opening,
        records.frame(records.EVENT, msgspec.json.encode(injected), salt),
        records.sample_frames(samples.tobytes(), salt),
        records.frame(records.END, msgspec.json.encode(end), salt),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, b"".join(parts))
