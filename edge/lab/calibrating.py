"""Calibrations: the one being made, and the one in force.

Standards wait as pending until a person puts them in force. A system check, or a correction to a run in force,
counts at once, for better or worse: samples must not pass on a calibration that is known to be wrong.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta

from msgspec.structs import replace

from edge.lab.catalogue import Catalogue, method_of
from edge.lab.clock import Clock
from edge.lab.comparability import Circumstances, same_conditions
from edge.lab.errors import Conflict, NotFound
from edge.lab.traces import Traces
from edge.store.records import Revision, Run, RunAt, Setup, Stamp, StoredCalibration
from edge.store.store import Store
from methods import engine
from methods.messages import InputError, Message, say
from methods.method import Method

# System checks this close to the newest count with it, as repeat injections of one working day.
_SAME_DAY = timedelta(hours=12)
_MOST_SYSTEM_RUNS = 10
_TAUGHT_SETTING = "retention_s"

Revised = tuple[Run, Revision]


class Calibrating:
    def __init__(self, store: Store, clock: Clock, catalogue: Catalogue, traces: Traces) -> None:
        self._store, self._clock, self._catalogue, self._traces = store, clock, catalogue, traces

    def in_force(self, method_id: str) -> StoredCalibration | None:
        return self._store.calibrations.in_force(method_id)

    def version(self, method_id: str, version: int) -> StoredCalibration:
        if (stored := self._store.calibrations.get(method_id, version)) is None:
            raise NotFound(say("There is no such calibration: choose one from the method's list"))
        return stored

    def without_runs(self, method_id: str, setup: Setup) -> StoredCalibration:
        """What a sample is held against while there is no calibration. It is enough for area percent."""
        return self.derive(method_id, setup, [], self._clock.stamp(""))

    def candidate(self, method_id: str, trying: Mapping[int, Revision] = {}) -> StoredCalibration:
        """What would come into force now. `trying` stands in for the stored revisions of some runs."""
        revised = [(run, trying.get(run.id, stored)) for run, stored in self._newest(self.candidate_runs(method_id))]
        return self.derive(method_id, self._catalogue.get(method_id)[1], revised, self._clock.stamp(""))

    def fresh_start(self, method_id: str) -> StoredCalibration:
        """A new calibration before its first standard: the system checks alone."""
        method, setup = self._catalogue.get(method_id)
        return self.derive(method_id, setup, self._newest(self._system_runs(method, setup)), self._clock.stamp(""))

    def candidate_runs(self, method_id: str) -> list[Run]:
        """Oldest first, excluded standards too."""
        method, setup = self._catalogue.get(method_id)
        runs = [*self._system_runs(method, setup), *self._candidate_standards(method, setup)]
        return sorted(runs, key=lambda run: run.id)

    def is_being_made(self, method_id: str) -> bool:
        if self._store.runs.pending(method_id):
            return True
        return self.in_force(method_id) is None and bool(self.candidate_runs(method_id))

    def put_in_force(self, method_id: str, who: str) -> StoredCalibration:
        with self._store.transaction():
            candidate = self.candidate(method_id)
            if not self.is_being_made(method_id):
                raise Conflict(say("There is nothing new to put in force: inject the standards first"))
            if not candidate.calibration.valid:
                raise Conflict(say("This calibration is incomplete or has a failed check: put that right first"))
            for run in self._store.runs.pending(method_id):
                self._store.runs.set_pending(run.id, False)
            self._remember_retention(candidate)
            return self._add(candidate, self._clock.stamp(who), say("Calibration put in force"))

    def renew(self, method_id: str, stamp: Stamp, *, withdraw_standards: bool = False) -> None:
        """Derives the calibration in force again, with the present system checks, corrections and settings.

        Standards that are withdrawn wait for a person again.
        """
        if self.in_force(method_id) is None:
            return
        method, setup = self._catalogue.get(method_id)
        standards = self._standards_in_force(method, setup)
        if withdraw_standards and not self._store.runs.pending(method_id):
            self._set_pending(method_id, standards, True, stamp.who)
        revised = self._newest([*self._system_runs(method, setup), *(() if withdraw_standards else standards)])
        self._add(self.derive(method_id, setup, revised, stamp), stamp, say("Calibration renewed"))

    def rests_on(self, run: Run) -> bool:
        """Whether a change to this run changes the calibration in force."""
        method, setup = self._catalogue.get(run.method)
        in_force = self.in_force(run.method)
        used = in_force is not None and any(at.run_id == run.id for at in in_force.runs)
        return used or run in self._system_runs(method, setup)

    def discard(self, method_id: str, who: str) -> None:
        """Starts the next calibration afresh. The runs stay in the history."""
        self._set_pending(method_id, self._store.runs.pending(method_id), False, who)

    def keep_standards(self, method_id: str, who: str) -> None:
        """Takes the standards in force into the next calibration, so that only one need be injected again."""
        self._set_pending(method_id, self._standards_in_force(*self._catalogue.get(method_id)), True, who)

    def revised(self, runs: Sequence[RunAt]) -> list[Revised]:
        return [(self._traces.run(at.run_id), self._store.runs.revision(at.run_id, at.revision)) for at in runs]

    def derive(self, method_id: str, setup: Setup, revised: Sequence[Revised], stamp: Stamp) -> StoredCalibration:
        method = method_of(method_id, setup)
        used: list[Revised] = []
        injections = []
        revised = sorted(revised, key=lambda one: one[0].id)
        for run, revision in revised:
            if revision.excluded_because:
                continue
            try:
                injections.append(self._traces.injection(run, revision, method, setup))
            except InputError:
                # Entered under other settings, or its raw data is gone: the method then asks for it again.
                continue
            used.append((run, revision))
        calibration = engine.calibrate(method, injections, setup.settings)
        made_in = [self.circumstances(run) for run, _ in used]
        if len(made_in) > 1 and not (alike := same_conditions(made_in)).passed:
            calibration = replace(calibration, checks=(*calibration.checks, alike))
        standards = [run for run, _ in used if _kind(method, setup, run) == "standard"]
        return StoredCalibration(
            method=method_id,
            method_version=method.version,
            version=0,
            stamp=stamp,
            setup=setup,
            runs=tuple(RunAt(run.id, revision.number) for run, revision in revised),
            conditions=next((one.conditions for one in made_in if one.conditions), None),
            simulated=any(one.simulated for one in made_in),
            calibrated_at=standards[-1].made_at if standards else stamp.at,
            since_run_id=standards[-1].id if standards else 0,
            calibration=calibration,
        )

    def circumstances(self, run: Run) -> Circumstances:
        recording = self._store.runs.recording(run.id)
        assert recording is not None
        return Circumstances(recording.conditions, run.simulated)

    def _newest(self, runs: Sequence[Run]) -> list[Revised]:
        return [(run, self._store.runs.revision(run.id)) for run in runs]

    def _system_runs(self, method: Method, setup: Setup) -> list[Run]:
        runs = []
        for role in method.roles(setup.settings):
            latest = self._store.runs.latest(method.id, role.key, _MOST_SYSTEM_RUNS) if role.kind == "system" else []
            runs += [run for run in latest if abs(latest[-1].made_at - run.made_at) <= _SAME_DAY]
        return runs

    def _candidate_standards(self, method: Method, setup: Setup) -> list[Run]:
        return self._store.runs.pending(method.id) or self._standards_in_force(method, setup)

    def _standards_in_force(self, method: Method, setup: Setup) -> list[Run]:
        in_force = self.in_force(method.id)
        runs = [self._traces.run(at.run_id) for at in in_force.runs] if in_force else []
        return [run for run in runs if _kind(method, setup, run) == "standard"]

    def _set_pending(self, method_id: str, runs: Sequence[Run], pending: bool, who: str) -> None:
        what = say("Taken into the next calibration") if pending else say("Left out of the next calibration")
        with self._store.transaction():
            for run in runs:
                self._store.runs.set_pending(run.id, pending)
                self._store.audit.add(self._clock.stamp(who), what, run_id=run.id, new={"method": method_id})

    def _add(self, derived: StoredCalibration, stamp: Stamp, what: Message) -> StoredCalibration:
        before = self.in_force(derived.method)
        stored = replace(derived, version=before.version + 1 if before else 1, stamp=stamp)
        self._store.calibrations.add(stored)
        summary = {
            "method": stored.method,
            "version": stored.version,
            "runs": [at.run_id for at in stored.runs],
            "valid": stored.calibration.valid,
        }
        self._store.audit.add(stamp, what, new=summary)
        return stored

    def _remember_retention(self, candidate: StoredCalibration) -> None:
        """The times found become the method's setting, so the next calibration need not be taught."""
        method, setup = method_of(candidate.method, candidate.setup), candidate.setup
        for field in method.settings_form(setup.settings):
            if field.key == _TAUGHT_SETTING:
                found = candidate.calibration.retention_s
                times = {key: round(time_s, 1) for key, time_s in found.items() if key in field.choices}
                settings = {**setup.settings, field.key: {**setup.settings.get(field.key, {}), **times}}
                self._catalogue.put(method.id, replace(setup, settings=settings))


def _kind(method: Method, setup: Setup, run: Run) -> str:
    return next((role.kind for role in method.roles(setup.settings) if role.key == run.role), "")
