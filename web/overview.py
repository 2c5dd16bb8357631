"""The instrument's state in a few words, for the bar on every page and for the API."""

import sqlite3
from dataclasses import dataclass

from flask import g

from edge.lab.sequence import SequenceState
from edge.realtime.client import Unreachable
from edge.realtime.messages import Status
from edge.store.records import Run
from methods.messages import Message, say
from web.context import lab

_STATES = {
    "idle": say("Idle"),
    "equilibrating": say("Equilibrating"),
    "ready": say("Ready: inject"),
    "running": say("Running"),
    "fault": say("Fault"),
}
RUN_STATES = {
    "valid": say("Valid"),
    "invalid": say("Invalid"),
    "unapproved": say("Not yet approved"),
    "approved": say("Approved"),
    "done": say("Finished"),
    "waiting": say("Waiting for the injection"),
    "running": say("Running"),
    "aborted": say("Aborted"),
    "interrupted": say("Interrupted"),
}


@dataclass(frozen=True)
class Overview:
    status: Status
    answering: bool
    run: Run | None = None
    sequence: SequenceState | None = None
    clock_set: bool = True
    trouble: Message | None = None

    @property
    def label(self) -> Message:
        return _STATES[self.status.state]

    @property
    def warnings(self) -> tuple[Message, ...]:
        return (*self.status.warnings, *filter(None, [self.trouble]))


def overview() -> Overview:
    if "overview" not in g:
        g.overview = _gather()
    found: Overview = g.overview
    return found


def run_state(run: Run) -> str:
    """A key of `RUN_STATES`."""
    return run.status if run.status != "done" or run.valid is None else "valid" if run.valid else "invalid"


def _gather() -> Overview:
    answer = lab().acquisition.status()
    status = answer or Status(state="fault", faults=(Unreachable.message,))
    try:
        run = lab().store.runs.by_key(status.run_key) if status.run_key else None
        return Overview(status, bool(answer), run, lab().sequence.state(), lab().clock.is_set(), lab().trouble)
    except sqlite3.Error:
        # The heaters must stay in view, and in reach, whatever has become of the database.
        return Overview(status, bool(answer), trouble=lab().trouble)
