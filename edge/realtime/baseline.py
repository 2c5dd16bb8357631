"""Whether the detector's baseline is quiet enough to inject."""

from collections import deque
from statistics import linear_regression

from edge.realtime.journal.records import OVERLOAD
from edge.realtime.model import Signal
from methods.messages import Message, say

_BLOCK_S = 1.0
_BLOCKS = 30
_WATCHING = say("Watching the baseline")
_OVERLOADED = say("The detector signal is beyond the converter's range")


class Baseline:
    """Drift is the slope of a line through the last 30 seconds, and noise the peak-to-peak spread about that line."""

    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        self._blocks: deque[tuple[float, float, float, float]] = deque(maxlen=_BLOCKS)  # time, mean, lowest, highest
        self._levels_mv: list[float] = []
        self._block_from_s = 0.0
        self._overloaded = False
        self._judged = False
        self._complaint: Message | None = None

    def add(self, time_s: float, millivolts: float, flags: int) -> None:
        if flags:
            if flags & OVERLOAD:
                self._overloaded = True
                self._blocks.clear()
            return
        self._overloaded = False
        levels_mv = self._levels_mv
        if levels_mv and time_s - self._block_from_s >= _BLOCK_S:
            self._blocks.append((self._block_from_s, sum(levels_mv) / len(levels_mv), min(levels_mv), max(levels_mv)))
            self._judged = False
            levels_mv.clear()
        if not levels_mv:
            self._block_from_s = time_s
        levels_mv.append(millivolts)

    def complaint(self) -> Message | None:
        if self._overloaded:
            return _OVERLOADED
        if len(self._blocks) < _BLOCKS:
            return _WATCHING
        if not self._judged:
            self._complaint, self._judged = self._judge(), True
        return self._complaint

    def _judge(self) -> Message | None:
        blocks, signal = self._blocks, self._signal
        slope_mv_s, _ = linear_regression([block[0] for block in blocks], [block[1] for block in blocks])
        if (drift := abs(60 * slope_mv_s)) > signal.max_drift_mv_min:
            return say(
                "The baseline drifts by {drift:.3g} mV/min; the limit is {limit:.3g}",
                drift=drift * signal.scale,
                limit=signal.max_drift_mv_min * signal.scale,
            )
        highest_mv = max(high_mv - slope_mv_s * time_s for time_s, _, _, high_mv in blocks)
        lowest_mv = min(low_mv - slope_mv_s * time_s for time_s, _, low_mv, _ in blocks)
        if highest_mv - lowest_mv > signal.max_noise_mv:
            return say(
                "The baseline's noise is {noise:.3g} mV; the limit is {limit:.3g}",
                noise=(highest_mv - lowest_mv) * signal.scale,
                limit=signal.max_noise_mv * signal.scale,
            )
        return None
