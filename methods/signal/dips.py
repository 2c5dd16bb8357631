"""Negative dips, such as an RI detector gives. They are bridged, so that no baseline is drawn down into one."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from methods.signal.cores import Core
from methods.signal.flanks import Interval
from methods.signal.samples import Samples
from methods.signal.scales import Scale

_LEAST_DEPTH = 0.25  # of the lower of its two walls
_Shore = tuple[float, float, float]  # position, level and drift of the baseline beside a disturbance


def bridge_dips(samples: Samples, scales: list[Scale], cores: list[Core], intervals: list[Interval]) -> Samples | None:
    """None if there is no dip. A dip is a valley well below the baseline on both sides of it."""
    values = None
    shores = [index for index, interval in enumerate(intervals) if _is_shore(interval, cores, index)]
    for low, high in pairwise(shores):
        if high - low < 2:
            continue
        front, tail = intervals[low].front, intervals[high].tail
        assert front and tail
        left, right = (
            _shore(front.foot, front.drift, cores[low], scales),
            _shore(tail.foot, tail.drift, cores[high - 1], scales),
        )
        for index in range(low + 1, high):
            if bottom := _bottom(cores[index - 1], cores[index], left, right, scales, samples.noise):
                values = samples.values.copy() if values is None else values
                first, after = round(left[0]), round(right[0]) + 1
                chord = np.linspace(left[1], right[1], after - first)
                above = (values[first:after] >= chord).nonzero()[0]
                place = int(above.searchsorted(bottom - first))
                start, end = above[place - 1] + 1 if place else 0, above[place] if place < len(above) else after - first
                values[first + start : first + end] = chord[start:end]
    return None if values is None else replace(samples, values=values, dead=samples.dead | (values != samples.values))


def _is_shore(interval: Interval, cores: list[Core], index: int) -> bool:
    if index in (0, len(cores)):
        return interval.is_baseline
    return interval.is_baseline and interval.flat_to - interval.flat_from > cores[index - 1].sigma + cores[index].sigma


def _shore(position: float, drift: float, core: Core, scales: list[Scale]) -> _Shore:
    return position, core.value_at(position, scales), drift


def _bottom(before: Core, after: Core, left: _Shore, right: _Shore, scales: list[Scale], noise: float) -> int | None:
    scale = scales[min(before.depth, after.depth)]
    first = int(before.right / scale.stride)
    lowest = first + int(scale.values[first : int(after.left / scale.stride) + 2].argmin())
    position, level = lowest * scale.stride, float(scale.values[lowest])
    if not left[0] < position < right[0]:
        return None
    # A sagging baseline passes under the chord, but not under the lines on which it arrives and leaves.
    chord = left[1] + (right[1] - left[1]) * (position - left[0]) / (right[0] - left[0])
    expected = min(chord, max(shore[1] + shore[2] * (position - shore[0]) for shore in (left, right)))
    wall = min(core.value_at(core.centre, scales) for core in (before, after)) - level
    return position if expected - level > max(_LEAST_DEPTH * wall, 5 * noise) else None
