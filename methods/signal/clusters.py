"""Draws the baseline under each fused group, and divides the group by drop lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from methods.signal.survey import Survey

from methods.signal.cores import Core
from methods.signal.events import in_force
from methods.signal.flanks import FLAT
from methods.signal.model import Event
from methods.signal.regions import Point, Region, level_on, section
from methods.signal.skim import Member, skim

_ANCHOR_ERROR = 2e-4  # of the peak's height: noise in a baseline point is averaged down to this
_LONGEST_ANCHOR = 6  # sigmas
_CUT_SLOPE = 0.1  # of the flank's steepest: a trace that stops on more has cut the peak off
_CUT_TAIL = 5  # sigmas: the longest time constant that a tail is given credit for
_RESOLVED = 1e-3  # a valley this low, against the smaller peak, is on the baseline


@dataclass(slots=True)
class _Boundary:
    """Between two peaks: where one ends and the next starts, and the baseline points that they would use."""

    end_s: float
    start_s: float
    end_anchor: Point
    start_anchor: Point
    code: str
    cut_off: bool = False


@dataclass(frozen=True)
class Layout(Survey):
    events: Sequence[Event]

    def regions(self) -> list[Region]:
        return [region for first, last in pairwise(self.places()) for region in self._cluster(first, last)]

    def _cluster(self, first: int, last: int) -> list[Region]:
        start, end = self._on_baseline(first), self._on_baseline(last)
        self._hold_open_ends(start, end, first, last)
        chord = [start.start_anchor, end.end_anchor]
        bounds = [start, *(self._valley(index, chord) for index in range(first + 1, last)), end]
        regions: list[Region] = []
        for low, high in pairwise(self._touching(bounds, first)):
            line = [bounds[low].start_anchor, bounds[high].end_anchor]
            members = [self._member(first + at, bounds[at], bounds[at + 1], line) for at in range(low, high)]
            if len(members) > 1:
                skim(members, line, self.samples, self.events)
            regions += [member.region for member in members if not member.absorbed]
        return [region for region in regions if region.end_s > region.start_s]

    def _member(self, index: int, start: _Boundary, end: _Boundary, line: list[Point]) -> Member:
        core, time_at = self.cores[index], self.samples.time_at
        top_s = (time_at(core.left), time_at(core.right))
        region = Region(section(line, start.start_s, end.end_s), start.code + end.code, top_s)
        region.cut_off = start.cut_off or end.cut_off
        front, tail = self.flanks(index)
        # A step or a corner in the baseline has a top too, but only one flank.
        least = 0.015 * min(max(front.steepness, tail.steepness), core.height / core.sigma)
        for flank, at, boundary in ((front, index, start), (tail, index + 1, end)):
            in_view = self.intervals[at].is_flat or (at in (0, len(self.cores)) and not boundary.cut_off)
            region.listed &= not in_view or flank.steepness > max(least, 2.5 * flank.slope_noise)
        centre_s = time_at(core.centre)
        return Member(
            region,
            centre_s,
            sigma_s=(top_s[1] - top_s[0]) * core.sigma / (core.right - core.left),
            height=self.top(core) - level_on(line, centre_s),
            own_height=core.height,
            levels=(
                start.start_anchor[1] - level_on(line, start.start_anchor[0]),
                end.end_anchor[1] - level_on(line, end.end_anchor[0]),
            ),
            faint=core.is_faint_shoulder,
            clipped=bool(self.samples.clipped[round(core.centre)]),
            feet_s=(time_at(front.foot), time_at(tail.foot)),
            clear=(self.intervals[index].is_flat, self.intervals[index + 1].is_flat),
        )

    def _on_baseline(self, index: int) -> _Boundary:
        interval, time_at = self.intervals[index], self.samples.time_at
        tail, front = interval.tail, interval.front
        low = tail.foot if tail else interval.first
        high = front.foot if front else interval.last
        if tail and front:
            # A large peak must be flat even on its small neighbour's scale, or that would stand on its foot.
            slope = FLAT * min(tail.steepness, front.steepness)
            low, high = max(low, tail.flattens_at(slope)), min(high, front.flattens_at(slope))
        if tail and front and low > high:
            low = high = (
                max(tail.foot, high) if self.cores[index - 1].sigma > self.cores[index].sigma else min(low, front.foot)
            )
            low = high = min(max(low, interval.flat_from), interval.flat_to)
        margins = (tail.margin if tail else 0.0, front.margin if front else 0.0)
        share = min(1.0, (high - low) / max(sum(margins), 1.0))
        end, start = low + share * margins[0], high - share * margins[1]
        end_anchor = self._anchor(end, low, max(start, end), 1, self.cores[max(0, index - 1)])
        start_anchor = self._anchor(start, high, min(start, end), -1, self.cores[min(index, len(self.cores) - 1)])
        return _Boundary(time_at(end), time_at(max(start, end)), end_anchor, start_anchor, "B")

    def _anchor(self, limit: float, foot: float, bound: float, direction: int, core: Core) -> Point:
        """The mean of the baseline just outside a limit, over as many samples as the noise calls for."""
        wanted = min((self.samples.noise / (_ANCHOR_ERROR * core.height)) ** 2, _LONGEST_ANCHOR * core.sigma)
        outside = min(wanted, abs(bound - limit))
        inside = min(wanted - outside, abs(limit - foot) / 2 + core.sigma / 4)
        low, high = sorted((limit - direction * inside, limit + direction * outside))
        span = slice(max(0, round(low)), round(high) + 1)
        count = len(self.samples.values[span])
        return float(self.samples.time_s[span].sum()) / count, float(self.samples.values[span].sum()) / count

    def _hold_open_ends(self, start: _Boundary, end: _Boundary, first: int, last: int) -> None:
        """Where the trace starts or stops on a peak, the baseline is held level from the other side."""
        for index, boundary, other in ((first, start, end.end_anchor), (last, end, start.start_anchor)):
            interval = self.intervals[index]
            if interval.is_flat:
                continue
            core = self.cores[min(index, len(self.cores) - 1)]
            scale = self.scales[core.depth]
            low = min(round(interval.first / scale.stride), len(scale.values) - 1)
            lowest = low + int(scale.values[low : round(interval.last / scale.stride) + 1].argmin())
            level = float(scale.values[lowest])
            at_edge = lowest in (0, len(scale.values) - 1)
            time_s = self.samples.time_at(
                (len(self.samples.values) - 1) * (lowest > 0) if at_edge else lowest * scale.stride
            )
            boundary.start_s = boundary.end_s = time_s
            # What is left of the peak at the edge follows from its slope there; the rest is drift or background.
            flank = interval.tail or interval.front
            assert flank
            slope = (scale.values.item(1 if lowest == 0 else lowest - 1) - level) / scale.stride
            on_top = interval.last - interval.first < core.sigma / 2
            steep = slope > max(_CUT_SLOPE * flank.steepness, 3 * scale.noise / scale.stride)
            boundary.cut_off = at_edge and (on_top or steep) and level - other[1] > 3 * self.samples.noise
            if boundary.cut_off and (on_top or level - other[1] < _CUT_TAIL * slope * core.sigma):
                level = other[1]
            boundary.start_anchor = boundary.end_anchor = (time_s, level)
            boundary.code = "H" if boundary.cut_off else "B"

    def _valley(self, index: int, chord: list[Point]) -> _Boundary:
        """The lowest point between two cores or, at a shoulder, the most hollow."""
        before, after = self.cores[index - 1], self.cores[index]
        finest = min(before.scale_in(self.scales).stride, after.scale_in(self.scales).stride).bit_length() - 1
        scale = self.scales[min(finest, max(before.depth, after.depth, finest - 1))]
        low = int(before.centre / scale.stride)
        values = scale.values[low : int(after.centre / scale.stride) + 2]
        times = self.samples.time_s[:: scale.stride][low : low + len(values)]
        depths = values - times * (level_on(chord, 1.0) - level_on(chord, 0.0))
        lowest, code = int(depths.argmin()), "V"
        if lowest in (0, len(values) - 1) and len(values) > 2:
            scale = self.scales[min(before.depth, after.depth)]
            low = min(int(before.centre / scale.stride), len(scale.values) - 3)
            depths, code = scale.bend(low, max(low, int(after.centre / scale.stride)) + 3), "S"
            lowest, low = int(depths.argmin()), low + 1
        offset = 0.0
        if 0 < lowest < len(depths) - 1:
            a, b, c = depths[lowest - 1 : lowest + 2].tolist()
            offset = (a - c) / (2 * (a - 2 * b + c)) if a + c > 2 * b else 0.0
        position = min(max((low + lowest + offset) * scale.stride, before.centre), after.centre)
        interval = self.intervals[index]
        if interval.is_flat and max(before.sigma, after.sigma) > 3 * min(before.sigma, after.sigma):
            position = interval.flat_from if before.sigma < after.sigma else interval.flat_to
        time_s = self.samples.time_at(position)
        anchor = (time_s, self.samples.level_at(time_s, self.samples.time_at(position + scale.stride) - time_s))
        return _Boundary(time_s, time_s, anchor, anchor, code)

    def _touching(self, bounds: list[_Boundary], first: int) -> list[int]:
        """The boundaries that the baseline passes through: it never cuts through a valley."""
        last = len(bounds) - 1
        forced = [at for at in range(1, last) if in_force(self.events, "valley_to_valley", bounds[at].end_s)]
        touching = [0]
        for low, high in pairwise([0, *forced, last]):
            hull = [low]
            for at in range(low + 1, high + 1):
                while len(hull) > 1 and self._is_raised(bounds, hull[-2], hull[-1], at, first):
                    hull.pop()
                hull.append(at)
            touching += hull[1:]
        for at in touching[1:-1]:
            bounds[at].code = "B"
        return touching

    def _is_raised(self, bounds: list[_Boundary], left: int, middle: int, right: int, first: int) -> bool:
        time_s, level = bounds[middle].end_anchor
        smaller = min(self.cores[first + middle - 1].height, self.cores[first + middle].height)
        return level - level_on([bounds[left].start_anchor, bounds[right].end_anchor], time_s) > _RESOLVED * smaller
