"""From the converter's conversions to samples of the detector's signal."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from edge.realtime.journal.records import CORRUPT, LOST, OVERLOAD
from edge.realtime.model import Instrument
from hal.chips import ADC_CHIPS, open_adc
from hal.drivers import readings
from hal.interfaces import ADC, Backend

_USUAL_RATE_HZ = 10.0
# A slower converter takes longer to start, and control waits meanwhile.
_SLOWEST_CONVERTER_HZ = 10
_FASTEST_CONVERTER_HZ = 100
# A slow converter leaves more time to fetch each conversion, which is worth a somewhat higher rate than was asked for.
_ACCEPTABLE_EXCESS = 1.25
_PATIENCE_S = 2.0

Sink = Callable[[float, float, int], None]  # time on the clock, the detector's millivolts (NaN if lost), flags


class Pace(NamedTuple):
    """One sample for every `step` conversions: the weighted mean of the latest ones."""

    converter_hz: float
    step: int
    weights: tuple[float, ...]

    @property
    def rate_hz(self) -> float:
        return self.converter_hz / self.step


def choose_pace(chip: str, mains_hz: int, rate_hz: float, excess: float = _ACCEPTABLE_EXCESS) -> Pace:
    """At least `rate_hz`, and blind to the mains frequency."""
    paces = []
    for converter_hz in ADC_CHIPS[chip].RATES_HZ:
        usable = _rejects_mains(chip, converter_hz, mains_hz) or converter_hz == _FASTEST_CONVERTER_HZ
        if usable and max(_SLOWEST_CONVERTER_HZ, rate_hz) <= converter_hz <= _FASTEST_CONVERTER_HZ:
            step = int(converter_hz / rate_hz + 1e-9)
            paces.append(Pace(converter_hz, step, _weights(chip, converter_hz, step, mains_hz)))
    return min(paces, key=lambda pace: (max(pace.rate_hz / rate_hz, excess), pace.converter_hz))


def _rejects_mains(chip: str, rate_hz: float, mains_hz: int) -> bool:
    """A mean over whole mains cycles does, and so does the ADS1263's FIR filter."""
    return mains_hz % rate_hz == 0 or (chip == "ads1263" and rate_hz <= 20)


def _weights(chip: str, converter_hz: float, step: int, mains_hz: int) -> tuple[float, ...]:
    taps = [1.0]
    if not _rejects_mains(chip, converter_hz, mains_hz) and mains_hz * step % converter_hz:
        # The shortest filter with a zero at the mains frequency. Its taps are all positive, so it cannot ring.
        turn = mains_hz / converter_hz
        taps = [1.0, 1.0] if turn == 0.5 else [1.0, -2 * math.cos(math.tau * turn), 1.0]
    weights = [sum(taps[max(0, place - step + 1) : place + 1]) for place in range(step + len(taps) - 1)]
    return tuple(weight / sum(weights) for weight in weights)


class Acquisition:
    """A sample that lacks any of its conversions is lost: nothing is estimated."""

    def __init__(self, instrument: Instrument, backend: Backend, sink: Sink) -> None:
        self.pace = choose_pace(instrument.adc.chip, instrument.wiring.mains_hz, _USUAL_RATE_HZ)
        self.fault: str | None = None  # the driver's code, once no good conversion has come for a while
        self.samples = self.lost_samples = 0
        self.last_sample_s = 0.0
        self._instrument = instrument
        self._backend = backend
        self._clock = backend.clock
        self._sink = sink
        self._adc = self._open()
        self._started = False
        self._window: deque[tuple[float, float, int]] = deque()
        self._index = -1
        self._good_s = 0.0

    @property
    def full_scale_mv(self) -> float:
        return 1000 * self._adc.full_scale_v * self._instrument.wiring.divider

    def set_rate(self, rate_hz: float) -> None:
        """A replay keeps as close as it can to its file's rate, whatever is asked."""
        chip, mains_hz = self._instrument.adc.chip, self._instrument.wiring.mains_hz
        recording = self._instrument.mock.recording
        pace = (
            choose_pace(chip, mains_hz, recording.rate_hz, 1.0) if recording else choose_pace(chip, mains_hz, rate_hz)
        )
        before, self.pace = self.pace, pace
        self._window = deque(maxlen=len(pace.weights))
        if pace.converter_hz != before.converter_hz:
            self._adc, self._started = self._open(), False

    @property
    def needs_start(self) -> bool:
        return not self._started and self.fault is None

    def recover(self) -> None:
        if self.fault:
            self.fault, self._started = None, False

    def start(self) -> None:
        """Blocks for about a second, or up to three if the chip is faulty."""
        try:
            self._adc.start()
        except readings.ChipError as error:
            self.fault = error.code
            return
        self._started = True
        self._window = deque(maxlen=len(self.pace.weights))
        self._index = -1
        self._good_s = self._clock.monotonic()

    def wait(self, timeout_s: float) -> None:
        """Returns after the next conversion, or the timeout."""
        if not self._started:
            self._clock.sleep(timeout_s)
        elif (conversion := self._adc.read(timeout_s)) is not None:
            self._take(conversion)

    def catch_up(self) -> None:
        """Called between other transfers on the bus, so that they never cost a conversion."""
        if self._started and self._clock.monotonic() >= self._adc.due_s:
            self.wait(0.0)

    def _open(self) -> ADC:
        return open_adc(self._backend, replace(self._instrument.adc, rate_hz=self.pace.converter_hz))

    def _take(self, conversion: readings.Sample) -> None:
        period_s = 1 / self.pace.converter_hz
        middle_s = conversion.time_s - period_s / 2
        while self._index + 1 < conversion.index:
            self._add(middle_s - (conversion.index - self._index - 1) * period_s, math.nan, LOST)
        if conversion.volts is not None:
            self._good_s = conversion.time_s
            wiring = self._instrument.wiring
            millivolts = 1000 * (conversion.volts - wiring.offset_v) * wiring.divider
            self._add(middle_s, millivolts, OVERLOAD if conversion.overload else 0)
            return
        self._add(middle_s, math.nan, LOST if conversion.fault == readings.NO_DATA else CORRUPT)
        if conversion.time_s - self._good_s > _PATIENCE_S:
            self.fault = self.fault or conversion.fault

    def _add(self, time_s: float, millivolts: float, flags: int) -> None:
        self._index += 1
        window, weights = self._window, self.pace.weights
        if len(weights) > 1:
            window.append((time_s, millivolts, flags))
            if (self._index + 1) % self.pace.step or len(window) < len(weights):
                return
            time_s, millivolts = (window[0][0] + time_s) / 2, 0.0
            for weight, (_, part_mv, part_flags) in zip(weights, window, strict=True):
                millivolts += weight * part_mv
                flags |= part_flags
        self.samples += 1
        self.last_sample_s = time_s
        self.lost_samples += bool(flags & (LOST | CORRUPT))
        self._sink(time_s, millivolts, flags)
