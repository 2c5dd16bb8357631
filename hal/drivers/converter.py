"""What the converters share: following their pace, and judging a code."""

from hal.drivers.device import explain_settings
from hal.drivers.readings import CORRUPT, DRDY_STUCK, NO_DATA, ChipError, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hal.interfaces import Clock, Input, Output

# As a share of the period. It exceeds the 2 % by which an on-chip oscillator may run fast.
_POLL_STEP = 0.025
# Linux oversleeps by about half of this, and a look that is never early cannot find the phase.
_SHORTEST_STEP_S = 2e-4
# Calibration and the input stage can make a converter saturate short of its last code.
_OVERLOAD_SHARE = 0.98


def require(name: str, value: float, allowed: "tuple[float, ...]") -> None:
    if value not in allowed:
        raise ValueError(f"{name} {value} is not one of " + ", ".join(f"{item:g}" for item in allowed))


def input_pair(positive: int, negative: int, inputs: int) -> int:
    """The multiplexer byte. A negative input of -1 is AINCOM, which both chips number after their last input."""
    require("positive input", positive, tuple(range(inputs)))
    require("negative input", negative, tuple(pin for pin in range(-1, inputs) if pin != positive))
    return positive << 4 | (inputs if negative < 0 else negative)


class Converter:
    """DRDY is polled, and stays low over unread conversions, so only the clock can tell how many were missed.

    The time of the last conversion is carried forward by the nominal period, and corrected whenever a look at DRDY
    contradicts it.
    """

    _settings: bytes

    def __init__(
        self, drdy: "Input", reset: "Output", clock: "Clock", rate_hz: float, full_scale_v: float, bits: int
    ) -> None:
        self.rate_hz = rate_hz
        self.full_scale_v = full_scale_v
        self.due_s = 0.0
        self._drdy = drdy
        self._reset = reset
        self._clock = clock
        self._bits = bits
        self._volts_per_code = full_scale_v / (1 << bits - 1)
        self._overload_v = _OVERLOAD_SHARE * full_scale_v
        self._period_s = 1 / rate_hz
        self._step_s = max(_POLL_STEP / rate_hz, _SHORTEST_STEP_S)
        self._patience_s = max(0.5, 3 / rate_hz)
        self._restart()

    def start(self) -> None:
        self._reset.value = False
        self._clock.sleep(0.001)
        self._reset.value = True
        self._clock.sleep(0.02)
        self._configure()
        first = self._first_conversion()
        if isinstance(first, str) and first not in (CORRUPT, DRDY_STUCK):  # a stall of the host can cause these two
            raise ChipError(first)
        if isinstance(first, tuple):
            self._last_code = self._signed(first[0])

    def read(self, timeout_s: float) -> "Sample | None":
        clock = self._clock
        now_s = clock.monotonic()
        deadline_s = now_s + timeout_s
        while True:
            if now_s < self.due_s:
                if deadline_s < self.due_s:
                    clock.sleep(deadline_s - now_s)
                    return None
                clock.sleep(self.due_s - now_s)
                now_s = clock.monotonic()
            sample = None if self._drdy.value else self._take()
            if sample is not None:
                return sample
            self._unready_s = now_s
            self.due_s = now_s + self._step_s
            overdue = int((now_s - self._edge_s) / self._period_s - 0.5)
            if overdue > 0 and now_s - self._heard_s > self._patience_s:
                self._advance(self._edge_s + overdue * self._period_s)
                return Sample(self._index, self._edge_s, None, False, self._check_settings() or NO_DATA)

    def _configure(self) -> None:
        """Takes a freshly reset chip to where its next DRDY brings data."""
        raise NotImplementedError

    def _fetch(self) -> "tuple[int, bool] | str | None":
        """The unsigned code and the chip's own overload alarm, or a fault, or None if the chip has nothing new."""
        raise NotImplementedError

    def _read_settings(self) -> bytearray:
        raise NotImplementedError

    def _check_settings(self) -> "str | None":
        found = self._read_settings()
        return None if found == self._settings else explain_settings(found, self._read_settings())

    def _first_conversion(self) -> "tuple[int, bool] | str":
        """It is not passed on: it sets the phase, and the level by which a zero is judged."""
        deadline_s = self._clock.monotonic() + self._patience_s + 0.3
        unready_s = None
        latest: "tuple[int, bool] | str" = NO_DATA
        while True:
            self._restart()
            found = None if self._drdy.value else self._fetch()
            if found is None:
                unready_s = self._edge_s
            elif unready_s is not None and self._edge_s - unready_s < 1.5 * self._step_s:
                return found
            else:  # the host stalled and missed the edge, so try the next one
                latest = found
            if self._edge_s > deadline_s:
                return latest
            self._clock.sleep(self._step_s / 2)

    def _restart(self) -> None:
        self._index = -1
        self._edge_s = self._heard_s = self._unready_s = self._clock.monotonic()
        self.due_s = self._edge_s + self._period_s - self._step_s
        self._last_code = 0
        self._usual_step = 0.0

    def _take(self) -> "Sample | None":
        clock, period_s = self._clock, self._period_s
        now_s = clock.monotonic()
        expected_s = self._edge_s + period_s
        late_s = self._unready_s - expected_s - 2 * self._step_s
        if late_s > 0:  # too late to be drift: that conversion went by, and the phase still holds
            expected_s += (late_s // period_s + 1) * period_s
        edge_s = min(max(expected_s, self._unready_s), now_s)
        if now_s - edge_s >= period_s:
            edge_s += (now_s - edge_s) // period_s * period_s
            clock.sleep(edge_s + self._step_s - now_s)  # that edge was not seen, so be sure that it has passed
        found = self._fetch()
        if found is None:
            return None
        self._advance(edge_s)
        self._heard_s = edge_s
        if clock.monotonic() > self.due_s:  # the next conversion may have landed during the transfer
            found = self._check_settings() or CORRUPT
        if isinstance(found, str):
            return Sample(self._index, edge_s, None, False, found)
        code = self._signed(found[0])
        if self._is_dropout(code):
            return Sample(self._index, edge_s, None, False, CORRUPT)
        volts = code * self._volts_per_code
        return Sample(self._index, edge_s, volts, found[1] or abs(volts) >= self._overload_v, None)

    def _advance(self, edge_s: float) -> None:
        self._index += max(1, round((edge_s - self._edge_s) / self._period_s))
        self._edge_s = edge_s
        self.due_s = edge_s + self._period_s - self._step_s

    def _signed(self, code: int) -> int:
        return code - (code >> self._bits - 1 << self._bits)

    def _is_dropout(self, code: int) -> bool:
        """All zeros or all ones is data only if the signal was already within reach of zero."""
        if -1 <= code <= 0 and abs(self._last_code) > 8 + 8 * self._usual_step:
            return True
        self._usual_step += (abs(code - self._last_code) - self._usual_step) / 16
        self._last_code = code
        return False
