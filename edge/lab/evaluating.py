"""A sample's result: derived from its runs and a calibration, and stored as a new revision each time."""

from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import replace

from edge.lab.calibrating import Calibrating, Revised
from edge.lab.catalogue import Catalogue, method_of
from edge.lab.comparability import Circumstances, replicate_checks, same_conditions
from edge.lab.specifications import Specifications
from edge.lab.traces import Traces, injection_name
from edge.store.records import Comparisons, Revision, Run, RunAt, Stamp, StoredCalibration, StoredResult
from edge.store.store import Store
from methods import engine
from methods.checks import Rule, about, all_pass
from methods.fields import Values
from methods.messages import Message, say
from methods.method import Method, Record
from methods.quality.precision import repeatability, reproducibility
from methods.quality.specification import judge
from methods.results import Check, Outcome

_CONTROLS_LOOKED_AT = 12
_EXCLUDED = Rule("excluded", "", say("Injections in use"), say("inject the sample again"))


class Evaluating:
    def __init__(
        self,
        store: Store,
        catalogue: Catalogue,
        traces: Traces,
        calibrating: Calibrating,
        specifications: Specifications,
    ) -> None:
        self._store, self._catalogue, self._traces = store, catalogue, traces
        self._calibrating, self._specifications = calibrating, specifications

    def present_basis(self, method_id: str) -> StoredCalibration:
        in_force = self._calibrating.in_force(method_id)
        return in_force or self._calibrating.without_runs(method_id, self._catalogue.get(method_id)[1])

    def basis(self, method_id: str, result: StoredResult | None) -> StoredCalibration:
        """The calibration and setup that a result rests on; with no result yet, those that it would."""
        if result is None:
            return self.present_basis(method_id)
        if result.setup is not None:
            return self._calibrating.without_runs(method_id, result.setup)
        return self._calibrating.version(method_id, result.calibration_version)

    def replicates(self, run: Run) -> list[Run]:
        return [other for other in self._store.runs.group(run.group_id) if other.status == "done"]

    def next_result(
        self,
        run: Run,
        stamp: Stamp,
        *,
        afresh: bool = False,
        trying: Mapping[int, Revision] = {},
        comparisons: Comparisons | None = None,
    ) -> StoredResult:
        """Not yet stored. A correction keeps the result's calibration and controls; `afresh` takes the present ones."""
        last = self._store.results.newest(run.group_id)
        runs = self.replicates(run)
        basis = self.basis(run.method, None if afresh else last)
        if comparisons is None:
            usual = self._specifications.usual(run.method) if self._is_sample(run, basis) else None
            comparisons = last.comparisons if last else Comparisons(specification=usual)
        controls = last.controls if last and not afresh else self.controls(basis, runs[0].id)
        revised = [(one, trying.get(one.id) or self._store.runs.revision(one.id)) for one in runs]
        result = self._derive(basis, revised, controls, comparisons, stamp)
        return replace(result, number=last.number + 1 if last else 1)

    def save(self, result: StoredResult, run_id: int) -> None:
        last = self._store.results.newest(result.group_id)
        self._store.results.add(result)
        old = _summary(last) if last else None
        self._store.audit.add(result.stamp, say("Result derived"), run_id=run_id, old=old, new=_summary(result))

    def derive_again(self, result: StoredResult) -> StoredResult:
        """From the raw data and what `result` records, so the two must be the same."""
        revised = self._calibrating.revised(result.runs)
        basis = self.basis(revised[0][0].method, result)
        again = self._derive(basis, revised, result.controls, result.comparisons, result.stamp)
        return replace(again, number=result.number)

    def outdated(self, result: StoredResult) -> Message | None:
        """What has been found wrong, since it was derived, with something that a result rests on."""
        basis = self.basis(self._traces.run(result.group_id).method, result)
        for at in basis.runs:
            if self._store.runs.revision(at.run_id).number != at.revision:
                return say("Run {id} of its calibration has been changed since: evaluate it again", id=at.run_id)
        if _verdicts(result.controls) != _verdicts(self.controls(basis, result.runs[0].run_id)):
            return say("A control that came before it has been changed since: evaluate it again")
        held = result.comparisons
        if held.duplicate_run_id and held.duplicate_values != self.valid_values(held.duplicate_run_id):
            return say("Its duplicate, run {id}, has been changed since: compare them again", id=held.duplicate_run_id)
        return None

    def valid_values(self, run_id: int) -> dict[str, float]:
        """Empty without a valid result."""
        result = self._store.results.newest(self._traces.run(run_id).group_id)
        results = result.outcome.results if result and result.outcome.valid else {}
        return {key: one.value for key, one in results.items() if one.value is not None}

    def controls(self, basis: StoredCalibration, before_id: int) -> tuple[Record, ...]:
        """The latest control injections between the calibration and a run."""
        runs: list[Run] = []
        for role in method_of(basis.method, basis.setup).roles(basis.setup.settings):
            if role.kind == "control":
                runs += self._store.runs.latest(
                    basis.method, role.key, _CONTROLS_LOOKED_AT, after_id=basis.since_run_id, before_id=before_id
                )
        return self.records(sorted(runs, key=lambda run: run.id))

    def records(self, runs: Sequence[Run]) -> tuple[Record, ...]:
        """Of replicates, only the last carries the verdict, so that it counts once."""
        last = {run.group_id: run.id for run in runs}
        return tuple(
            Record(
                run.role,
                self._store.runs.revision(run.id).fields,
                run.made_at,
                run.valid if last[run.group_id] == run.id else None,
            )
            for run in runs
        )

    def _is_sample(self, run: Run, basis: StoredCalibration) -> bool:
        return method_of(run.method, basis.setup).role(run.role, basis.setup.settings).kind == "sample"

    def _derive(
        self,
        basis: StoredCalibration,
        revised: Sequence[Revised],
        controls: Sequence[Record],
        comparisons: Comparisons,
        stamp: Stamp,
    ) -> StoredResult:
        method, setup = method_of(basis.method, basis.setup), basis.setup
        included = [(run, revision) for run, revision in revised if not revision.excluded_because]
        used = included or revised
        injections = [self._traces.injection(run, revision, method, setup) for run, revision in used]
        outcome = engine.evaluate(method, injections, basis.calibration, setup.settings, controls)
        fields = injections[0].fields

        checks = [*outcome.checks, *replicate_checks(injections), *_agreement(method, outcome, fields, comparisons)]
        if basis.runs:
            calibrated_in = Circumstances(basis.conditions, basis.simulated)
            checks.append(same_conditions([calibrated_in, *(self._calibrating.circumstances(run) for run, _ in used)]))
        if not included:
            checks.append(_EXCLUDED.judge(False, say("at least one"), say("all are excluded")))
        outcome = replace(
            outcome,
            valid=outcome.valid and all_pass(checks),
            checks=tuple(checks),
            deviations=(*outcome.deviations, *self._deviations(method, basis, [run for run, _ in used])),
            notes=(*outcome.notes, *_compared_with(comparisons)),
        )
        specification = comparisons.specification
        return StoredResult(
            group_id=revised[0][0].group_id,
            number=0,
            stamp=stamp,
            method_version=method.version,
            calibration_version=basis.version,
            setup=None if basis.version else setup,
            runs=tuple(RunAt(run.id, revision.number) for run, revision in revised),
            controls=tuple(controls),
            comparisons=comparisons,
            outcome=outcome,
            verdict=judge(specification, method, outcome, fields) if specification else None,
        )

    def _deviations(self, method: Method, basis: StoredCalibration, runs: Sequence[Run]) -> Iterator[Message]:
        for run in runs:
            recording = self._store.runs.recording(run.id)
            for deviation in recording.deviations if recording else ():
                yield about(injection_name(run.id) if len(runs) > 1 else None, deviation)
        if basis.conditions and basis.conditions.zones != method.conditions.zones:
            yield say("The temperatures are the laboratory's own.")
        if basis.setup.events != method.events:
            yield say("The integration events are the laboratory's own.")
        if basis.setup.blank_run_id:
            yield say("The blank run {run} was subtracted.", run=injection_name(basis.setup.blank_run_id))


def _agreement(method: Method, outcome: Outcome, fields: Values, comparisons: Comparisons) -> Iterator[Check]:
    for key, result in outcome.results.items():
        if result.value is not None and key in comparisons.duplicate_values:
            yield repeatability(method, key, result, [result.value, comparisons.duplicate_values[key]], fields)
    for key, result in outcome.results.items():
        if key in comparisons.other_laboratory:
            yield reproducibility(method, key, result, comparisons.other_laboratory[key], fields)


def _verdicts(controls: Sequence[Record]) -> list[Record]:
    return [replace(control, fields={}) for control in controls if control.valid is not None]


def _compared_with(comparisons: Comparisons) -> Iterator[Message]:
    if comparisons.duplicate_run_id:
        yield say("The duplicate determination is run {run}.", run=injection_name(comparisons.duplicate_run_id))


def _summary(result: StoredResult) -> Values:
    reported = {key: one.reported for key, one in result.outcome.results.items()}
    return {"calibration": result.calibration_version, "valid": result.outcome.valid, **reported}
