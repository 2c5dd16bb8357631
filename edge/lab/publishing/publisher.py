"""What is entered in the outbox, and the thread that empties it."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import msgspec

from edge.lab.clock import Clock
from edge.lab.errors import Conflict
from edge.lab.publishing.settings import Broker, read_broker
from edge.protocol.export import results_json
from edge.protocol.report import Report
from edge.realtime.client import Unreachable
from edge.realtime.messages import Status
from edge.store.database import encode
from edge.store.records import Run
from edge.store.store import Store
from methods.fields import Values
from methods.messages import Message, say

if TYPE_CHECKING:
    from edge.lab.publishing.link import Link

_log = logging.getLogger(__name__)
_FORMAT = 1
_RESULTS, _STATUS = "results", "status"
_MOST_STATUSES = 1000
_STEP_S = 0.5
_REFRESH_S = 60.0
_LONGEST_RETRY_S = 30.0
_SILENT = Status(state="fault", faults=(Unreachable.message,))
_FAILED = say("Publishing failed and will be tried again; the system log has the cause.")


class Publisher:
    def __init__(self, store: Store, clock: Clock, status: Callable[[], Status | None]) -> None:
        self._store, self._clock, self._status = store, clock, status
        self._link: Link | None = None
        self._entered: object = None
        self._tried: Broker | None = None
        self._retry_at_s = self._refresh_at_s = 0.0
        self._retry_s = _STEP_S
        self.problem: Message | None = None

    @property
    def connected(self) -> bool:
        return self._link is not None

    def broker(self) -> Broker:
        return self._store.documents.get("mqtt", Broker) or Broker()

    def waiting(self) -> int:
        """Results that the broker has not yet taken."""
        return self._store.outbox.count(_RESULTS)

    def save(self, raw: Mapping[str, Any], who: str) -> None:
        with self._store.transaction():
            old = self.broker()
            if (new := read_broker(raw, old)) != old:
                self._store.documents.put("mqtt", new)
                after = {**new.shown(), "password_changed": new.password != old.password}
                self._store.audit.add(self._clock.stamp(who), say("MQTT settings changed"), old=old.shown(), new=after)

    def enter_result(self, run: Run, report: Report) -> None:
        """Called in the approval's transaction, so that both happen or neither."""
        if self.broker().enabled:
            sample = msgspec.json.decode(results_json([report]))["samples"][0]
            self._store.outbox.add(_RESULTS, {"format": _FORMAT, "run": run.group_id, **sample})

    def keep(self, stopping: threading.Event) -> None:
        """On a thread of its own, because a broker may take long to answer."""
        while not stopping.wait(_STEP_S):
            try:
                self.step()
            except Exception:
                if self.problem != _FAILED:
                    _log.exception("Publishing to MQTT failed")
                self._give_up(_FAILED)
        self._disconnect()

    def step(self) -> None:
        if (broker := self.broker()) != self._tried:
            self._disconnect()
            self._tried, self._entered, self.problem = broker, None, None
            self._retry_at_s, self._retry_s = 0.0, _STEP_S
        if not broker.enabled:
            return
        status = self._status() or _SILENT
        if (mark := (status.state, status.run_key, status.faults)) != self._entered:
            self._store.outbox.add(_STATUS, self._status_payload(status), keep=_MOST_STATUSES)
            self._entered, self._refresh_at_s = mark, time.monotonic() + _REFRESH_S
        if time.monotonic() >= self._retry_at_s:
            try:
                self._deliver(broker, status)
            except Conflict as failure:
                self._give_up(failure.message)

    def _deliver(self, broker: Broker, status: Status) -> None:
        if (link := self._link) is None:
            # Imported late, because paho-mqtt is an extra.
            from edge.lab.publishing.link import Link

            link = Link(broker)
            try:
                link.open()
            except Conflict:
                link.close()
                raise
            self._link = link
        # One at a time: that keeps the order, and a crash repeats one message at most.
        while (letter := self._store.outbox.oldest()) and self.broker() == broker:
            link.send(letter.kind, letter.payload, retain=letter.kind == _STATUS)
            self._store.outbox.remove(letter)
        # Fresh temperatures are not worth a write to the card.
        if time.monotonic() >= self._refresh_at_s:
            link.send(_STATUS, encode(self._status_payload(status)), retain=True)
            self._refresh_at_s = time.monotonic() + _REFRESH_S
        link.keep_alive()
        self.problem, self._retry_s = None, _STEP_S

    def _give_up(self, problem: Message) -> None:
        self._disconnect()
        self.problem, self._retry_at_s = problem, time.monotonic() + self._retry_s
        self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)

    def _disconnect(self) -> None:
        if self._link:
            self._link.close()
        self._link = None

    def _status_payload(self, status: Status) -> Values:
        run = self._store.runs.by_key(status.run_key) if status.run_key else None
        return {
            "format": _FORMAT,
            "at": self._clock.now(),
            "clock_set": self._clock.is_set(),
            "simulated": status.simulated,
            "state": status.state,
            "run": run.id if run else None,
            "zones": [
                {key: getattr(zone, key) for key in ("name", "temperature_c", "setpoint_c", "duty")}
                for zone in status.zones
            ],
            "faults": [str(fault) for fault in status.faults],
        }
