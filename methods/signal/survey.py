"""Decides which of the stretches between peaks are baseline."""

import math
from dataclasses import dataclass
from itertools import pairwise

from methods.signal.cores import Core, find_cores
from methods.signal.dips import bridge_dips
from methods.signal.flanks import FLAT, Flank, Interval, find_intervals
from methods.signal.guests import lift_guests
from methods.signal.regions import Region, level_on, without
from methods.signal.samples import Samples
from methods.signal.scales import Scale, build_scales
from methods.signal.skim import RIDER_RATIO

_TAIL = 2 * FLAT  # of a peak's height and steepness: with more left, it has not come down
_LONGEST_TAIL = 2  # the time that it needs to come down at its present slope, against the time since the top
_SHORT = 6  # a flat stretch, in sigmas of the narrower peak beside it
_LEDGE_HEIGHT = 0.5  # of the lower top beside it
_LOW = 0.05  # of the tall peaks on both sides: a level stretch this low is baseline, whatever wiggles are next to it
_NEIGHBOURS = 10  # on each side, that can matter to a valley
_BROADEST = 3  # a flank against its own top
_RESOLUTION = 2
_PROMINENT = 1 / 3  # the height of two peaks above their valley, against the valley's own
_OVERLAP_MARGIN = 10  # times what the tails should leave in a valley
_RESOLVED_MARGIN = 2  # likewise, where like peaks stand alone


@dataclass(frozen=True)
class Survey:
    samples: Samples
    scales: list[Scale]
    cores: list[Core]
    intervals: list[Interval]  # interval i comes before core i
    grounded: list[bool]  # for each interval: it is baseline

    def places(self) -> list[int]:
        """The intervals that bound the fused groups."""
        return [index for index, grounded in enumerate(self.grounded) if grounded or index in (0, len(self.cores))]

    def flanks(self, index: int) -> tuple[Flank, Flank]:
        front, tail = self.intervals[index].front, self.intervals[index + 1].tail
        assert front and tail
        return front, tail

    def core_at(self, index: int) -> Core:
        """The core after an interval, or before the last one."""
        return self.cores[min(index, len(self.cores) - 1)]

    def chord(self, first: int, last: int) -> list[tuple[float, float]]:
        """From foot to foot of the cores between two intervals, against position."""
        start, end = self.flanks(first)[0].foot, self.flanks(last - 1)[1].foot
        return [
            (start, self.cores[first].value_at(start)),
            (end, self.cores[last - 1].value_at(end)),
        ]


def survey(samples: Samples) -> tuple[Survey, Samples, list[Region]]:
    """Also gives the trace with its dips bridged, and the riders that were lifted off before the survey."""
    scales = build_scales(samples)
    cores = find_cores(samples, scales)
    if retouched := bridge_dips(samples, scales, cores):
        samples, scales = retouched, build_scales(retouched, like=scales)
        cores = find_cores(samples, scales)
    bridged = samples
    if guests := lift_guests(samples, cores):
        samples = without(samples, guests)
        scales = build_scales(samples, like=scales)
        cores = find_cores(samples, scales)
    intervals = find_intervals(cores, scales) if cores else []
    found = Survey(samples, scales, cores, intervals, [interval.is_flat for interval in intervals])
    _lift_tails(found, 1)
    _lift_tails(found, -1)
    _lift_ledges(found)
    _ground_valleys(found)
    return found, bridged, guests


def _lift_tails(found: Survey, direction: int) -> None:
    """A smooth stretch between riders is not baseline while the large peak beneath is still coming down."""
    order = range(len(found.cores))[::direction]
    source = base = drift = steepness = height = 0.0
    for index in order[:-1]:
        behind, ahead = (index, index + 1)[::direction]
        core = found.cores[index]
        inward, outward = found.flanks(index)[::direction]
        if found.grounded[behind] or index == order[0]:
            base, drift = core.value_at(inward.foot), direction * inward.drift
            steepness = height = 0.0
        steepness = max(steepness, outward.steepness)
        if core.top - base >= height:
            source, height = core.centre, core.top - base
        if found.grounded[ahead]:
            onward = found.flanks(index + direction)[::direction][0]
            fall = min(0.0, drift) - direction * onward.drift
            raised = found.cores[index + direction].value_at(onward.foot) - base
            interval, following = found.intervals[ahead], found.cores[index + direction]
            least_height, least_slope = height, steepness
            if interval.flat_to - interval.flat_from < _SHORT * min(core.sigma, following.sigma):
                least_height, least_slope = min(height, following.height), min(steepness, onward.steepness)
            still_up = raised > max(_TAIL * least_height, 3 * found.samples.noise)
            is_dying = raised < _LONGEST_TAIL * fall * abs(onward.foot - source)
            if still_up and is_dying and fall > max(_TAIL * least_slope, onward.slope_noise):
                found.grounded[ahead] = False


def _lift_ledges(found: Survey) -> None:
    """A short level stretch high up between two tops belongs to them."""
    kept: list[int] = []
    for place in found.places():
        while len(kept) > 1 and _is_ledge(found, kept[-2], kept[-1], place):
            found.grounded[kept.pop()] = False
        kept.append(place)


def _ground_valleys(found: Survey) -> None:
    """A curved baseline can chain peaks together. A valley that no peak's tail accounts for is on it."""
    for first, last in pairwise(found.places()):
        if last - first < 2:
            continue
        chord = found.chord(first, last)
        tallest = max(range(first, last), key=lambda index: found.cores[index].top)
        for index in range(first + 1, last):
            position, level = found.intervals[index].lowest
            if (raised := level - level_on(chord, position)) > 0:
                near = range(max(first, index - _NEIGHBOURS), min(last, index + _NEIGHBOURS))
                found.grounded[index] = _is_background(found, index, raised, {tallest, *near})


def _is_background(found: Survey, index: int, raised: float, sources: set[int]) -> bool:
    before, after, level = found.cores[index - 1], found.cores[index], found.intervals[index].lowest[1]
    prominence = min(before.top, after.top) - level
    stands_alone = (
        _is_resolved(found, index)
        and (_is_resolved(found, index - 1) or _is_resolved(found, index + 1))
        and prominence > _PROMINENT * raised
    )
    # On a slope, the lowest point is at the foot of one peak. This one is furthest from both.
    position = (before.centre * after.sigma + after.centre * before.sigma) / (before.sigma + after.sigma)
    unexplained, flanked = raised, set()
    for source in (index - 1, index, *sources - {index - 1, index}):
        core = found.cores[source]
        is_peer = stands_alone and core.top - level < RIDER_RATIO * prominence
        margin = _RESOLVED_MARGIN if is_peer else _OVERLAP_MARGIN
        unexplained -= margin * _left_at(position, level, core, *found.flanks(source))
        if unexplained <= 0:
            return False
        if core.height > raised:
            flanked.add(source < index)
    # Under a heap of unresolved peaks no single one is tall, and the heap is not baseline.
    return stands_alone or len(flanked) == 2


def _is_resolved(found: Survey, index: int) -> bool:
    if index in (0, len(found.cores)):
        return True
    before, after = found.cores[index - 1], found.cores[index]
    return after.centre - before.centre > _RESOLUTION * 2 * (before.sigma + after.sigma)


def _left_at(position: float, level: float, core: Core, front: Flank, tail: Flank) -> float:
    """Of a peak, generously. Its flank shows how broad it is below the top, and its asymmetry how it tails."""
    is_after = position > core.centre
    steepness = tail.steepness if is_after else front.steepness
    sigma = decay = core.sigma
    if steepness:
        sigma = decay = min(max(sigma, (core.top - level) / steepness * math.exp(-0.5)), _BROADEST * sigma)
        if is_after:
            decay = max(sigma, core.sigma * min(8.0, front.steepness / steepness))
    return max(core.height, core.top - level) * math.exp((sigma - abs(position - core.centre)) / decay)


def _is_ledge(found: Survey, left: int, middle: int, right: int) -> bool:
    interval, before, after = found.intervals[middle], found.cores[middle - 1], found.cores[middle]
    if interval.flat_to - interval.flat_from > _SHORT * min(before.sigma, after.sigma):
        return False
    chord, position = found.chord(left, right), (interval.flat_from + interval.flat_to) / 2
    level = after.value_at(position)
    raised = level - level_on(chord, position)
    lower_top = min(core.top - level_on(chord, core.centre) for core in (before, after))
    if raised <= max(_LEDGE_HEIGHT * lower_top, 3 * found.samples.noise):
        return False
    sides = found.cores[max(0, middle - _NEIGHBOURS) : middle], found.cores[middle : middle + _NEIGHBOURS]
    return raised > _LOW * (min(max(core.top for core in side) for side in sides) - level)
