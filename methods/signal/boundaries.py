"""Where one peak ends and the next starts, and the baseline points that go with it."""

import math
from dataclasses import dataclass

from methods.signal.cores import Core
from methods.signal.flanks import FLAT, lowest_between
from methods.signal.regions import Point, level_on
from methods.signal.samples import Samples
from methods.signal.scales import Scale
from methods.signal.survey import Survey
from methods.signal.tops import CLEAR
from methods.trace import Floats

_ANCHOR_ERROR = 1e-4  # of the peak's height: noise in a baseline point is averaged down to this
_LONGEST_ANCHOR = 6  # sigmas
_BARE = 1e-7  # of a flank's steepest slope: nothing is left that could matter to the smallest neighbour
_CUT_SLOPE = 0.1  # likewise: a trace that stops on more has cut the peak off
_CUT_TAIL = 5  # sigmas: the longest time constant that a cut tail is given credit for


@dataclass(slots=True)
class Boundary:
    end_s: float  # of the peak before
    start_s: float  # of the peak after
    end_anchor: Point
    start_anchor: Point
    code: str
    cut_off: bool = False

    @classmethod
    def at(cls, point: Point, code: str, cut_off: bool = False) -> "Boundary":
        return cls(point[0], point[0], point, point, code, cut_off)


def on_baseline(found: Survey, index: int) -> Boundary:
    interval, samples = found.intervals[index], found.samples
    tail, front = interval.tail, interval.front
    if not interval.is_flat:
        position, level = interval.lowest
        if tail and front:
            position, level = lowest_between(found.cores[index - 1], found.cores[index], (tail.drift + front.drift) / 2)
        return Boundary.at((samples.time_at(position), level), "B")
    low, high = tail.foot if tail else interval.first, front.foot if front else interval.last
    if tail and front:
        # A large peak must be flat even on its small neighbour's scale, or that would stand on its foot.
        slope = FLAT * min(tail.steepness, front.steepness)
        low, high = tail.flattens_at(slope), front.flattens_at(slope)
        if low > high:
            meeting = high if found.cores[index - 1].sigma > found.cores[index].sigma else low
            low = high = min(max(meeting, interval.flat_from), interval.flat_to)
    margins = tail.margin if tail else 0.0, front.margin if front else 0.0
    share = min(1.0, (high - low) / max(sum(margins), 1.0))
    end = low + share * margins[0]
    start = max(end, high - share * margins[1])
    bare_from = min(max(end, tail.flattens_at(_BARE * tail.steepness)), start) if tail else end
    bare_to = max(min(start, front.flattens_at(_BARE * front.steepness)), end) if front else start
    if bare_from > bare_to:
        bare_from = bare_to = (bare_from + bare_to) / 2
    return Boundary(
        samples.time_at(end),
        samples.time_at(start),
        _anchor(samples, found.cores[max(0, index - 1)], low, bare_from, bare_to, 1),
        _anchor(samples, found.core_at(index), high, bare_to, bare_from, -1),
        "B",
    )


def _anchor(samples: Samples, core: Core, foot: float, bare: float, bound: float, direction: int) -> Point:
    """The mean of the baseline outside a peak, over as many samples as the noise calls for."""
    wanted = min((samples.noise / (_ANCHOR_ERROR * core.height)) ** 2, _LONGEST_ANCHOR * core.sigma)
    outside = min(wanted, abs(bound - bare))
    inside = min(wanted - outside, abs(bare - foot) / 2 + core.sigma / 4)
    low, high = sorted((bare - direction * inside, bare + direction * outside))
    span = slice(max(0, round(low)), round(high) + 1)
    time_s, values = samples.time_s[span], samples.values[span]
    if len(values) < 32:  # too few to be worth a call of NumPy
        return math.fsum(time_s.tolist()) / len(time_s), math.fsum(values.tolist()) / len(values)
    return float(time_s.sum()) / len(time_s), float(values.sum()) / len(values)


def at_edge(found: Survey, index: int, far_level: float) -> Boundary:
    """The trace starts or stops before reaching its baseline. On a peak, that is held level from the far side."""
    interval, core, samples = found.intervals[index], found.core_at(index), found.samples
    flank, scale = interval.tail or interval.front, core.scale
    assert flank
    position, level = interval.lowest
    edge, inward = (interval.last, -2) if index else (interval.first, 1)
    if abs(edge - position) > 2 * scale.stride:
        return Boundary.at((samples.time_at(position), level), "B")
    slope = (scale.values.item(inward) - level) / scale.stride
    on_top = interval.last - interval.first < core.sigma / 2 + scale.stride
    steep = slope > max(_CUT_SLOPE * flank.steepness, 3 * flank.slope_noise)
    cut_off = (on_top or steep) and level - far_level > 3 * samples.noise
    # A rise that the slope there cannot account for is drift or background.
    held = cut_off and (on_top or level - far_level < _CUT_TAIL * slope * core.sigma)
    return Boundary.at((samples.time_at(edge), far_level if held else level), "H" if held else "B", cut_off)


def touch(found: Survey, boundary: Boundary, core: Core, chord: list[Point], is_end: bool) -> None:
    """A chord over a sagging baseline would cut through the trace: its end moves in to where it just touches."""
    samples, scale = found.samples, core.scale
    time_s = samples.time_s[:: scale.stride]
    anchor = int(time_s.searchsorted(chord[is_end][0]))
    span = slice(int(core.right / scale.stride), anchor) if is_end else slice(anchor, int(core.left / scale.stride))
    time_s, values = time_s[span], scale.values[span]
    if not len(values):
        return
    for _ in range(3):
        lowest = int((values - time_s * _slope(chord)).argmin())
        point = time_s.item(lowest), values.item(lowest)
        if level_on(chord, point[0]) - point[1] <= 9 * scale.noise + FLAT * core.height:
            return
        chord[is_end] = point
        if is_end:
            boundary.end_anchor, boundary.end_s = point, min(boundary.end_s, point[0])
        else:
            boundary.start_anchor, boundary.start_s = point, max(boundary.start_s, point[0])


def in_valley(found: Survey, index: int, chord: list[Point]) -> Boundary:
    before, after, interval = found.cores[index - 1], found.cores[index], found.intervals[index]
    position, code, stride = _deepest(found, before, after, chord)
    # A long smooth stretch goes to the broad peak beside it or, with no valley in it, to the faint one.
    if interval.is_flat and max(before.sigma, after.sigma) > 3 * min(before.sigma, after.sigma):
        position = interval.flat_from if before.sigma < after.sigma else interval.flat_to
    elif interval.is_flat and code == "S":
        position = interval.flat_from if before.height > after.height else interval.flat_to
    time_s = found.samples.time_at(position)
    level = found.samples.level_at(time_s, found.samples.time_at(position + stride) - time_s)
    return Boundary.at((time_s, level), code)


def _deepest(found: Survey, before: Core, after: Core, chord: list[Point]) -> tuple[float, str, int]:
    """The lowest point between two cores or, at a shoulder, the most hollow. Smoothing would push it to one side,
    so it is found at the finest scale that the noise allows."""
    clear = max(core.depth - int(core.significance / CLEAR).bit_length() // 2 for core in (before, after))
    coarsest = min(core.scale.stride for core in (before, after)).bit_length() - 1
    scale = found.scales[max(0, min(clear, coarsest))]
    span = slice(int(before.apex / scale.stride), int(after.apex / scale.stride) + 2)
    depths = scale.values[span] - found.samples.time_s[:: scale.stride][span] * _slope(chord)
    if depths.argmin() in (0, len(depths) - 1):
        depths = scale.values[span]  # a steep chord can hide a true minimum
    first, lowest, code = span.start, int(depths.argmin()), "V"
    if lowest in (0, len(depths) - 1):
        scale = found.scales[min(before.depth, after.depth)]
        first, depths = _hollows(scale, before, after, level_on(chord, found.samples.time_at(before.right)))
        lowest, code = int(depths.argmin()), "S"
    offset = 0.0
    if 0 < lowest < len(depths) - 1:
        a, b, c = depths[lowest - 1 : lowest + 2].tolist()
        offset = (a - c) / (2 * (a - 2 * b + c)) if a - 2 * b + c > 0 else 0.0
    return min(max((first + lowest + offset) * scale.stride, before.centre), after.centre), code, scale.stride


def _hollows(scale: Scale, before: Core, after: Core, base: float) -> tuple[int, Floats]:
    """The first point and the bends between a shoulder and its peak, up to twice the shoulder's height.
    Above that the trace is mostly the large peak, and the hollow is its own foot."""
    first = min(int(before.centre / scale.stride), len(scale.values) - 3)
    bends = scale.bend(first, max(first, int(after.centre / scale.stride)) + 3)
    highest = 2 * min(before.top, after.top) - base
    near = (scale.values[first + 1 : first + 1 + len(bends)] <= highest).nonzero()[0].tolist()
    return (first + 1 + near[0], bends[near[0] : near[-1] + 1]) if near else (first + 1, bends)


def _slope(chord: list[Point]) -> float:
    (start_s, start), (end_s, end) = chord
    return (end - start) / (end_s - start_s) if end_s > start_s else 0.0
