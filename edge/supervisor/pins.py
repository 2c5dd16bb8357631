"""A pin keeps its level when its process dies, so another process has to drive it low."""

import os
import signal
import sys

from edge.realtime.model import Instrument
from hal.backends import open_backend
from hal.interfaces import Backend, BackendError
from hal.mock.backend import MockBackend
from hal.wiring import Wiring
from methods.messages import InputError, verbatim

_PATIENCE_S = 5


def open_pins(instrument: Instrument) -> Backend:
    """Loads the back end and claims nothing."""
    if instrument.simulated:
        return MockBackend(Wiring(), state_dir=instrument.mock_dir)
    try:
        return open_backend(instrument.backend)
    except BackendError as error:
        raise InputError(verbatim(str(error)), place="backend") from None


def drive_low(instrument: Instrument, backend: Backend) -> list[str]:
    """Why any pin could not be driven. One that fails does not keep the others high."""
    failures = []
    for pin in instrument.low_pins:
        try:
            backend.output(pin)
        except BackendError as error:
            failures.append(str(error))
    return failures


def drive_low_and_let_go(instrument: Instrument, backend: Backend) -> None:
    """In a fork, whose end frees the pins for the next realtime process. The libraries are loaded, so it is quick."""
    if child := os.fork():
        os.waitpid(child, 0)
        return
    try:
        signal.alarm(_PATIENCE_S)
        for failure in drive_low(instrument, backend):
            print(f"peakpi: {failure}", file=sys.stderr, flush=True)
    finally:
        os._exit(0)
