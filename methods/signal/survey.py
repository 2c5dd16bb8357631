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

_TAIL = 2 * FLAT  # of a peak's height and steepness: with more left, it has not come down
_SHORT = 6  # a flat stretch, in sigmas of the narrower peak beside it
_LEDGE_HEIGHT = 0.5  # of the lower top beside it
_NEIGHBOURS = 10  # on each side, whose tails are added up
_OVERLAP_MARGIN = 10  # times what those tails should leave in a valley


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
    base = drift = steepness = height = 0.0
    for index in order[:-1]:
        behind, ahead = (index, index + 1)[::direction]
        core = found.cores[index]
        inward, outward = found.flanks(index)[::direction]
        if found.grounded[behind] or index == order[0]:
            base, drift = core.value_at(inward.foot), direction * inward.drift
            steepness = height = 0.0
        steepness = max(steepness, outward.steepness)
        height = max(height, core.top - base)
        if found.grounded[ahead]:
            onward = found.flanks(index + direction)[::direction][0]
            fall = min(0.0, drift) - direction * onward.drift
            raised = found.cores[index + direction].value_at(onward.foot) - base
            interval, following = found.intervals[ahead], found.cores[index + direction]
            least_height, least_slope = height, steepness
            if interval.flat_to - interval.flat_from < _SHORT * min(core.sigma, following.sigma):
                least_height, least_slope = min(height, following.height), min(steepness, onward.steepness)
            still_up = raised > max(_TAIL * least_height, 3 * found.samples.noise)
            if still_up and fall > max(_TAIL * least_slope, onward.slope_noise):
                found.grounded[ahead] = False


def _lift_ledges(found: Survey) -> None:
    """A short level stretch high up between two tops belongs to them."""
    kept: list[int] = []
    for place in found.places():
        while len(kept) > 1 and _is_ledge(found, kept[-2], kept[-1], place):
            found.grounded[kept.pop()] = False
        kept.append(place)


def _ground_valleys(found: Survey) -> None:
    """Small wiggles can chain peaks together over a curved baseline. A valley that no peak's tail reaches is on it."""
    for first, last in pairwise(found.places()):
        if last - first < 2:
            continue
        chord = found.chord(first, last)
        sources = [(core, core.top, _tailing(found, first + at)) for at, core in enumerate(found.cores[first:last])]
        tallest = max(range(len(sources)), key=lambda at: sources[at][1])
        for index in range(first + 1, last):
            position, level = found.intervals[index].lowest
            raised, at = level - level_on(chord, position), index - first
            near = {*range(max(0, at - _NEIGHBOURS), min(len(sources), at + _NEIGHBOURS)), tallest}
            found.grounded[index] = raised > 0 and _is_background(position, level, raised, [sources[at] for at in near])


def _tailing(found: Survey, index: int) -> float:
    """The time constant of a core's tail, in sigmas, generously."""
    front, tail = found.flanks(index)
    return min(8.0, max(1.0, front.steepness / tail.steepness)) if tail.steepness else 1.0


def _is_background(position: float, level: float, raised: float, sources: list[tuple[Core, float, float]]) -> bool:
    unexplained, flanked = raised, set()
    for core, top, tailing in sources:
        sigmas = (position - core.centre) / core.sigma
        fading = (sigmas - 1) / tailing if sigmas > 0 else -sigmas - 1
        unexplained -= _OVERLAP_MARGIN * max(core.height, top - level) * math.exp(-fading)
        if unexplained <= 0:
            return False
        if core.height > raised:
            flanked.add(sigmas > 0)
    # Under a heap of unresolved peaks no single one is tall, and the heap is not baseline.
    return len(flanked) == 2


def _is_ledge(found: Survey, left: int, middle: int, right: int) -> bool:
    interval, before, after = found.intervals[middle], found.cores[middle - 1], found.cores[middle]
    if interval.flat_to - interval.flat_from > _SHORT * min(before.sigma, after.sigma):
        return False
    chord, position = found.chord(left, right), (interval.flat_from + interval.flat_to) / 2
    raised = after.value_at(position) - level_on(chord, position)
    lower_top = min(core.top - level_on(chord, core.centre) for core in (before, after))
    return raised > max(_LEDGE_HEIGHT * lower_top, 3 * found.samples.noise)
