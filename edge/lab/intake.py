"""How a run enters the records, whether it is made here, imported, or found as a journal after a crash."""

import logging
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from msgspec.structs import replace

from edge.formats.chromatogram import Chromatogram
from edge.lab.calibrating import Calibrating
from edge.lab.catalogue import Catalogue
from edge.lab.clock import Clock, local_time
from edge.lab.errors import Conflict, NotFound
from edge.lab.evaluating import Evaluating
from edge.lab.recording import summarise
from edge.lab.traces import Traces, injection_name, sha256_of
from edge.realtime.journal.reader import Journal, read_journal, write_journal
from edge.realtime.journal.records import journal_path
from edge.realtime.messages import RunPlan
from edge.store.records import Revision, Run, Setup, Stamp
from edge.store.store import Store
from methods.fields import Values
from methods.messages import InputError, Message, say
from methods.method import Method, Role
from methods.trace import Trace

_log = logging.getLogger(__name__)
_REPLICATES_WITHIN = timedelta(hours=24)
# One sample can be several syringes, filled one after another.
_SAMPLED_WITHIN = timedelta(minutes=30)
_STATUS_CHANGES = {
    "done": say("Run finished"),
    "aborted": say("Run aborted"),
    "interrupted": say("Run interrupted"),
}


@dataclass(frozen=True)
class Order:
    """An injection that has been asked for, with its fields checked."""

    method: Method
    setup: Setup
    role: Role
    fields: Values


class Intake:
    def __init__(
        self,
        store: Store,
        clock: Clock,
        catalogue: Catalogue,
        traces: Traces,
        calibrating: Calibrating,
        evaluating: Evaluating,
    ) -> None:
        self._store, self._clock, self._catalogue, self._traces = store, clock, catalogue, traces
        self._calibrating, self._evaluating = calibrating, evaluating

    def order(self, raw: Mapping[str, Any]) -> Order:
        """`raw` holds `method`, `role` (the sample, if left out) and the role's fields. Raises InputError."""
        fields = dict(raw)
        method_id = fields.pop("method", None)
        if not isinstance(method_id, str) or not method_id or not method_id.isprintable():
            raise InputError(say("name the method: one of {known}", known=self._catalogue.ids()), field="method")
        try:
            method, setup = self._catalogue.get(method_id)
        except NotFound as error:
            raise InputError(error.message, field="method") from None
        sample_role = next(role.key for role in method.roles(setup.settings) if role.kind == "sample")
        role = method.role(fields.pop("role", None) or sample_role, setup.settings)
        return Order(method, setup, role, method.read_fields(role, fields, setup.settings))

    def plan(self, order: Order, who: str, *, inject_when_ready: bool = False) -> RunPlan:
        conditions, newest = order.setup.conditions, self._store.runs.newest()
        outputs = tuple(one for one in conditions.outputs if not one.when or order.fields.get(one.when))
        return RunPlan(
            # The number keeps journals in order if the database is ever lost.
            key=f"{newest.id + 1 if newest else 1:07d}-{secrets.token_hex(4)}",
            conditions=replace(conditions, outputs=outputs),
            method=order.method.id,
            role=order.role.key,
            fields=order.fields,
            settings=order.setup.settings,
            inject_when_ready=inject_when_ready,
            operator=who,
            clock_set=self._clock.is_set(),
        )

    def enter(self, plan: RunPlan, stamp: Stamp, what: Message, *, simulated: bool, reopens: bool = True) -> Run:
        """Without `reopens`, it never takes the place of a replicate that was excluded from a finished sample."""
        with self._store.transaction():
            first = Revision(number=1, stamp=stamp, fields=plan.fields)
            group_id = self._open_group(plan, stamp.at, reopens)
            run_id = self._store.runs.add(
                plan.key, plan.method, plan.role, first, group_id=group_id, simulated=simulated
            )
            entered = {"method": plan.method, "role": plan.role, **plan.fields}
            self._store.audit.add(stamp, what, run_id=run_id, new=entered)
            return self._traces.run(run_id)

    def close(self, run: Run, remarks: Sequence[Message] = ()) -> Run:
        """Seals a run whose journal will grow no more, and derives what follows from it."""
        path = self._traces.path(run)
        sha256 = sha256_of(path) if path.exists() else ""
        try:
            journal: Journal | None = self._traces.read_sealed(path, sha256) if sha256 else None
        except InputError:
            journal = None
        status, recording = summarise(journal, sha256, remarks)
        injection = journal.injection if journal else None
        stamp = self._clock.stamp(run.operator)
        with self._store.transaction():
            self._store.runs.set_status(run.id, status, local_time(injection.wall_time) if injection else run.made_at)
            self._store.runs.add_recording(run.id, recording)
            sealed = {"points": recording.points, "sha256": recording.sha256}
            self._store.audit.add(stamp, _STATUS_CHANGES[status], run_id=run.id, new=sealed)
            if status == "done":
                self._follow_up(self._traces.run(run.id), stamp)
        return self._traces.run(run.id)

    def adopt(self, key: str) -> Run:
        """Enters a journal that has no run. Raises InputError if it cannot be read."""
        header = read_journal(journal_path(self._store.folder, key)).header
        stamp = Stamp(header.plan.operator, local_time(header.wall_time), header.plan.clock_set)
        with self._store.transaction():
            return self._store.runs.by_key(key) or self.enter(
                replace(header.plan, key=key), stamp, say("Run recovered from its journal"), simulated=header.simulated
            )

    def import_file(self, chromatogram: Chromatogram, name: str, raw: Mapping[str, Any], who: str) -> Run:
        remarks = [say("Imported from the file {name}.", name=name), *chromatogram.notes]
        return self.import_trace(chromatogram.trace, raw, who, remarks)

    def import_trace(self, trace: Trace, raw: Mapping[str, Any], who: str, remarks: Sequence[Message] = ()) -> Run:
        order = self.order(raw)
        with self._store.transaction():
            plan = self.plan(order, who)
            run = self.enter(plan, self._clock.stamp(who), say("Run imported"), simulated=trace.simulated)
            write_journal(self._traces.path(run), plan, trace)
            return self.close(run, remarks)

    def reuse(self, run_id: int, raw: Mapping[str, Any], who: str) -> Run:
        """A stored run's raw data as another injection. It keeps its date, conditions and deviations."""
        source, order = self._traces.run(run_id), self.order(raw)
        recording = self._store.runs.recording(run_id)
        if recording is None or not recording.points:
            raise Conflict(say("Run {id} has no finished recording: choose another", id=run_id))
        self._refuse_superseded(source, order)
        remarks = [say("The raw data is that of run {run}.", run=injection_name(run_id))]
        if source.status != "done" and recording.ended_because:
            remarks.append(recording.ended_because)
        trace, stamp = self._traces.raw(source), self._clock.stamp(who)
        with self._store.transaction():
            plan = self.plan(order, who)
            run = self.enter(plan, stamp, say("Run reused"), simulated=source.simulated)
            write_journal(path := self._traces.path(run), plan, trace, source.made_at.timestamp())
            deviations = (*recording.deviations, *remarks)
            self._store.runs.set_status(run.id, "done", source.made_at)
            self._store.runs.add_recording(
                run.id,
                replace(recording, sha256=sha256_of(path), second_hand=True, deviations=deviations, ended_because=None),
            )
            self._follow_up(self._traces.run(run.id), stamp)
        return self._traces.run(run.id)

    def _refuse_superseded(self, source: Run, order: Order) -> None:
        """The newest check counts, so a copy of an old one would hide what the instrument has shown since."""
        kind = order.role.kind
        for later in self._store.runs.latest(order.method.id, order.role.key, 1, after_id=source.id):
            if kind == "system" or (kind == "control" and later.valid is False):
                raise Conflict(say("Run {id} is a later check: exclude it first, or inject again", id=later.id))

    def _follow_up(self, run: Run, stamp: Stamp) -> None:
        try:
            with self._store.transaction():
                method, setup = self._catalogue.get(run.method)
                match method.role(run.role, setup.settings).kind:
                    case "system":
                        self._calibrating.renew(run.method, stamp)
                    case "standard":
                        self._store.runs.set_pending(run.id, True)
                    case _:
                        self._evaluating.save(self._evaluating.next_result(run, stamp, afresh=True), run.id)
        except (InputError, ArithmeticError, ValueError, LookupError):
            # The run is kept whatever its trace does to the engine; its page offers to evaluate it again.
            _log.exception("Run %d could not be evaluated", run.id)

    def _open_group(self, plan: RunPlan, now: datetime, reopens: bool) -> int | None:
        """The same sample's replicates so far, if more are due."""
        earlier = self._store.runs.named(plan.method, plan.role, plan.fields.get("sample", ""), 1)
        result = self._store.results.newest(earlier[0].group_id) if earlier else None
        if result is None or result.outcome.complete:
            return None
        if not reopens and any(one.outcome.complete for one in self._store.results.revisions(result.group_id)):
            return None
        entries = (plan.fields, self._store.runs.revision(result.group_id).fields)
        sampled = [datetime.fromisoformat(fields["sampled_at"]) for fields in entries if fields.get("sampled_at")]
        if sampled and max(sampled) - min(sampled) > _SAMPLED_WITHIN:
            return None
        recent = abs(now - earlier[0].made_at) <= _REPLICATES_WITHIN or earlier[0] == self._store.runs.newest()
        return result.group_id if recent else None
