"""Plays a recording to the mock's converter."""

import math
from array import array
from collections.abc import Callable

from edge.realtime.model import Recording
from hal.mock.chromatograph import Replay


class Playback(Replay):
    """Holds one level for each sample, in step with the converter, as a synchronised signal generator would.

    Out of step, each sample would blend two of the file's points, which changes the noise and the peaks' limits.
    """

    def __init__(self, recording: Recording) -> None:
        times_s = array("d", recording.times_s)
        super().__init__(times_s, array("d", recording.millivolts))
        self._first_s = times_s[0]
        self._period_s = 1 / recording.rate_hz
        self._last_sample_s: Callable[[], float] = float
        self._grid_s = 0.0

    def keep_step(self, rate_hz: float, last_sample_s: Callable[[], float]) -> None:
        self._period_s, self._last_sample_s = 1 / rate_hz, last_sample_s

    def inject(self, now_s: float) -> None:
        """Early or late by under a sample. A file that starts at the injection gives its first point first."""
        self._grid_s = self._last_sample_s()
        first_sample_s = self._nearest_sample_s(now_s + self._period_s / 2)
        samples_before = max(0, math.ceil(self._first_s / self._period_s - 1.001))
        super().inject(first_sample_s + samples_before * self._period_s - self._first_s)

    def millivolts(self, now_s: float, oven_c: float | None) -> float:
        return super().millivolts(self._nearest_sample_s(now_s), oven_c)

    def _nearest_sample_s(self, time_s: float) -> float:
        return self._grid_s + round((time_s - self._grid_s) / self._period_s) * self._period_s
