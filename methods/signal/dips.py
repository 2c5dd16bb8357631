"""Negative dips, such as an RI detector gives. They are bridged, so that no baseline is drawn down into one."""

from dataclasses import replace

import numpy as np

from methods.signal.cores import Core
from methods.signal.samples import Samples
from methods.signal.scales import Scale
from methods.trace import Floats

_REACH = 30  # sigmas on each side, in which the baseline is looked for
_WIDEST = 10  # sigmas on each side, in which its rims are looked for
_DEEP = 3  # times the unevenness of that baseline


def bridge_dips(samples: Samples, scales: list[Scale], cores: list[Core]) -> Samples | None:
    """None if there is no dip. A dip lies between two cores, since its rims bend down as tops do."""
    if len(cores) < 2:
        return None
    values = None
    edges = [0, *(round(core.centre) for core in cores)]
    lows = np.minimum.reduceat(scales[0].values, edges).tolist()
    for index in range(1, len(cores)):
        beside = min(max(lows[max(0, index - 2) : index]), max(lows[index + 1 : index + 3]))
        if lows[index] > beside - 3 * samples.noise:
            continue
        first, after = edges[index], edges[index + 1] + 1
        bottom = first + int(scales[0].values[first:after].argmin())
        wider = max(cores[index - 1], cores[index], key=lambda core: core.sigma)
        if line := _baseline_above(bottom, wider, scales, samples.noise):
            values = samples.values.copy() if values is None else values
            first = max(0, min(first, bottom - round(_WIDEST * wider.sigma)))
            after = max(after, bottom + round(_WIDEST * wider.sigma))
            _bridge(values[first:after], bottom - first, *line)
    return None if values is None else replace(samples, values=values, dead=samples.dead | (values != samples.values))


def _baseline_above(bottom: int, core: Core, scales: list[Scale], noise: float) -> tuple[float, float] | None:
    """Its level there and its slope, if the bottom is far below even the low points on both sides."""
    scale = core.scale
    point = round(bottom / scale.stride)
    reach = max(16, round(_REACH * core.sigma / scale.stride))
    sides = scale.values[max(0, point - reach) : point], scale.values[point + 1 : point + reach + 1]
    if min(map(len, sides)) < 6:
        return None
    ordered = np.sort(sides[0]), np.sort(sides[1])
    thirds = [side.item(len(side) // 3) for side in ordered]
    slope = (thirds[1] - thirds[0]) / (len(sides[0]) + len(sides[1])) * 2
    for tilt in (0.0, slope):
        left = np.sort(sides[0] + tilt * np.arange(len(sides[0]), 0, -1)) if tilt else ordered[0]
        right = np.sort(sides[1] - tilt * np.arange(1, len(sides[1]) + 1)) if tilt else ordered[1]
        low, middle = (min(side.item(len(side) * share // 100) for side in (left, right)) for share in (20, 35))
        uneven = min(side.item(len(side) // 2) - side.item(len(side) // 5) for side in (left, right))
        if low - scales[0].values[bottom] > _DEEP * uneven + 5 * noise:
            points = np.delete(np.arange(point - len(sides[0]), point + len(sides[1]) + 1), len(sides[0]))
            offsets = (points * scale.stride - bottom).astype(np.float64)
            return _fitted(offsets, scale.values[points], middle, tilt / scale.stride)
    return None


def _fitted(offsets: Floats, values: Floats, level: float, slope: float) -> tuple[float, float]:
    """A rough line, drawn again through the half of the points that lie nearest to it."""
    for _ in range(4):
        near = np.abs(values - level - slope * offsets).argsort(kind="stable")[: len(values) // 2]
        x, y = offsets[near], values[near]
        centred = x - x.mean()
        slope = float(centred @ y / (centred @ centred))
        level = float(y.mean() - slope * x.mean())
    return level, slope


def _bridge(walls: Floats, bottom: int, level: float, slope: float) -> None:
    """From rim to rim, or to where a wall rises through the baseline."""
    line = level + slope * (np.arange(len(walls)) - bottom)
    above = (walls >= line).nonzero()[0]
    place = int(above.searchsorted(bottom))
    start = above[place - 1] if place else int(walls[: bottom + 1].argmax())
    end = above[place] if place < len(above) else bottom + int(walls[bottom:].argmax())
    ends = np.minimum(walls[[start, end]], line[[start, end]])
    walls[start + 1 : end] = np.maximum(walls[start + 1 : end], np.linspace(ends[0], ends[1], end - start + 1)[1:-1])
