"""The laboratory: its parts, wired together, and the thread that keeps them in step with the instrument."""

import logging
import sqlite3
import threading
from pathlib import Path

from edge.lab.accounts import Accounts
from edge.lab.acquisition import Acquisition
from edge.lab.calibrating import Calibrating
from edge.lab.catalogue import Catalogue
from edge.lab.clock import Clock
from edge.lab.credentials import Credentials
from edge.lab.evaluating import Evaluating
from edge.lab.guidance import Guidance
from edge.lab.intake import Intake
from edge.lab.issuing import Issuing
from edge.lab.method_settings import MethodSettings
from edge.lab.publishing.publisher import Publisher
from edge.lab.review import Review
from edge.lab.sequence import Sequencer
from edge.lab.specifications import Specifications
from edge.lab.traces import Traces
from edge.lab.trends import Trends
from edge.realtime.client import Controls
from edge.store.store import Store
from methods.messages import Message, say

_log = logging.getLogger(__name__)
_TICK_S = 0.2
_RETRY_S = 2.0

CANNOT_STORE = say("The data folder cannot be written. Free some space or replace the card; nothing stored is lost.")
_OUT_OF_STEP = say("The records could not be brought up to date. The raw data is safe; the system log has the cause.")


class Lab:
    def __init__(self, folder: Path, controls: Controls) -> None:
        self.store = store = Store(folder)
        self.clock = clock = Clock(store)
        self.catalogue = catalogue = Catalogue(store)
        self.traces = traces = Traces(store)
        self.specifications = Specifications(store, clock, catalogue)
        self.calibrating = calibrating = Calibrating(store, clock, catalogue, traces)
        self.evaluating = evaluating = Evaluating(store, catalogue, traces, calibrating, self.specifications)
        self.method_settings = MethodSettings(store, clock, catalogue, calibrating)
        self.intake = Intake(store, clock, catalogue, traces, calibrating, evaluating)
        self.acquisition = Acquisition(store, clock, catalogue, traces, evaluating, self.intake, controls)
        self.review = Review(store, clock, catalogue, traces, calibrating, evaluating, self.specifications)
        self.publishing = Publisher(store, clock, self.acquisition.status)
        self.issuing = Issuing(store, clock, traces, evaluating, self.publishing.enter_result)
        self.guidance = Guidance(store, clock, catalogue, calibrating, evaluating)
        self.sequence = Sequencer(store, clock, self.intake, self.acquisition, calibrating, self.review)
        self.trends = Trends(store, catalogue)
        self.accounts = Accounts(store, clock)
        self.credentials = Credentials(store, clock, self.accounts)
        self.trouble: Message | None = None

    def tick(self) -> None:
        if status := self.acquisition.follow():
            self.sequence.advance(status)

    def keep(self, stopping: threading.Event) -> None:
        """Ticks until told to stop. A failure is shown to the operator and tried again."""
        recovered = False
        while not stopping.wait(_RETRY_S if self.trouble else _TICK_S):
            try:
                # First, or the sequence would repeat a run that only its journal knows of.
                if not recovered:
                    self.acquisition.adopt_strays()
                    recovered = True
                self.tick()
                self.trouble = None
            except Exception as error:
                if self.trouble is None:
                    _log.exception("The records are out of step with the instrument")
                self.trouble = CANNOT_STORE if isinstance(error, sqlite3.OperationalError | OSError) else _OUT_OF_STEP
