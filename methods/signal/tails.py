"""The course of a large peak's tail beneath its riders. A Gaussian's logarithm is a parabola, an exponential's a
straight line, and a real peak's turns from the one into the other."""

import math
from dataclasses import dataclass

import numpy as np

from methods.signal.regions import Point
from methods.trace import Floats

_SHARES = np.linspace(0, 1, 33) ** 1.5  # of the length: the points are closest where the tail is highest
_SPACINGS = np.gradient(_SHARES)
_LEAST_FADING = 1e-3  # of the bend, in one step


@dataclass(frozen=True, slots=True)
class Tail:
    """Distances are in seconds, outward from the large peak. Each curve is a list of distances and heights."""

    start: float
    length: float
    step: float  # between the heights that were read before the start
    level: float  # at the start
    fall: float  # the slope of the logarithm over the last step

    def exponential(self) -> list[Point]:
        return self._parabola(self.fall, 0.0)

    def through(self, final: float, may_bend: bool) -> list[Point]:
        mean_fall = math.log(final / self.level) / self.length
        bend = (mean_fall - self.fall) / (self.length + self.step)
        if may_bend and self.fall + bend * (self.step + 2 * self.length) <= 0:
            return self._parabola(self.fall, bend)
        return self._parabola(mean_fall, 0.0)

    def continuing(self, earlier: tuple[float, float, float]) -> list[Point]:
        """From the heights three, two and one steps before the start. A bend that is fading goes on fading."""
        far, middle, near = earlier
        bend = min(0.0, math.log(self.level * middle / near**2) / self.step**2)
        former = math.log(near * far / middle**2) / self.step**2 if far > 0 else 0.0
        if not former * (1 - _LEAST_FADING) < bend < 0:
            return self._parabola(self.fall, bend / 2)
        kept = bend / former
        rate, along = -math.log(kept) / self.step, self.length * _SHARES
        slope, bend = self.fall + bend * self.step / 2 * kept ** (2 / 3), bend * kept
        faded = -np.expm1(-rate * along) / rate
        return self._curve(slope * along + bend * (along - faded) / rate, slope + bend * faded)

    def _parabola(self, fall: float, bend: float) -> list[Point]:
        along = self.length * _SHARES
        return self._curve(along * (fall + bend * (along + self.step)), fall + 2 * bend * along)

    def _curve(self, logarithms: Floats, slopes: Floats) -> list[Point]:
        # Chords would run above the curve, by a twelfth of its second difference on average.
        heights = self.level * np.exp(logarithms) * (1 - np.minimum(0.5, (self.length * _SPACINGS * slopes) ** 2 / 12))
        return list(zip((self.start + self.length * _SHARES).tolist(), heights.tolist(), strict=True))
