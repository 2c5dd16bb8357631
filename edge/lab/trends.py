"""Values over time: control charts, and one sampling point's results."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from edge.lab.catalogue import Catalogue
from edge.lab.traces import injection_name
from edge.store.records import Run, StoredResult
from edge.store.store import Store
from methods.checks import about
from methods.messages import Message, say
from methods.quality import shewhart
from methods.results import Annotation

_MOST_RUNS = 300
_MOST_CALIBRATIONS = 100
_Point = tuple[Message, str, datetime, float]


@dataclass
class Series:
    title: Message
    unit: str
    points: list[tuple[datetime, float]] = field(default_factory=list)

    @property
    def chart(self) -> shewhart.Chart | None:
        return shewhart.chart([value for _, value in self.points])


class Trends:
    def __init__(self, store: Store, catalogue: Catalogue) -> None:
        self._store, self._catalogue = store, catalogue

    def controls(self, method_id: str) -> list[Series]:
        """Failed controls too: they are what a chart is for."""
        method, setup = self._catalogue.get(method_id)
        roles = [role for role in method.roles(setup.settings) if role.kind == "control"]
        return _gather(
            (about(result.outcome.sample or role.label, one.label), one.unit, run.made_at, one.value)
            for role in roles
            for run, result in self._results(self._store.runs.latest(method_id, role.key, _MOST_RUNS))
            for one in result.outcome.results.values()
            if one.value is not None
        )

    def responses(self, method_id: str) -> list[Series]:
        """One point for each set of standards."""
        newest = self._store.calibrations.newest(method_id, _MOST_CALIBRATIONS)
        by_standards = {stored.since_run_id: stored for stored in reversed(newest)}
        return _gather(
            (say("Response: {compound}", compound=curve.label), "", stored.calibrated_at, 1 / curve.slope)
            for stored in by_standards.values()
            for curve in stored.calibration.curves
            if curve.slope
        )

    def retention_times(self, method_id: str) -> list[Series]:
        """Of every named peak in system checks, standards and controls."""
        method, setup = self._catalogue.get(method_id)
        annotations: dict[str, Annotation] = {}
        for stored in reversed(self._store.calibrations.newest(method_id, _MOST_CALIBRATIONS)):
            annotations |= stored.calibration.annotations
        roles = [role for role in method.roles(setup.settings) if role.kind != "sample"]
        runs = [run for role in roles for run in self._store.runs.latest(method_id, role.key, _MOST_RUNS)]
        for _, result in self._results(runs):
            annotations |= result.outcome.annotations
        compounds = method.compounds(setup.settings)
        return _gather(
            (say("Retention time: {compound}", compound=named.label), "s", run.made_at, named.peak.rt_s)
            for run in sorted(runs, key=lambda run: run.id)
            if (annotation := annotations.get(injection_name(run.id)))
            for named in annotation.peaks
            if named.label and named.key in compounds and not named.doubtful
        )

    def of_sample(self, method_id: str, role: str, sample: str) -> list[Series]:
        """Valid results only."""
        return _gather(
            (one.label, one.unit, run.made_at, one.value)
            for run, result in self._results(self._store.runs.named(method_id, role, sample, _MOST_RUNS))
            if result.outcome.valid
            for one in result.outcome.results.values()
            if one.value is not None
        )

    def _results(self, runs: Iterable[Run]) -> Iterator[tuple[Run, StoredResult]]:
        for run in {run.group_id: run for run in runs}.values():
            result = self._store.results.newest(run.group_id)
            if result and result.outcome.complete:
                yield run, result


def _gather(points: Iterable[_Point]) -> list[Series]:
    series: dict[str, Series] = {}
    for title, unit, moment, value in points:
        series.setdefault(f"{title} {unit}", Series(title, unit)).points.append((moment, value))
    return list(series.values())
