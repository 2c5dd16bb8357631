"""The queue of runs, and working through it unattended."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import replace

from edge.lab.acquisition import HALTED, Acquisition
from edge.lab.calibrating import Calibrating
from edge.lab.clock import Clock
from edge.lab.errors import Conflict, NotFound
from edge.lab.intake import Intake
from edge.lab.review import Review
from edge.realtime.client import Unreachable
from edge.realtime.messages import Busy, Status
from edge.store.records import QueueItem, Run
from edge.store.store import Store
from methods.fields import Field, Values, validate
from methods.messages import InputError, Message, say
from methods.method import Role

MAX_ITEMS = 1000
_INJECTIONS = {
    "contact": say("Autosampler, or by hand"),
    "valve": say("Gas valve, as soon as ready"),
}
_STANDBYS = {"hold": say("Keep the temperatures"), "off": say("Switch the heaters off")}
OPTION_FIELDS = (
    Field("injection", say("Injection"), "choice", default="contact", choices=_INJECTIONS),
    Field("repeat_every_min", say("Repeat every"), unit="min", required=False, minimum=1, maximum=7 * 24 * 60),
    Field("pause_on_failure", say("Pause when a check fails"), "flag", default=True),
    Field("standby", say("At the end"), "choice", default="hold", choices=_STANDBYS),
)


class SequenceState(Struct, frozen=True, kw_only=True):
    mode: Literal["stopped", "running", "paused"] = "stopped"
    reason: Message | None = None  # for the pause
    options: Values = {}
    operator: str = ""
    # Intervals are timed on the instrument's clock, which starts again with the realtime process.
    boot_id: str = ""
    round_started_s: float = 0.0
    unchecked_run_id: int | None = None
    made_standards_for: tuple[str, ...] = ()  # methods, until their next sample
    newest_run_id: int = 0  # when it last started, or started a run

    @property
    def next_round_s(self) -> float | None:
        every_min = self.options.get("repeat_every_min")
        return self.round_started_s + 60 * every_min if every_min else None


class Sequencer:
    def __init__(
        self,
        store: Store,
        clock: Clock,
        intake: Intake,
        acquisition: Acquisition,
        calibrating: Calibrating,
        review: Review,
    ) -> None:
        self._store, self._clock, self._intake = store, clock, intake
        self._acquisition, self._calibrating, self._review = acquisition, calibrating, review
        acquisition.on_halt = self.pause

    def state(self) -> SequenceState:
        return self._store.documents.get("sequence", SequenceState) or SequenceState(
            options=validate(OPTION_FIELDS, {})
        )

    def items(self) -> list[QueueItem]:
        return self._store.queue.items()

    def add(self, orders: Sequence[Mapping[str, Any]], who: str) -> list[int]:
        """All or none. Each is what starts a run."""
        with self._store.transaction():
            items = [self._item(raw) for raw in orders]
            if len(self.items()) + len(items) > MAX_ITEMS:
                raise Conflict(say("A sequence holds at most {most} runs: remove some", most=MAX_ITEMS))
            self._note(say("Runs added to the sequence: {count}", count=len(items)), who)
            return [self._store.queue.append(item) for item in items]

    def change(self, item_id: int, raw: Mapping[str, Any], who: str) -> None:
        with self._store.transaction():
            old = self.queued(item_id)
            new = replace(self._item(raw), id=item_id)
            self._store.queue.update(new)
            self._note(say("Sequence changed"), who, old, new)

    def move(self, item_id: int, position: int, who: str) -> None:
        """`position` counts from 0 among the runs that are still queued."""
        with self._store.transaction():
            item, items = self.queued(item_id), self.items()
            queued = [one.id for one in items if one.run_id is None and one.id != item_id]
            queued.insert(min(max(0, position), len(queued)), item_id)
            self._store.queue.reorder([*(one.id for one in items if one.run_id), *queued])
            self._note(say("Sequence changed"), who, item, {"position": position})

    def remove(self, item_id: int, who: str) -> None:
        with self._store.transaction():
            self._note(say("Sequence changed"), who, self.item(item_id))
            self._store.queue.remove(item_id)

    def clear(self, who: str) -> None:
        """Empties the list and ends the sequence. A run under way goes on."""
        with self._store.transaction():
            for item in self.items():
                self._store.queue.remove(item.id)
            self._put(SequenceState(options=self.state().options))
            self._note(say("Sequence cleared"), who)

    def set_options(self, raw: Mapping[str, Any], who: str) -> None:
        options = validate(OPTION_FIELDS, raw)
        with self._store.transaction():
            state = self.state()
            if options != state.options:
                self._note(say("Sequence changed"), who, state.options, options)
                self._put(replace(state, options=options))

    def start(self, who: str) -> None:
        """Starts it, or goes on after a pause."""
        if (status := self._acquisition.status()) is None:
            raise Unreachable
        with self._store.transaction():
            state, items = self.state(), self.items()
            if state.mode == "running" and not self._acquisition.halted:
                return
            if not any(item.run_id is None for item in items) and state.mode == "stopped":
                if not items or state.next_round_s is None:
                    raise Conflict(say("No run is queued: add one first"))
                self._queue_again(items)
            if state.mode == "stopped" or state.boot_id != status.boot_id:
                state = replace(state, round_started_s=status.uptime_s)
            self._acquisition.halted = False
            newest = self._store.runs.newest()
            state = replace(state, boot_id=status.boot_id, newest_run_id=newest.id if newest else 0)
            self._put(replace(state, mode="running", reason=None, operator=who))
            self._note(say("Sequence started"), who)

    def pause(self, who: str, reason: Message = say("Paused by the operator.")) -> None:
        """A run under way goes on."""
        with self._store.transaction():
            if (state := self.state()).mode == "running":
                self._put(replace(state, mode="paused", reason=reason))
                self._note(say("Sequence paused: {reason}", reason=reason), who)

    def advance(self, status: Status) -> None:
        """One step, after the records have been brought up to date with `status`."""
        if self.state().mode == "stopped":
            return
        with self._store.transaction():
            self._claim_recovered_run()
            if self._store.runs.under_way() and not self._acquisition.halted:
                return
            reason = self._check_last_run() or self._obstacle(status)
            if reason is None and self.state().mode == "running":
                reason = self._go_on(status)
            if reason:
                self.pause(self.state().operator, reason)

    def item(self, item_id: int) -> QueueItem:
        for item in self.items():
            if item.id == item_id:
                return item
        raise NotFound(say("That run is no longer in the sequence: look at the list again"))

    def queued(self, item_id: int) -> QueueItem:
        if (item := self.item(item_id)).run_id is not None:
            raise Conflict(say("That run has already started: correct it on its own page"))
        return item

    def _obstacle(self, status: Status) -> Message | None:
        if self._acquisition.halted:
            return HALTED
        if status.boot_id != self.state().boot_id:
            return say("The instrument restarted, and its heaters are off.")
        return status.faults[0] if status.faults else None

    def _check_last_run(self) -> Message | None:
        state = self.state()
        run = self._store.runs.get(state.unchecked_run_id or 0)
        if run is None or run.under_way:
            return None
        self._put(replace(state, unchecked_run_id=None))
        if run.status != "done":
            self._queue_again([item for item in self.items() if item.run_id == run.id])
            return say("Run {id} did not finish, and is queued again.", id=run.id)
        if not state.options["pause_on_failure"]:
            return None
        view = self._review.view(run.id)
        if view.trouble or not (view.result or view.role.calibrates):
            return say("Run {id} could not be evaluated.", id=run.id)
        if view.result:
            checks = view.result.outcome.checks if view.result.outcome.complete else ()
        else:
            checks = view.calibration.calibration.checks if view.calibration else ()
        failed = list({check.id: check.label for check in checks if check.invalidates}.values())
        return say("Run {id} failed a check: {checks}.", id=run.id, checks=failed) if failed else None

    def _go_on(self, status: Status) -> Message | None:
        state, items = self.state(), self.items()
        if item := next((item for item in items if item.run_id is None), None):
            try:
                with self._store.transaction():
                    self._start(item, state)
            except (Busy, Unreachable):
                pass
            except InputError as error:
                return error.message
        elif state.next_round_s is None or not items:
            if state.options["standby"] == "off":
                self._acquisition.cool_down()
            self._put(SequenceState(options=state.options))
            self._note(say("Sequence finished"), state.operator)
        elif status.uptime_s >= state.next_round_s:
            # A round that ran over does not make the following ones hurry.
            on_time = status.uptime_s - state.next_round_s < 60
            self._put(replace(state, round_started_s=state.next_round_s if on_time else status.uptime_s))
            self._queue_again(items)
        return None

    def _start(self, item: QueueItem, state: SequenceState) -> None:
        raw = _raw(item)
        role = self._intake.order(raw).role
        due = not role.calibrates and item.method in state.made_standards_for
        if due and self._calibrating.is_being_made(item.method):
            self._calibrating.put_in_force(item.method, state.operator)
        run = self._acquisition.start_now(
            raw,
            state.operator,
            inject_when_ready=state.options["injection"] == "valve",
            unless_halted=True,
            # Each round is another sample under the same name.
            reopens=state.next_round_s is None,
        )
        self._link(item, run, state, role)

    def _claim_recovered_run(self) -> None:
        """A crash can fall between starting a run and noting it. A repeat would put later vials out of step."""
        state, run = self.state(), self._store.runs.newest()
        if state.mode != "running" or run is None or run.id <= state.newest_run_id:
            return
        recording = self._store.runs.recording(run.id)
        item = next((item for item in self.items() if item.run_id is None), None)
        entered = (run.method, run.role, self._store.runs.revision(run.id, 1).fields)
        if item and (item.method, item.role, item.fields) == entered and not (recording and recording.second_hand):
            self._link(item, run, state, self._intake.order(_raw(item)).role)
        else:
            self._put(replace(state, newest_run_id=run.id))

    def _link(self, item: QueueItem, run: Run, state: SequenceState, role: Role) -> None:
        self._store.queue.update(replace(item, run_id=run.id))
        made_for = state.made_standards_for
        if role.kind != "system":
            made_for = tuple(method for method in made_for if method != item.method)
        if role.kind == "standard":
            made_for += (item.method,)
        self._put(replace(state, unchecked_run_id=run.id, newest_run_id=run.id, made_standards_for=made_for))

    def _queue_again(self, items: Sequence[QueueItem]) -> None:
        for item in items:
            self._store.queue.update(replace(item, run_id=None))

    def _item(self, raw: Mapping[str, Any]) -> QueueItem:
        order = self._intake.order(raw)
        return QueueItem(method=order.method.id, role=order.role.key, fields=order.fields)

    def _put(self, state: SequenceState) -> None:
        self._store.documents.put("sequence", state)

    def _note(self, what: Message, who: str, old: object = None, new: object = None) -> None:
        self._store.audit.add(self._clock.stamp(who), what, old=old, new=new)


def _raw(item: QueueItem) -> Values:
    return {"method": item.method, "role": item.role, **item.fields}
