"""A sample's trace as bands, valleys and stretches of bare baseline.

Each group is a hump of unresolved compounds, so a table of single peaks says little about it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from methods.signal import smoothed
from methods.trace import Floats, Trace

STEP_S = 0.5
_SMOOTHING_S = 3.0
_FLAT_S = 30.0  # longer than the top of a band or the bottom of a valley
_WINDOW = int(_FLAT_S / STEP_S) + 1
# Over that time, this share of the cyclohexane height is the slope of the drift that 8.5 allows.
_DRIFT_SHARE = 0.01 * _FLAT_S / 1500
_LONGEST_TOP_S = 120.0
_LONGEST_S = 3 * 3600.0


@dataclass(frozen=True)
class Stretch:
    """Indices, both inside."""

    first: int
    last: int


class Profile:
    """The smoothed signal on an even grid. `flattened` is the same without its steady drift."""

    def __init__(self, trace: Trace, noise: float, cyclohexane_height: float, until_s: float) -> None:
        self.time_s = np.arange(max(trace.time_s[0], -_FLAT_S), min(trace.time_s[-1], until_s, _LONGEST_S), STEP_S)
        self.signal: Floats = np.interp(self.time_s, trace.time_s, smoothed(trace, _SMOOTHING_S).signal)
        # Bands fall as much as they rise, so the middle slope is the baseline's.
        self.drift_per_s = float(np.median(self.signal[_WINDOW:] - self.signal[:-_WINDOW])) / (_WINDOW * STEP_S)
        self.flattened: Floats = self.signal - self.drift_per_s * self.time_s
        self._ranges = np.ptp(sliding_window_view(np.pad(self.flattened, _WINDOW // 2, "edge"), _WINDOW), axis=1)
        # The quietest stretches show the pump's pulsation and slow noise, which `noise` leaves out.
        quiet = float(np.percentile(self._ranges, 8))
        self.tolerance = max(_DRIFT_SHARE * cyclohexane_height, 2 * noise, 3 * quiet)

    @staticmethod
    def can_be_made(trace: Trace, until_s: float) -> bool:
        known_s = trace.time_s[
            np.isfinite(trace.signal) & (trace.time_s >= 0) & (trace.time_s < min(until_s, _LONGEST_S))
        ]
        return len(known_s) > 2 and bool(known_s[-1] - known_s[0] > 2 * _FLAT_S)

    def index(self, time_s: float) -> int:
        return min(int(np.searchsorted(self.time_s, time_s)), len(self.time_s) - 1)

    @cached_property
    def flats(self) -> list[Stretch]:
        return _stretches(self._ranges <= self.tolerance)

    @cached_property
    def apexes(self) -> list[int]:
        """The crest of a slowly bowed baseline is none."""
        long_flats = [flat for flat in self.flats if (flat.last - flat.first) * STEP_S > _LONGEST_TOP_S]
        crests = _crests(self.flattened, 2 * self.tolerance)
        return [crest for crest in crests if not any(flat.first <= crest <= flat.last for flat in long_flats)]

    @cached_property
    def valleys(self) -> list[int]:
        return _crests(-self.flattened, self.tolerance)


def _stretches(inside: NDArray[np.bool_]) -> list[Stretch]:
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return [Stretch(int(first), int(beyond) - 1) for first, beyond in edges.reshape(-1, 2)]


def _crests(signal: Floats, prominence: float) -> list[int]:
    """The maxima from which the signal falls by `prominence` on both sides."""
    crests: list[int] = []
    values = signal.tolist()
    rising, extreme = False, 0
    for index, value in enumerate(values):
        beyond = value - values[extreme] if rising else values[extreme] - value
        if beyond > 0:
            extreme = index
        elif -beyond > prominence:
            if rising:
                crests.append(extreme)
            rising, extreme = not rising, index
    return crests
