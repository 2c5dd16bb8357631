"""Follows each peak down to where the trace runs parallel to its own drift."""

import math
from dataclasses import dataclass
from itertools import accumulate

from methods.signal.cores import Core
from methods.signal.noise import median
from methods.signal.scales import Scale
from methods.trace import Floats

FLAT = 5e-4  # of a flank's steepest slope; an exponential tail cut there loses 0.3 % of the area
_LEVEL_ENOUGH = 3e-3  # likewise, to tell a stretch of baseline from a valley
_MOSTLY_DOWN = 0.9
_DYING = 0.7
_GENTLE = 0.005
_REACH = 12  # sigmas, over which the drift beside a peak is first judged
_SLOPE_NOISE = 1.0  # relative to the noise of the bend


@dataclass(slots=True)
class Flank:
    """Positions are in samples, and slopes are per sample, forward in time."""

    foot: float  # where it has flattened out
    margin: float  # how much further it probably goes, hidden in noise
    drift: float
    steepness: float  # above the drift
    slope_noise: float
    _origin: float
    _step: float
    _falls: list[float]

    def flattens_at(self, slope: float) -> float:
        limit = max(slope, self.slope_noise) * abs(self._step)
        previous = 0.0
        for index, fall in enumerate(self._falls):
            if fall <= limit:
                back = (limit - fall) / (previous - fall) if index else 0.5
                return self._origin + (index + 0.5 - back) * self._step
            previous = fall
        return self._origin + len(self._falls) * self._step


@dataclass(slots=True)
class Interval:
    """What lies between two cores, or between a core and an end of the trace."""

    first: float
    last: float
    tail: Flank | None  # of the core before
    front: Flank | None  # of the core after
    flat_from: float
    flat_to: float
    is_flat: bool


def find_intervals(cores: list[Core], scales: list[Scale]) -> list[Interval]:
    """One more than there are cores."""
    neighbours: list[Core | None] = [None, *cores, None]
    return [_interval(neighbours[index], neighbours[index + 1], scales) for index in range(len(cores) + 1)]


def _interval(before: Core | None, after: Core | None, scales: list[Scale]) -> Interval:
    first = before.right if before else 0.0
    last = max(first, after.left if after else len(scales[0].values) - 1.0)
    tail = _flank(before, first, last, 1, scales) if before else None
    front = _flank(after, last, first, -1, scales) if after else None
    slope = _LEVEL_ENOUGH * min(flank.steepness for flank in (tail, front) if flank)
    flat_from = min(last, tail.flattens_at(slope)) if tail else first
    flat_to = max(first, front.flattens_at(slope)) if front else last
    needed = 0.7 * min(core.sigma for core in (before, after) if core)
    if not (before and after):
        # A flank cut short has no flat stretch: its median slope lies halfway along it.
        needed += 0.55 * (last - first) if last - first < 8 * needed else 0
    if before and after and flat_to - flat_from < needed:
        # A narrow peak is over, whatever a far broader neighbour is doing.
        room = min(before.sigma, after.sigma) * _REACH
        if before.sigma < after.sigma and last - flat_from > room:
            flat_to = flat_from + room
        elif after.sigma < before.sigma and flat_to - first > room:
            flat_from = flat_to - room
    return Interval(first, last, tail, front, flat_from, flat_to, flat_to - flat_from >= needed)


def _flank(core: Core, start: float, bound: float, direction: int, scales: list[Scale]) -> Flank:
    scale = core.scale_in(scales)
    stride, top = scale.stride, len(scale.values) - 1
    origin, end = min(top, round(start / stride)), min(top, round(bound / stride))
    outward = scale.values[origin : end + 1] if direction > 0 else scale.values[end : origin + 1][::-1]
    noise = _SLOPE_NOISE * scale.noise
    if len(outward) < 3:
        return Flank(bound, 0.0, 0.0, 0.0, noise / stride, start, direction * stride, [])
    outward = outward[: _reach(outward, max(8, round(_REACH * core.sigma / stride)), noise) + 1]
    falls = outward[:-1] - outward[1:]
    drift = median(falls)
    falls -= drift
    listed = falls.tolist()
    steepest = min(max(0.0, *listed[: 3 + round(core.sigma / stride)]), 2 * core.height / core.sigma * stride)
    low, high = _lower_part(listed, steepest, core.sigma / stride)
    origin, step = (origin + direction * low) * stride, direction * stride
    flank = Flank(0.0, 0.0, -drift / step, steepest / stride, noise / stride, origin, step, listed[low:high])
    foot = flank.flattens_at(FLAT * flank.steepness)
    flank.foot = min(max(foot, start), bound) if direction > 0 else max(min(foot, start), bound)
    if noise > FLAT * steepest:
        seen = math.log(max(steepest / noise, 2))
        flank.margin = min(0.6, math.log(1 / FLAT) / seen - 1) * abs(flank.foot - start + direction * core.sigma)
    return flank


def _lower_part(falls: list[float], steepest: float, sigma: float) -> tuple[int, int]:
    """Where a foot may lie: past any ledge in the flank, and before its slope stops dying away as a tail's does."""
    drops = list(accumulate(falls[: len(falls) // 2 + 1]))
    most = _MOSTLY_DOWN * max(drops)
    low = next((index for index, drop in enumerate(drops) if drop >= most), 0)
    for index in range(low, len(falls)):
        ahead = index + max(2, round((index + sigma) / 4))
        if ahead >= len(falls) or falls[index] <= 0:
            break
        if _DYING * falls[index] < falls[ahead] and falls[index] < _GENTLE * steepest:
            return low, index
    return low, len(falls)


def _reach(outward: Floats, reach: int, noise: float) -> int:
    """Looks further while the flank still dies away like a tail. A curved baseline bends evenly instead."""
    steepest = float(outward[0] - outward[1])
    while reach < len(outward):
        quarter = reach // 4
        a, b, c, d = outward[quarter : 4 * quarter + 1 : quarter].tolist()
        near, far = a - 2 * b + c, b - 2 * c + d
        if near < max(1.5 * far, 4 * noise, 3 * FLAT * steepest * quarter):
            break
        reach = reach * 3 // 2
    return reach
