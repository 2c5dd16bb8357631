"""The run under way: its trace so far, and provisional results."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from edge.lab.traces import NO_TRACE, injection_name
from edge.realtime.journal.reader import Journal, JournalTail
from edge.store.records import Run, StoredCalibration
from methods import engine
from methods.fields import Values
from methods.method import Injection, Method
from methods.results import Annotation, NamedPeak, Outcome
from methods.signal import LiveIntegrator
from methods.trace import Trace

_REFRESH_S = 0.5
# On a slow machine, evaluation is put off until it takes no more than this share of a core.
_MOST_LOAD = 0.15
_LEAST_POINTS = 10


@dataclass(frozen=True)
class Provisional:
    annotation: Annotation = Annotation()  # noqa: RUF009 - frozen
    outcome: Outcome | None = None


class LiveRun:
    """Viewers share one evaluation, and none is made while nobody looks."""

    def __init__(
        self,
        run: Run,
        fields: Values,
        path: Path,
        method: Method,
        basis: StoredCalibration,
        earlier_replicates: Callable[[], list[Injection]],
    ) -> None:
        self.run_id = run.id
        self._run, self._fields, self._method, self._basis = run, fields, method, basis
        self._earlier_replicates = earlier_replicates
        self._tail = JournalTail(path)
        self._integrator = LiveIntegrator(basis.setup.events)
        self._integrated = 0
        self._reading, self._evaluating = threading.Lock(), threading.Lock()
        self._provisional = Provisional()
        self._fresh_until_s = 0.0

    def journal(self) -> Journal | None:
        with self._reading:
            self._tail.poll()
            return self._tail.journal

    def trace(self) -> Trace:
        return journal.trace if (journal := self.journal()) else NO_TRACE

    def provisional(self) -> Provisional:
        if time.monotonic() >= self._fresh_until_s and self._evaluating.acquire(blocking=False):
            started_s = time.monotonic()
            try:
                self._provisional = self._evaluate()
            finally:
                self._fresh_until_s = started_s + max(_REFRESH_S, (time.monotonic() - started_s) / _MOST_LOAD)
                self._evaluating.release()
        return self._provisional

    def _evaluate(self) -> Provisional:
        trace = self.trace()
        if len(trace) < max(_LEAST_POINTS, self._integrated + 1):
            return self._provisional
        new = slice(self._integrated, None)
        overloaded = None if trace.overloaded is None else trace.overloaded[new]
        self._integrator.feed(trace.time_s[new], trace.signal[new], overloaded)
        self._integrated = len(trace)

        integration, settings, run = self._integrator.integration, self._basis.setup.settings, self._run
        unnamed = Annotation(tuple(NamedPeak(peak) for peak in integration.peaks))
        if self._method.role(run.role, settings).calibrates:
            return Provisional(unnamed)
        name = injection_name(run.id)
        injection = engine.prepare(
            self._method,
            name,
            run.role,
            self._fields,
            trace,
            made_at=run.made_at,
            integration=integration,
            running=True,
        )
        injections = [*self._earlier_replicates(), injection]
        outcome = engine.evaluate(self._method, injections, self._basis.calibration, settings)
        return Provisional(outcome.annotations.get(name, unnamed), outcome)
