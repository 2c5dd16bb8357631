"""Commands to the instrument, and keeping the records in step with what it does."""

import logging
import os
import sqlite3
import threading
from collections.abc import Callable, Mapping
from typing import Any

from edge.formats.memory import check_run_fits
from edge.lab.catalogue import Catalogue, method_of
from edge.lab.clock import Clock
from edge.lab.errors import Conflict
from edge.lab.evaluating import Evaluating
from edge.lab.intake import Intake
from edge.lab.live import LiveRun
from edge.lab.traces import Traces
from edge.realtime.client import Controls, Unreachable
from edge.realtime.journal.records import journal_path
from edge.realtime.messages import MAX_RUN_S, Busy, Status
from edge.store.records import Run
from edge.store.store import Store
from methods.conditions import zone_label
from methods.fields import Field, validate
from methods.messages import InputError, Message, say
from methods.method import Injection

_log = logging.getLogger(__name__)
HALTED = say("Stopped by the operator.")
EXTRA_TIME = Field("seconds", say("Lengthen by"), unit="s", minimum=1, maximum=MAX_RUN_S)


def autotune_fields(status: Status) -> tuple[Field, ...]:
    heated = {zone.name: zone_label(zone.name) for zone in status.zones if zone.heated}
    return (
        Field("zone", say("Zone"), "choice", choices=heated),
        Field("target_c", say("Temperature"), unit="°C", minimum=0, example=100),
    )


class Acquisition:
    def __init__(
        self,
        store: Store,
        clock: Clock,
        catalogue: Catalogue,
        traces: Traces,
        evaluating: Evaluating,
        intake: Intake,
        controls: Controls,
    ) -> None:
        self._store, self._clock, self._catalogue, self._traces = store, clock, catalogue, traces
        self._evaluating, self._intake, self._controls = evaluating, intake, controls
        self._live: LiveRun | None = None
        self._following, self._commanding, self._opening = threading.Lock(), threading.Lock(), threading.Lock()
        # Set by a stop before anything is stored, so that a sequence cannot start the heaters again behind it.
        self.halted = False
        self.on_halt: Callable[[str, Message], None] = lambda who, reason: None

    def status(self) -> Status | None:
        """None while the realtime process does not answer."""
        try:
            return self._controls.status()
        except Unreachable:
            return None

    def start(self, raw: Mapping[str, Any], who: str) -> Run:
        # A bad field is named even while the instrument is busy or silent.
        self._intake.order(raw)
        self.follow()
        run = None
        try:
            with self._store.transaction():
                run = self.start_now(raw, who)
        except sqlite3.Error:
            # The instrument took the run but the disk did not. Whoever is told so expects nothing to be heating.
            if run:
                self._controls.heaters_off()
            raise
        return run

    def start_now(
        self,
        raw: Mapping[str, Any],
        who: str,
        *,
        inject_when_ready: bool = False,
        unless_halted: bool = False,
        reopens: bool = True,
    ) -> Run:
        """For a caller that has just called `follow`."""
        with self._store.transaction():
            plan = self._intake.plan(self._intake.order(raw), who, inject_when_ready=inject_when_ready)
            check_run_fits(plan.conditions.length_s, plan.conditions.rate_hz)
            if self._store.runs.under_way():
                raise Busy(say("A run is under way: wait for it, stop it, or add this one to the sequence"))
            simulated = self._controls.status().simulated
            stamp = self._clock.stamp(who)
            run = self._intake.enter(plan, stamp, say("Run started"), simulated=simulated, reopens=reopens)
            with self._commanding:
                if unless_halted and self.halted:
                    raise Busy(HALTED)
                self._controls.start(plan)
            return run

    def inject(self, run_id: int, who: str) -> None:
        self._command(self._controls.inject, say("Injected by hand"), who, self._under_way(run_id))

    def finish(self, run_id: int, who: str) -> None:
        self._command(self._controls.finish, say("Run ended early"), who, self._under_way(run_id))

    def extend(self, run_id: int, seconds: float, who: str) -> None:
        run, what = self._under_way(run_id), say("Run lengthened by {seconds} s", seconds=seconds)
        journal = self.live(run).journal()
        conditions = journal.header.plan.conditions if journal else self._catalogue.get(run.method)[1].conditions
        check_run_fits(self._controls.status().length_s + seconds, conditions.rate_hz)
        self._command(lambda: self._controls.extend(seconds), what, who, run)

    def stop(self, run_id: int, who: str) -> None:
        run = self._under_way(run_id)
        self._halt(self._controls.stop)
        self._note(say("Run stopped"), who, run, halted=True)

    def heaters_off(self, who: str) -> None:
        self.halt()
        self.note_halt(who)

    def halt(self) -> Status:
        """Stops and switches the heaters off without touching the database. `note_halt` must follow."""
        return self._halt(self._controls.heaters_off)

    def note_halt(self, who: str) -> None:
        self._note(say("Stop and heaters off"), who, None, halted=True)

    def acknowledge(self, who: str) -> None:
        what = say("Faults acknowledged: {faults}", faults=list(self._controls.status().faults))
        self._command(self._controls.acknowledge, what, who)

    def warm_up(self, method_id: str, who: str) -> None:
        """Holds the zones at a method's starting temperatures."""
        method, setup = self._catalogue.get(method_id)
        heated = {zone.name for zone in self._controls.status().zones if zone.heated}
        setpoints_c = {name: program.start_c for name, program in setup.conditions.zones.items() if name in heated}
        what = say("Standby for {method}", method=method.designation)
        self._command(lambda: self._controls.hold(setpoints_c), what, who)

    def autotune(self, raw: Mapping[str, Any], who: str) -> None:
        values = validate(autotune_fields(self._controls.status()), raw)
        what = say("Autotune of {zone} at {target} °C", zone=zone_label(values["zone"]), target=values["target_c"])
        self._command(lambda: self._controls.autotune(values["zone"], values["target_c"]), what, who)

    def cool_down(self) -> None:
        """The end of a sequence, which is no operator's stop."""
        self._controls.hold({})

    def current(self, run_id: int) -> Run:
        """Never behind the instrument, so that a run is not "running" once the status says "idle"."""
        if self._traces.run(run_id).under_way:
            self.follow()
        return self._traces.run(run_id)

    def live(self, run: Run) -> LiveRun:
        with self._opening:
            if self._live is None or self._live.run_id != run.id:
                basis = self._evaluating.present_basis(run.method)
                method = method_of(run.method, basis.setup)

                def earlier() -> list[Injection]:
                    runs = [one for one in self._evaluating.replicates(run) if not one.excluded and one.id != run.id]
                    revision = self._store.runs.revision
                    return [self._traces.injection(one, revision(one.id), method, basis.setup) for one in runs]

                fields = self._store.runs.revision(run.id).fields
                self._live = LiveRun(run, fields, self._traces.path(run), method, basis, earlier)
            return self._live

    def follow(self) -> Status | None:
        """Brings the records up to date with the instrument, and gives its status."""
        with self._following:
            # In this order: a run is recorded only after the instrument has taken it, so the status is never older.
            runs = self._store.runs.under_way()
            if (status := self.status()) is None:
                return None
            for run in runs:
                if run.key != status.run_key:
                    self._intake.close(run)
                    self._live = None
                elif run.status == "waiting" and status.state == "running":
                    self._mark_running(run)
            if status.run_key and not runs and journal_path(self._store.folder, status.run_key).exists():
                self._adopt(status.run_key)
            return status

    def adopt_strays(self) -> None:
        """Enters the journals that a crash, or a lost database, left without a run."""
        folder = journal_path(self._store.folder, "any").parent
        if not folder.is_dir():
            return
        # Not a glob, which would hold every name in memory at once.
        with os.scandir(folder) as entries:
            names = (os.path.splitext(entry.name) for entry in entries)
            strays = [key for key, suffix in names if suffix == ".journal" and not self._store.runs.has_key(key)]
        for key in sorted(strays):
            self._adopt(key)
            # One at a time, so that replicates find each other.
            self.follow()

    def _adopt(self, key: str) -> None:
        try:
            self._intake.adopt(key)
        except InputError as error:
            _log.warning("A journal was left as it is: %s", error)

    def _mark_running(self, run: Run) -> None:
        with self._store.transaction():
            self._store.runs.set_status(run.id, "running", self._clock.now())

    def _under_way(self, run_id: int) -> Run:
        """A late click on a finished run's page must not reach the next run."""
        run = self._traces.run(run_id)
        if run.key != self._controls.status().run_key:
            raise Conflict(say("Run {id} has already ended", id=run_id))
        return run

    def _halt(self, command: Callable[[], Status]) -> Status:
        with self._commanding:
            self.halted = True
            return command()

    def _command(self, command: Callable[[], Status], what: Message, who: str, run: Run | None = None) -> None:
        command()
        self._note(what, who, run)

    def _note(self, what: Message, who: str, run: Run | None, *, halted: bool = False) -> None:
        """The instrument has already obeyed, so a full disk is no reason to say that it has not."""
        try:
            with self._store.transaction():
                run = run or next(iter(self._store.runs.under_way()), None)
                self._store.audit.add(self._clock.stamp(who), what, run_id=run.id if run else None)
                if halted and self.halted:
                    self.on_halt(who, HALTED)
        except sqlite3.Error as error:
            _log.error("Done, but not entered in the audit trail (%s): %s", error, what)
