"""The detector voltage, sample by sample. Pure Python, because the realtime process runs it."""

import math
import random
from array import array
from bisect import bisect_right
from collections.abc import Iterable

from hal.mock.chromatograph.catalogue import recipe_for
from hal.mock.chromatograph.column import Elution, Peak
from hal.mock.chromatograph.detector import CLIP_MV
from hal.mock.chromatograph.recipe import Mixture, Values


class Chromatograph:
    def __init__(self, seed: int = 0) -> None:
        self._chance = random.Random(seed)
        self._phase = self._chance.uniform(0, math.tau)
        self._recipe = recipe_for("")
        self._mixture = Mixture()
        self._elution = Elution(self._recipe.column, ())
        self._peaks: list[Peak] = []
        self._injected_at_s = math.inf

    def load(self, method_id: str, role: str, fields: Values, settings: Values | None = None) -> None:
        """Fits the method's column and detector, flushed clean, and fills the loop with what the fields describe."""
        self._recipe = recipe_for(method_id)
        self._mixture = self._recipe.mix(role, fields, settings or {})
        self._peaks = []
        self._injected_at_s = math.inf

    def inject(self, now_s: float) -> None:
        self._elution = Elution(self._recipe.column, self._mixture.injected(self._chance))
        self._peaks = []
        self._injected_at_s = now_s

    def millivolts(self, now_s: float, oven_c: float | None) -> float:
        """`now_s` never decreases. With no `oven_c` the instrument's own oven follows the method's program."""
        column, detector = self._recipe.column, self._recipe.detector
        run_s = now_s - self._injected_at_s
        if oven_c is None:
            oven_c = column.programmed_c(run_s)
        while self._elution.time_s <= run_s and not self._elution.finished:
            self._peaks = [peak for peak in self._peaks if peak.end_s > run_s] + self._elution.step(oven_c)
        signal = detector.baseline_mv(now_s, oven_c - column.program[0][1], self._phase)
        for peak in self._peaks:
            if peak.start_s < run_s < peak.end_s:
                signal += peak.millivolts(run_s)
        return min(signal + self._chance.gauss(0.0, detector.noise_mv), CLIP_MV)


class Replay:
    """A recorded trace as the detector voltage, interpolated linearly. Its time zero is the injection."""

    def __init__(self, times_s: Iterable[float], millivolts: Iterable[float]) -> None:
        self._times_s, self._millivolts = array("d"), array("d")
        for time_s, level in zip(times_s, millivolts, strict=True):
            if self._times_s and time_s <= self._times_s[-1]:
                raise ValueError(f"the times of a replayed trace must rise, but {time_s} s does not")
            if math.isfinite(level):
                self._times_s.append(time_s)
                self._millivolts.append(level)
        if not self._times_s:
            raise ValueError("a replayed trace needs at least one sample")
        self._injected_at_s = math.inf

    def load(self, method_id: str, role: str, fields: Values, settings: Values | None = None) -> None:
        """Rewinds: every injection gives the same trace."""
        self._injected_at_s = math.inf

    def inject(self, now_s: float) -> None:
        self._injected_at_s = now_s

    def millivolts(self, now_s: float, oven_c: float | None) -> float:
        run_s = now_s - self._injected_at_s
        times_s, levels = self._times_s, self._millivolts
        after = bisect_right(times_s, run_s)
        if after == 0 or after == len(times_s):
            return levels[max(after - 1, 0)]
        share = (run_s - times_s[after - 1]) / (times_s[after] - times_s[after - 1])
        return levels[after - 1] + share * (levels[after] - levels[after - 1])
