"""The trace at ever coarser scales, each with its own noise, so that no peak width has to be given."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from methods.signal.noise import RESOLUTION, Flags, quiet_rms
from methods.signal.samples import Samples
from methods.trace import Floats

_FEWEST_POINTS = 7
SMOOTHING = 1.15  # the standard deviation of a scale's filter, in its own points
_BINOMIAL = np.array([1, 4, 6, 4, 1]) / 16
_BASE = 16  # points: about the base of a peak at its own scale
_QUARTILE = 0.3186  # of the size of a normal deviate
_ENOUGH = 2048  # points, to judge a quartile by


@dataclass(eq=False)
class Scale:
    """Point `i` stands at sample `i * stride`."""

    stride: int
    values: Floats
    noise: float  # of the bend

    def value_at(self, position: float) -> float:
        point = round(position / self.stride)
        return self.values.item(point if point < len(self.values) else -1)

    @cached_property
    def wander(self) -> float:
        """The standard deviation of the change in the baseline's slope over the base of a peak, from point to point.

        It is judged by the quietest quarter of the trace.
        """
        slopes = self.values[1:] - self.values[:-1]
        changes = np.abs(slopes[_BASE:] - slopes[:-_BASE])
        changes = changes[:: 1 + len(changes) // _ENOUGH]
        return np.sort(changes).item(len(changes) // 4) / _QUARTILE if len(changes) >= _BASE else math.inf

    def bend(self, first: int = 0, after: int | None = None) -> Floats:
        """Minus the second difference, so positive at a top. The first is that of point `first + 1`."""
        return _bend(self.values[first:after])


def build_scales(samples: Samples, like: Sequence[Scale] = ()) -> list[Scale]:
    """Measuring the noise at each scale covers any colour of noise, hum and wander alike.

    A retouched trace keeps the noise of the scales `like`.
    """
    scales: list[Scale] = []
    values, stride = samples.values, 1
    # Without noise to dither it, a converter's step looks the same at every scale.
    floor = max(RESOLUTION * 4, 0.15 * samples.quantum if samples.noise < 0.45 * samples.quantum else 0)
    while len(values) >= (24 if scales else _FEWEST_POINTS):
        values = _smooth(values)
        noise = like[len(scales)].noise if like else max(floor, _noise(values, samples.dead[::stride], scales))
        scales.append(Scale(stride, values, noise))
        values, stride = values[::2], stride * 2
    return scales


def _noise(values: Floats, dead: Flags, finer: list[Scale]) -> float:
    bend = _bend(values)
    if 0 < np.count_nonzero(dead) < len(bend) - 16:
        bend = bend[~dead[1:-1]]
    # Few points can be quiet by chance.
    return max(quiet_rms(bend), 0.8 * finer[-1].noise if finer and len(bend) < 400 else 0)


def _smooth(values: Floats) -> Floats:
    """The ends are continued along the line through the points next to them."""
    smooth = np.convolve(values, _BINOMIAL, "same")
    for end, edge in ((0, values[:4]), (-1, values[:-5:-1])):
        a, b, c, _ = edge.tolist()
        slope, level = (c - a) / 2, (5 * a + 2 * b - c) / 6
        smooth[end] = level
        smooth[1 if end == 0 else -2] = (level - slope + 4 * a + 6 * b + 4 * c + edge[3]) / 16
    return smooth


def _bend(values: Floats) -> Floats:
    bend = values[1:-1] * 2
    bend -= values[2:]
    bend -= values[:-2]
    return bend
