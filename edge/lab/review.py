"""Looking at a run and correcting it. Each correction is a new revision, made on the one that the person saw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from edge.lab.calibrating import Calibrating
from edge.lab.catalogue import Catalogue, method_of
from edge.lab.clock import Clock
from edge.lab.comparability import same_trace
from edge.lab.errors import Conflict
from edge.lab.evaluating import Evaluating
from edge.lab.specifications import Specifications
from edge.lab.traces import Traces, injection_name
from edge.store.records import Comparisons, Revision, Run, Setup, Stamp, StoredCalibration, StoredResult
from edge.store.store import Store
from methods.fields import Field, not_known, validate
from methods.messages import InputError, Message, say, verbatim
from methods.method import Method, Role
from methods.results import Annotation, NamedPeak
from methods.signal.model import Edit

MAX_EDITS = 200
REASON = Field("reason", say("Reason"), "text")


@dataclass(frozen=True, kw_only=True)
class RunView:
    """A run that has ended. A sample has a `result`; a standard or system check has the `calibration` it is in."""

    run: Run
    revision: Revision
    method: Method
    setup: Setup
    role: Role
    annotation: Annotation
    result: StoredResult | None = None
    calibration: StoredCalibration | None = None
    trouble: Message | None = None  # why it cannot be evaluated, or why its result is out of date


class Review:
    def __init__(
        self,
        store: Store,
        clock: Clock,
        catalogue: Catalogue,
        traces: Traces,
        calibrating: Calibrating,
        evaluating: Evaluating,
        specifications: Specifications,
    ) -> None:
        self._store, self._clock, self._catalogue, self._traces = store, clock, catalogue, traces
        self._calibrating, self._evaluating, self._specifications = calibrating, evaluating, specifications

    def view(self, run_id: int) -> RunView:
        run = self._traces.run(run_id)
        return self._view(run, self._store.runs.revision(run_id), self._store.results.newest(run.group_id))

    def preview(self, run_id: int, edits: Sequence[Edit] | None, fields: Mapping[str, Any] | None = None) -> RunView:
        """What `correct` would give, with nothing stored."""
        view = self._finished(run_id)
        revision = self._next_revision(view, self._clock.stamp(""), edits, fields)
        if view.role.calibrates:
            return self._view(view.run, revision, None)
        result = self._evaluating.next_result(view.run, revision.stamp, trying={run_id: revision})
        return self._view(view.run, revision, result)

    def correct(
        self,
        run_id: int,
        seen_revision: int,
        who: str,
        reason: str,
        *,
        edits: Sequence[Edit] | None = None,
        fields: Mapping[str, Any] | None = None,
    ) -> None:
        """`edits` and `fields` replace the run's; None leaves them as they are."""
        with self._store.transaction():
            view = self._as_seen(run_id, seen_revision)
            old, new = view.revision, self._next_revision(view, self._stamp(who, reason), edits, fields)
            if (old.fields, old.edits) == (new.fields, new.edits):
                raise Conflict(say("Nothing was changed, so there is nothing to save"))
            if changed := [key for key in {**old.fields, **new.fields} if old.fields.get(key) != new.fields.get(key)]:
                before, after = ({key: one.fields.get(key) for key in changed} for one in (old, new))
                self._store.audit.add(new.stamp, say("Entries corrected"), run_id=run_id, old=before, new=after)
            if old.edits != new.edits:
                what = say("Integration corrected")
                self._store.audit.add(new.stamp, what, run_id=run_id, old=old.edits, new=new.edits)
            self._revise(view, new)

    def confirm_peaks(self, run_id: int, seen_revision: int, who: str, reason: str) -> None:
        """Accepts every name that the method has only proposed."""
        view = self.view(run_id)
        proposed = [
            Edit("assign", one.peak.rt_s, name=one.key) for one in view.annotation.peaks if one.doubtful and one.key
        ]
        self.correct(run_id, seen_revision, who, reason, edits=[*view.revision.edits, *proposed])

    def exclude(self, run_id: int, seen_revision: int, who: str, reason: str, *, excluded: bool = True) -> None:
        with self._store.transaction():
            view, stamp = self._as_seen(run_id, seen_revision), self._stamp(who, reason)
            because = stamp.why if excluded else ""
            self._store.audit.add(stamp, say("Run excluded") if excluded else say("Run included again"), run_id=run_id)
            self._revise(view, replace(view.revision, number=seen_revision + 1, stamp=stamp, excluded_because=because))

    def evaluate_afresh(self, run_id: int, who: str) -> None:
        """With the calibration now in force."""
        with self._store.transaction():
            run = self._sample(run_id).run
            self._save_if_changed(self._evaluating.next_result(run, self._clock.stamp(who), afresh=True), run)

    def comparison_fields(self, view: RunView) -> tuple[Field, ...]:
        names = {name: verbatim(name) for name in self._specifications.of(view.run.method)}
        quantities = {one.key: one.label for one in view.method.quantities(view.setup.settings)}
        return (
            Field("specification", say("Specification"), "choice", required=False, choices=names),
            Field("duplicate", say("Number of the duplicate run"), "integer", required=False, minimum=1),
            Field(
                "other_laboratory",
                say("Another laboratory's results"),
                "amounts",
                "",
                False,
                minimum=0,
                choices=quantities,
            ),
        )

    def compare(self, run_id: int, raw: Mapping[str, Any], who: str) -> None:
        """Holds the result against what `comparison_fields` name, and nothing else."""
        with self._store.transaction():
            view = self._sample(run_id)
            run, values = view.run, validate(self.comparison_fields(view), raw)
            name, duplicate_id = values.get("specification"), values.get("duplicate")
            comparisons = Comparisons(
                specification=self._specifications.named(run.method, name) if name else None,
                duplicate_run_id=duplicate_id,
                duplicate_values=self._duplicate_values(run, duplicate_id) if duplicate_id else {},
                other_laboratory=values.get("other_laboratory", {}),
            )
            stamp, old = self._clock.stamp(who), view.result.comparisons if view.result else None
            if comparisons != old:
                self._store.audit.add(stamp, say("Comparisons changed"), run_id=run_id, old=old, new=comparisons)
                self._evaluating.save(self._evaluating.next_result(run, stamp, comparisons=comparisons), run_id)

    def _view(self, run: Run, revision: Revision, result: StoredResult | None) -> RunView:
        result = result if run.status == "done" else None
        basis = self._evaluating.basis(run.method, result) if result else None
        setup = basis.setup if basis else self._catalogue.get(run.method)[1]
        method = method_of(run.method, setup)
        role = method.role(run.role, setup.settings)
        if role.calibrates and run.status == "done":
            basis = self._calibration_with(run, revision)
        annotations = result.outcome.annotations if result else basis.calibration.annotations if basis else {}
        annotation = annotations.get(injection_name(run.id))
        trouble = self._evaluating.outdated(result) if result else None
        if annotation is None:
            try:
                peaks = () if run.under_way else self._traces.integration(run, setup, revision.edits).peaks
            except InputError as error:
                # A blank that does not fit must not hide the run.
                setup, trouble = replace(setup, blank_run_id=None), error.message
                peaks = self._traces.integration(run, setup, revision.edits).peaks
            annotation = Annotation(tuple(NamedPeak(peak) for peak in peaks))
        return RunView(
            run=run,
            revision=revision,
            method=method,
            setup=setup,
            role=role,
            annotation=annotation,
            result=result,
            calibration=basis,
            trouble=trouble,
        )

    def _calibration_with(self, run: Run, revision: Revision) -> StoredCalibration | None:
        if run not in self._calibrating.candidate_runs(run.method):
            return self._store.calibrations.last_using(run.method, run.id)
        unchanged = revision == self._store.runs.revision(run.id) and not self._calibrating.is_being_made(run.method)
        in_force = self._calibrating.in_force(run.method) if unchanged else None
        return in_force or self._calibrating.candidate(run.method, {run.id: revision})

    def _finished(self, run_id: int) -> RunView:
        view = self.view(run_id)
        if view.run.status != "done":
            raise Conflict(say("Run {id} did not finish, so it has no result: inject the sample again", id=run_id))
        return view

    def _sample(self, run_id: int) -> RunView:
        view = self._finished(run_id)
        if view.role.calibrates:
            raise Conflict(say("Run {id} is part of a calibration and has no result of its own", id=run_id))
        return view

    def _as_seen(self, run_id: int, seen_revision: int) -> RunView:
        view = self._finished(run_id)
        if view.revision.number != seen_revision:
            message = say(
                "{who} changed this run while you were working on it: look at it again, then repeat your change",
                who=view.revision.stamp.who,
            )
            raise Conflict(message)
        return view

    def _stamp(self, who: str, reason: str) -> Stamp:
        return self._clock.stamp(who, validate([REASON], {REASON.key: reason})[REASON.key])

    def _next_revision(
        self, view: RunView, stamp: Stamp, edits: Sequence[Edit] | None, fields: Mapping[str, Any] | None
    ) -> Revision:
        revision = replace(view.revision, number=view.revision.number + 1, stamp=stamp)
        if fields is not None:
            revision = replace(revision, fields=view.method.read_fields(view.role, fields, view.setup.settings))
        if edits is not None:
            _check_edits(view, edits)
            self._traces.integration(view.run, view.setup, edits)
            revision = replace(revision, edits=tuple(edits))
        return revision

    def _revise(self, view: RunView, revision: Revision) -> None:
        run = view.run
        self._store.runs.revise(run.id, revision)
        if not view.role.calibrates:
            self._evaluating.save(self._evaluating.next_result(run, revision.stamp), run.id)
        elif self._calibrating.rests_on(self._traces.run(run.id)):
            self._calibrating.renew(run.method, revision.stamp)

    def _save_if_changed(self, result: StoredResult, run: Run) -> None:
        last = self._store.results.newest(run.group_id)
        if last is None or replace(result, number=last.number, stamp=last.stamp) != last:
            self._evaluating.save(result, run.id)

    def _duplicate_values(self, run: Run, other_id: int) -> dict[str, float]:
        other = self._store.runs.get(other_id)
        if other is None or other.method != run.method or other.group_id == run.group_id or not other.valid:
            message = say("Run {id} is not another valid result of this method: choose one that is", id=other_id)
            raise InputError(message, field="duplicate")
        if same_trace(self._traces.raw(run), self._traces.raw(other)):
            raise InputError(say("Run {id} has the same raw data: choose another", id=other_id), field="duplicate")
        return self._evaluating.valid_values(other_id)


def _check_edits(view: RunView, edits: Sequence[Edit]) -> None:
    if len(edits) > MAX_EDITS:
        raise InputError(say("a run takes at most {most} edits: undo some", most=MAX_EDITS), field="edits")
    known = {
        "assign": ["", *view.method.compounds(view.setup.settings)],
        "marker": [marker.name for marker in view.annotation.markers if marker.movable],
    }
    for edit in edits:
        if edit.kind in known and edit.name not in known[edit.kind] and edit not in view.revision.edits:
            names = [name for name in known[edit.kind] if name]
            message = not_known(edit.name, names)
            raise InputError(message, field="edits")
