"""Follows each peak down to where the trace runs parallel to its own drift."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from methods.signal.cores import Core
from methods.signal.noise import median
from methods.signal.scales import Scale
from methods.trace import Floats

FLAT = 5e-4  # of a flank's steepest slope; an exponential tail cut there loses under 0.1 % of the area
_LEVEL_ENOUGH = 3e-3  # likewise, to tell a stretch of baseline from a valley
_NEVER_LEVEL = 0.01  # likewise, however the baseline wanders
_LEAST_FLAT = 1.0  # sigmas of it
_REACH = 24  # sigmas, over which the drift beside a peak is first judged
_LEAST_REACH = 10  # sigmas; with less room, the neighbouring valleys give the drift
_FOOT = 3  # sigmas from a point of inflection to the foot of a Gaussian
_HALFWAY = 0.5  # down a flank: anything level above that is a ledge
_DYING = 1.3  # the bend of one stretch against the next, in a tail
_GENTLE = 0.005  # of the steepest slope: beneath it, a tail must keep up its decay
_SLOWER = 0.5  # of its rate so far


@dataclass(slots=True)
class Flank:
    """Positions are in samples, and slopes are per sample, forward in time."""

    drift: float
    steepness: float  # above the drift
    slope_noise: float
    origin: float
    step: float
    falls: list[float]  # from point to point, outward from the origin, less the drift
    limits: tuple[float, float]
    foot: float = 0.0  # where it has flattened out
    margin: float = 0.0  # how much further it probably goes, hidden in noise

    def flattens_at(self, slope: float) -> float:
        limit = (slope if slope > self.slope_noise else self.slope_noise) * abs(self.step)
        points, previous = float(len(self.falls)), 0.0
        for index, fall in enumerate(self.falls):
            if fall <= limit:
                points = index + 0.5 - (limit - fall) / (previous - fall) if index else 0.0
                break
            previous = fall
        position, (first, last) = self.origin + points * self.step, self.limits
        return first if position < first else last if position > last else position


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
    lowest: tuple[float, float]  # position and level


def find_intervals(cores: list[Core], scales: list[Scale]) -> list[Interval]:
    """One more than there are cores."""
    neighbours = list(pairwise([None, *cores, None]))
    lows = [lowest_between(before, after) for before, after in neighbours]
    slopes = [(b - a) / max(1.0, to - at) for (at, a), (to, b) in pairwise(lows)]
    # Between close peaks, the drift is what the valleys on both sides agree on.
    trends = [sorted((0.0, left, right))[1] for left, right in pairwise([slopes[0], *slopes, slopes[-1]])]
    end = len(scales[0].values) - 1.0
    return [_interval(*pair, low, trend, end) for pair, low, trend in zip(neighbours, lows, trends, strict=True)]


def lowest_between(before: Core | None, after: Core | None, drift: float = 0.0) -> tuple[float, float]:
    """Position and level of the point that a line with this slope touches from below."""
    scale = _narrower(before, after).scale
    first = min(int(before.right / scale.stride), len(scale.values) - 1) if before else 0
    beyond = max(first, int(after.left / scale.stride)) + 2 if after else None
    values = scale.values[first:beyond]
    lowest = first + int((values - drift * scale.stride * np.arange(len(values)) if drift else values).argmin())
    return lowest * scale.stride, scale.values.item(lowest)


def _narrower(before: Core | None, after: Core | None) -> Core:
    core = before if after is None or (before and before.sigma <= after.sigma) else after
    assert core
    return core


def _interval(
    before: Core | None, after: Core | None, lowest: tuple[float, float], trend: float, end: float
) -> Interval:
    first = before.right if before else 0.0
    last = max(first, after.left if after else end)
    tail = _flank(before, after, (first, last), 1, trend) if before else None
    front = _flank(after, before, (first, last), -1, trend) if after else None
    narrower = _narrower(before, after)
    steepness = min(tail.steepness if tail else math.inf, front.steepness if front else math.inf)
    # A stretch is level if it is so against the flanks, or slopes no more than the baseline usually does.
    usual = min(narrower.scale.wander / narrower.scale.stride, _NEVER_LEVEL * steepness)
    slope, sigma = max(_LEVEL_ENOUGH * steepness, usual), narrower.sigma
    flat_from = tail.flattens_at(slope) if tail else first
    flat_to = front.flattens_at(slope) if front else last
    if before and after and flat_to - flat_from < _LEAST_FLAT * sigma:
        # A narrow peak is over, whatever a far broader neighbour is doing.
        room = sigma * _REACH
        if before.sigma < after.sigma and last - flat_from > room:
            flat_to = flat_from + room
        elif after.sigma < before.sigma and flat_to - first > room:
            flat_from = flat_to - room
    return Interval(first, last, tail, front, flat_from, flat_to, flat_to - flat_from >= _LEAST_FLAT * sigma, lowest)


def _flank(core: Core, neighbour: Core | None, limits: tuple[float, float], direction: int, trend: float) -> Flank:
    """Works in the points of the core's scale, outward from the point of inflection."""
    stride, noise, values = core.scale.stride, core.scale.noise, core.scale.values
    step, sigma = direction * stride, core.sigma / stride
    low, high = round(limits[0] / stride), round(limits[1] / stride)
    if high >= len(values):
        low, high = min(low, len(values) - 1), len(values) - 1
    outward = values[low : high + 1][::direction]
    origin = (low if direction > 0 else high) * stride
    if len(outward) < 2:
        return Flank(trend, 0.0, noise / stride, origin, step, [], limits, limits[direction > 0])
    free = len(outward) - 1 - (round(_FOOT * neighbour.sigma / stride) if neighbour else 0)
    if reach := _reach(outward, sigma, free, noise):
        outward = outward[: reach + 1]
    steps = outward[:-1] - outward[1:]
    drift = median(steps[reach // 3 :]) if reach else -trend * step
    steps -= drift
    drops, falls = np.add.accumulate(steps), steps.tolist()
    steepest = min(max(0.0, *falls[: 3 + round(sigma)]), 2 * core.height / sigma)
    down = int((drops >= _HALFWAY * drops.item(drops.argmax()) - 5 * noise).argmax())
    falls = falls[down : _slows_at(falls, down, steepest, sigma, core.scale.wander)]
    flank = Flank(-drift / step, steepest / stride, noise / stride, origin + down * step, step, falls, limits)
    flank.foot = flank.flattens_at(FLAT * flank.steepness)
    if noise > FLAT * steepest:
        seen = math.log(max(steepest / noise, 2))
        flank.margin = min(0.6, math.log(1 / FLAT) / seen - 1) * abs(flank.foot - core.centre)
    return flank


def _slows_at(falls: list[float], first: int, steepest: float, sigma: float, wander: float) -> int:
    """Where a flank lingers far beyond its rate of decay, at a slope that the baseline also shows elsewhere."""
    gentle = min(_GENTLE * steepest, 3 * wander)
    for index in range(max(first, 1), len(falls)):
        fall = falls[index]
        if fall < gentle:
            lag = max(2, round((index + sigma) / 3))
            if fall <= 0 or index + lag >= len(falls):
                break
            if falls[index + lag] > fall * (fall / steepest) ** (_SLOWER * lag / index):
                return index
    return len(falls)


def _reach(outward: Floats, sigma: float, free: int, noise: float) -> int:
    """How far to look for the drift to show: further while the flank still dies away like a tail, for a curved
    baseline bends evenly instead. Zero if the next peak comes first."""
    reach = max(8, min(round(_REACH * sigma), max(free, round(_LEAST_REACH * sigma))))
    least = 1e-6 * (outward.item(0) - outward.item(1))
    while reach <= free:
        quarter = reach // 4
        a, b, c, d = outward[quarter : 4 * quarter + 1 : quarter].tolist()
        near, far = a - 2 * b + c, b - 2 * c + d
        if near < _DYING * far or far < max(4 * noise, least * quarter):
            return reach
        reach = reach * 5 // 4 + 1
    return 0
