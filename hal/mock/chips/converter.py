"""What the emulated converters share: a free-running pace, DRDY, RESET and the integration of the input."""

import math
import random
from collections.abc import Callable

from hal.mock.bus import Chip
from hal.mock.clock import SimulatedClock

# The mean voltage between two times. The end time never decreases.
Signal = Callable[[float, float], float]

_SPORADIC_SHARE = 0.1


class Converter(Chip):
    """A conversion is worked out only when it is read. `pair` is the multiplexer byte that reaches the signal."""

    MODES = (1,)

    def __init__(self, clock: SimulatedClock, faults: set[str], signal: Signal, pair: int, seed: int = 0) -> None:
        super().__init__(clock, faults)
        self.oscillator = 1.0  # its frequency over the nominal one
        self._signal = signal
        self._pair = pair
        self._chance = random.Random(seed)
        self._in_reset = False
        self._stop()
        self.power_up()

    def on_reset_pin(self, high: bool) -> None:
        self._in_reset = not high
        self.power_up()

    def drdy(self) -> bool:
        if self.faults:
            if "drdy_low" in self.faults:
                return False
            if "drdy_stop" in self.faults or "missing" in self.faults:
                return True
        return self._in_reset or self._latest(self._clock.now_s) <= self._last_read

    def _convert_from(self, first_s: float, rate_hz: float) -> None:
        self._first_s = first_s
        self._period_s = 1 / (rate_hz * self.oscillator)
        self._last_read = -1

    def _stop(self) -> None:
        self._convert_from(math.inf, 1.0)

    def _latest(self, at_s: float) -> int:
        """The number of the last finished conversion, or -1."""
        return int((at_s - self._first_s) / self._period_s) if at_s >= self._first_s else -1

    def _input_v(self, number: int, window_s: float, pair: int, noise_at_10_hz_v: float) -> float:
        end_s = self._first_s + number * self._period_s
        noise_v = self._chance.gauss(0.0, noise_at_10_hz_v * math.sqrt(0.1 / window_s))
        return noise_v + (self._signal(end_s - window_s, end_s) if pair == self._pair else 0.0)

    def _strikes(self, fault: str) -> bool:
        return fault in self.faults and self._chance.random() < _SPORADIC_SHARE

    def _with_bit_flipped(self, data: bytes) -> bytes:
        return (int.from_bytes(data) ^ 1 << self._chance.randrange(8 * len(data))).to_bytes(len(data))
