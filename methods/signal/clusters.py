"""Draws the baseline under each fused group, and divides the group by drop lines."""

from collections.abc import Sequence
from itertools import pairwise

from methods.signal.boundaries import Boundary, at_edge, in_valley, on_baseline, touch
from methods.signal.events import in_force
from methods.signal.model import Event
from methods.signal.regions import Point, Region, level_on, section
from methods.signal.skim import Member, skim
from methods.signal.survey import Survey

_RESOLVED = 1e-3  # a valley this low, against the smaller peak, is on the baseline
_LOPSIDED = 0.015  # one flank's steepness against the other's


def draw_peaks(found: Survey, events: Sequence[Event]) -> list[Region]:
    places = found.places()
    shores = [on_baseline(found, place) for place in places]
    regions: list[Region] = []
    for (first, last), (start, end) in zip(pairwise(places), pairwise(shores), strict=True):
        bounds = _boundaries(found, first, last, start, end)
        for low, high in pairwise(_touching(found, first, bounds, events)):
            line = [bounds[low].start_anchor, bounds[high].end_anchor]
            if low == 0 and high < last - first and not bounds[0].cut_off:
                touch(found, bounds[0], found.cores[first], line, is_end=False)
            if low > 0 and high == last - first and not bounds[-1].cut_off:
                touch(found, bounds[-1], found.cores[last - 1], line, is_end=True)
            if high - low == 1:
                regions.append(_region(found, first + low, bounds[low], bounds[high], line))
                continue
            members = [_member(found, first + at, bounds[at], bounds[at + 1], line) for at in range(low, high)]
            skim(members, line, found.samples, events)
            regions += [member.region for member in members if not member.absorbed]
    return [region for region in regions if region.end_s > region.start_s]


def _boundaries(found: Survey, first: int, last: int, start: Boundary, end: Boundary) -> list[Boundary]:
    if not found.grounded[first]:
        start = at_edge(found, first, end.end_anchor[1])
    if not found.grounded[last]:
        end = at_edge(found, last, start.start_anchor[1])
    chord = [start.start_anchor, end.end_anchor]
    if not (start.cut_off or end.cut_off):
        touch(found, start, found.cores[first], chord, is_end=False)
        touch(found, end, found.cores[last - 1], chord, is_end=True)
    return [start, *(in_valley(found, index, chord) for index in range(first + 1, last)), end]


def _touching(found: Survey, first: int, bounds: list[Boundary], events: Sequence[Event]) -> list[int]:
    """The boundaries that the baseline passes through: it never cuts through a valley."""

    def is_raised(left: int, middle: int, right: int) -> bool:
        time_s, level = bounds[middle].end_anchor
        smaller = min(found.cores[first + middle - 1].height, found.cores[first + middle].height)
        return level - level_on([bounds[left].start_anchor, bounds[right].end_anchor], time_s) > _RESOLVED * smaller

    last = len(bounds) - 1
    forced = [at for at in range(1, last) if in_force(events, "valley_to_valley", bounds[at].end_s)]
    touching = [0]
    for low, high in pairwise([0, *forced, last]):
        hull = [low]
        for at in range(low + 1, high + 1):
            while len(hull) > 1 and is_raised(hull[-2], hull[-1], at):
                hull.pop()
            hull.append(at)
        touching += hull[1:]
    for at in touching[1:-1]:
        bounds[at].code = "B"
    return touching


def _region(found: Survey, index: int, start: Boundary, end: Boundary, line: list[Point]) -> Region:
    core, (front, tail) = found.cores[index], found.flanks(index)
    top_s = found.samples.time_at(core.left), found.samples.time_at(core.right)
    region = Region(section(line, start.start_s, end.end_s), start.code + end.code, top_s)
    region.cut_off = start.cut_off or end.cut_off
    # A step or a corner in the baseline has a top too, but only one flank.
    least = _LOPSIDED * min(max(front.steepness, tail.steepness), core.height / core.sigma)
    for flank, at, boundary in ((front, index, start), (tail, index + 1, end)):
        if flank.steepness <= least or flank.steepness <= 2.5 * flank.slope_noise:
            is_open = found.intervals[at].is_flat and found.grounded[at]
            region.listed &= not (is_open or (at in (0, len(found.cores)) and not boundary.cut_off))
    return region


def _member(found: Survey, index: int, start: Boundary, end: Boundary, line: list[Point]) -> Member:
    core, time_at = found.cores[index], found.samples.time_at
    front, tail = found.flanks(index)
    centre_s = time_at(core.centre)
    first, last = (level - level_on(line, time_s) for time_s, level in (start.start_anchor, end.end_anchor))
    return Member(
        _region(found, index, start, end, line),
        centre_s,
        sigma_s=(time_at(core.right) - time_at(core.left)) * core.sigma / (core.right - core.left),
        height=core.top - level_on(line, centre_s),
        own_height=core.height,
        feet_s=(time_at(front.foot), time_at(tail.foot)),
        clear=(found.intervals[index].is_flat, found.intervals[index + 1].is_flat),
        levels=(first, last),
        faint_lean=core.lean if core.is_faint_shoulder else 0,
        clipped=bool(found.samples.clipped[round(core.centre)]),
    )
