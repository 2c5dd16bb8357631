"""From the detector's output to the converter's pins: mains hum, divider and level shift."""

import math
from collections.abc import Callable

# Two Gauss points, this share of the window from its middle, integrate a cubic exactly.
_GAUSS_OFFSET = 0.5 / math.sqrt(3)
# Over a shorter window, the middle alone serves for any peak.
_SHORT_WINDOW_S = 0.045


class Cable:
    def __init__(
        self, detector_v: Callable[[float], float], mains_hz: float, divider: float = 1.0, offset_v: float = 0.0
    ) -> None:
        self.hum_v = 5e-6  # amplitude, at the detector's output
        self._detector_v = detector_v
        self._mains_rad_s = math.tau * mains_hz
        self._divider = divider
        self._offset_v = offset_v
        self._asked_s = -math.inf

    def mean_v(self, start_s: float, end_s: float) -> float:
        window_s, middle_s, omega = end_s - start_s, (start_s + end_s) / 2, self._mains_rad_s
        if window_s < _SHORT_WINDOW_S:
            volts = self._at(middle_s)
        else:
            volts = (self._at(middle_s - _GAUSS_OFFSET * window_s) + self._at(middle_s + _GAUSS_OFFSET * window_s)) / 2
        volts += self.hum_v * (math.cos(omega * start_s) - math.cos(omega * end_s)) / (omega * window_s)
        return volts / self._divider + self._offset_v

    def _at(self, time_s: float) -> float:
        # Windows can overlap, but the detector's time must not run backwards.
        if time_s > self._asked_s:
            self._asked_s = time_s
        return self._detector_v(self._asked_s)
