"""Opens an instrument's back end and its switched pins."""

import math
from collections.abc import Callable

from edge.realtime.messages import RunPlan
from edge.realtime.model import Instrument
from edge.realtime.playback import Playback
from hal.backends import open_backend
from hal.interfaces import SPI, Backend, Clock, Input, Output, Pull
from hal.mock.backend import MockBackend

# A spike from a switching relay is far shorter than this.
_DEBOUNCE_S = 0.002
_SAFETY_INPUTS = ("emergency_stop", "interlock")


def connect(instrument: Instrument) -> Backend:
    if instrument.simulated:
        return connect_mock(instrument)
    return open_backend(instrument.backend)


def connect_mock(instrument: Instrument, seed: int = 0) -> MockBackend:
    mock = instrument.mock
    backend = MockBackend(instrument.wiring, mock.speed, instrument.mock_dir, mock.auto_inject, seed, mock.wall_clock)
    if recording := mock.recording:
        backend.chromatograph = Playback(recording)
    return backend


class Contact:
    """A debounced input."""

    def __init__(self, pin: Input, active_high: bool, clock: Clock) -> None:
        self._pin = pin
        self._active_high = active_high
        self._clock = clock
        self.active = pin.value == active_high
        self._changed_s = -math.inf

    def poll(self) -> float:
        """For how long it had been at rest, if it has just become active; otherwise zero."""
        if (self._pin.value == self._active_high) == self.active:
            return 0.0
        self._clock.sleep(_DEBOUNCE_S)
        if (self._pin.value == self._active_high) == self.active:
            return 0.0
        self.active = not self.active
        before_s, self._changed_s = self._changed_s, self._clock.monotonic()
        return self._changed_s - before_s if self.active else 0.0


class Hardware:
    """A back end that opens each pin once, however often it is asked for. Whatever can heat is driven low first."""

    def __init__(self, instrument: Instrument, backend: Backend) -> None:
        self.clock = backend.clock
        self.simulated = backend.simulated
        self._backend = backend
        self._outputs = {pin: backend.output(pin) for pin in instrument.low_pins}
        self._inputs: dict[int, Input] = {}
        self._levels = dict.fromkeys(self._outputs, False)
        self.contacts: dict[str, Contact] = {}
        for name, wiring in instrument.wiring.inputs.items():
            # With its wire broken, a safety input is active and any other is at rest.
            pull: Pull = "up" if wiring.active_high == (name in _SAFETY_INPUTS) else "down"
            self.contacts[name] = Contact(self.input(wiring.pin, pull), wiring.active_high, self.clock)

    def spi(self) -> SPI:
        return self._backend.spi()

    def output(self, pin: int, high: bool = False) -> Output:
        if pin not in self._outputs:
            self._outputs[pin] = self._backend.output(pin, high)
        return self._outputs[pin]

    def input(self, pin: int, pull: Pull = "none") -> Input:
        if pin not in self._inputs:
            self._inputs[pin] = self._backend.input(pin, pull)
        return self._inputs[pin]

    def close(self) -> None:
        self._backend.close()

    def switch(self, pin: int | None, high: bool) -> None:
        """Sets one of the instrument's `low_pins`, if it has that one."""
        if pin is not None and self._levels[pin] != high:
            self._outputs[pin].value = self._levels[pin] = high

    def is_active(self, contact: str) -> bool:
        return contact in self.contacts and self.contacts[contact].active

    def load_sample(self, plan: RunPlan, rate_hz: float, last_sample_s: Callable[[], float]) -> None:
        """On a real instrument a person or an autosampler does this, and the injection too."""
        if isinstance(self._backend, MockBackend):
            self._backend.chromatograph.load(plan.method, plan.role, plan.fields, plan.settings)
            if isinstance(self._backend.chromatograph, Playback):
                self._backend.chromatograph.keep_step(rate_hz, last_sample_s)

    def inject_sample(self) -> None:
        """The mock ignores this after its own start contact, but a replay starts afresh, with the run's clock."""
        if isinstance(self._backend, MockBackend):
            self._backend.inject()
            if isinstance(self._backend.chromatograph, Playback):
                self._backend.chromatograph.inject(self.clock.monotonic())
