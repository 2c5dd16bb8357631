"""One run, from its start to its journal's end: the clock since the injection, timed outputs and the record."""

import math
import time
from collections import deque
from collections.abc import Collection, Sequence
from typing import Literal

from edge.realtime.journal.records import CORRUPT, LOST, End, Event, EventKind
from edge.realtime.journal.writer import JournalWriter
from edge.realtime.messages import MAX_RATE_HZ, MAX_RUN_S, MIN_RATE_HZ, Refused, RunPlan
from methods.conditions import Conditions
from methods.messages import Message, say

_TEMPERATURES_EVERY_S = 1.0


def check_timing(conditions: Conditions) -> None:
    if not MIN_RATE_HZ <= conditions.rate_hz <= MAX_RATE_HZ:
        raise Refused(say("The sampling rate must be from {low:g} to {high:g} Hz.", low=MIN_RATE_HZ, high=MAX_RATE_HZ))
    _check_length(conditions.length_s)
    if not all(math.isfinite(event.time_s) for event in conditions.outputs):
        raise Refused(say("Each timed output needs a time in seconds."))


def _check_length(length_s: float) -> None:
    if not 0 < length_s <= MAX_RUN_S:
        raise Refused(say("A run must last more than 0 s, and at most {hours:g} h.", hours=MAX_RUN_S / 3600))


class Run:
    """Times passed in are on the instrument's clock. The wall clock only labels events."""

    def __init__(self, plan: RunPlan, journal: JournalWriter, length_s: float, outputs: Collection[str]) -> None:
        self.plan = plan
        self.length_s = length_s
        self.state: Literal["equilibrating", "ready", "running"] = "equilibrating"
        self.outputs_on: set[str] = set()
        self.lost_samples = 0
        self.complete = False  # its samples reach its length
        self._journal = journal
        self._injected_s = math.inf
        self._temperatures_due_s = 0.0
        events = (event for event in plan.conditions.outputs if event.output in outputs)
        self._pending = deque(sorted(events, key=lambda event: event.time_s))

    @property
    def next_output_s(self) -> float:
        return self._injected_s + self._pending[0].time_s if self._pending else math.inf

    def elapsed_s(self, now_s: float) -> float:
        return max(0.0, now_s - self._injected_s)

    def note(
        self, kind: EventKind, now_s: float, name: str = "", value: float = 0.0, message: Message | None = None
    ) -> None:
        time_s = self.elapsed_s(now_s)
        self._journal.event(
            Event(kind=kind, time_s=time_s, wall_time=time.time(), name=name, value=value, message=message)
        )

    def inject(self, now_s: float, by: str) -> None:
        self.state, self._injected_s = "running", now_s
        self.note("injected", now_s, by, self.length_s)

    def extend(self, now_s: float, seconds: float) -> None:
        if not seconds > 0:
            raise Refused(say("The time to add must be above zero."))
        _check_length(self.length_s + seconds)
        self.length_s += seconds
        self.note("lengthened", now_s, value=self.length_s)

    def add_sample(self, clock_s: float, signal: float, flags: int) -> None:
        if (time_s := clock_s - self._injected_s) >= 0 and not self.complete:
            self._journal.sample(time_s, signal, flags)
            self.lost_samples += bool(flags & (LOST | CORRUPT))
            self.complete = time_s >= self.length_s

    def wants_temperatures(self, now_s: float) -> bool:
        return now_s - self._injected_s >= self._temperatures_due_s

    def add_temperatures(self, now_s: float, row: Sequence[float]) -> None:
        elapsed_s = self.elapsed_s(now_s)
        self._temperatures_due_s = (elapsed_s // _TEMPERATURES_EVERY_S + 1) * _TEMPERATURES_EVERY_S
        if row:
            self._journal.temperatures(elapsed_s, row)

    def switch_outputs(self, now_s: float) -> None:
        while now_s >= self.next_output_s:
            event = self._pending.popleft()
            (self.outputs_on.add if event.on else self.outputs_on.discard)(event.output)
            self.note("output", now_s, event.output, float(event.on))

    def end(self, now_s: float, outcome: Literal["done", "aborted"] | None, reason: Message | None) -> None:
        """With no outcome the journal gets no end record, and the run reads as interrupted."""
        time_s = self.elapsed_s(now_s)
        self._journal.close(outcome and End(outcome=outcome, time_s=time_s, wall_time=time.time(), reason=reason))
