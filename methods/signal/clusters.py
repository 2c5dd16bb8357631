"""Decides where the trace is on its baseline, and divides what stands between by drop lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from methods.signal.cores import Core
from methods.signal.events import in_force
from methods.signal.flanks import FLAT, Flank, Interval
from methods.signal.model import Event
from methods.signal.regions import Point, Region, level_on, section
from methods.signal.samples import Samples
from methods.signal.scales import Scale
from methods.signal.skim import Member, skim

_ANCHOR_ERROR = 2e-4  # of the peak's height: noise in a baseline point is averaged down to this
_LONGEST_ANCHOR = 6  # sigmas
_TAIL_SLOPE = 2 * FLAT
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
class Layout:
    samples: Samples
    scales: list[Scale]
    cores: list[Core]
    intervals: list[Interval]  # interval i comes before core i
    events: Sequence[Event]

    def regions(self) -> list[Region]:
        grounded = [interval.is_baseline for interval in self.intervals]
        self._lift_tails(grounded, 1)
        self._lift_tails(grounded, -1)
        self._lift_ledges(grounded)
        return [region for first, last in pairwise(_places(grounded)) for region in self._cluster(first, last)]

    def _middle(self, index: int) -> tuple[float, float]:
        interval = self.intervals[index]
        position = (interval.flat_from + interval.flat_to) / 2
        return position, self._value(position, self.cores[min(index, len(self.cores) - 1)])

    def _value(self, position: float, core: Core) -> float:
        return core.value_at(position, self.scales)

    def _lift_tails(self, grounded: list[bool], direction: int) -> None:
        """A smooth stretch between riders is not baseline while the large peak beneath is still coming down."""
        order = range(len(self.cores))[::direction]
        base = drift = steepness = height = 0.0
        for index in order[:-1]:
            behind, ahead = (index, index + 1)[::direction]
            core = self.cores[index]
            inward, outward = self._flanks(index)[::direction]
            if grounded[behind] or index == order[0]:
                base, drift, steepness, height = self._value(inward.foot, core), direction * inward.drift, 0.0, 0.0
            steepness = max(steepness, outward.steepness)
            height = max(height, self._value(core.centre, core) - base)
            if grounded[ahead]:
                onward = self._flanks(index + direction)[::direction][0]
                fall = min(0.0, drift) - direction * onward.drift
                still_up = self._value(onward.foot, core) - base > max(2 * FLAT * height, 3 * self.samples.noise)
                if still_up and fall > max(_TAIL_SLOPE * steepness, onward.slope_noise):
                    grounded[ahead] = False

    def _lift_ledges(self, grounded: list[bool]) -> None:
        """A short level stretch high up between two tops belongs to them."""
        while True:
            places = _places(grounded)
            ledges = [
                middle
                for left, middle, right in zip(places, places[1:], places[2:], strict=False)
                if self._is_ledge(left, middle, right)
            ]
            if not ledges:
                return
            for index in ledges:
                grounded[index] = False

    def _is_ledge(self, left: int, middle: int, right: int) -> bool:
        interval, before, after = self.intervals[middle], self.cores[middle - 1], self.cores[middle]
        if interval.flat_to - interval.flat_from > 3 * (before.sigma + after.sigma):
            return False
        start, end = self._flanks(left)[0].foot, self._flanks(right - 1)[1].foot
        chord = [(start, self._value(start, self.cores[left])), (end, self._value(end, self.cores[right - 1]))]
        position, level = self._middle(middle)
        raised = level - level_on(chord, position)
        tops = [self._value(core.centre, core) - level_on(chord, core.centre) for core in (before, after)]
        return raised > max(0.1 * min(tops), 3 * self.samples.noise)

    def _flanks(self, index: int) -> tuple[Flank, Flank]:
        front, tail = self.intervals[index].front, self.intervals[index + 1].tail
        assert front and tail
        return front, tail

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
        front, tail = self._flanks(index)
        # A step or a corner in the baseline has a top too, but only one flank.
        least = 0.015 * max(front.steepness, tail.steepness)
        region.listed = all(
            flank.steepness > max(least, 2.5 * flank.slope_noise) or not interval.is_baseline
            for flank, interval in ((front, self.intervals[index]), (tail, self.intervals[index + 1]))
        )
        centre_s = time_at(core.centre)
        return Member(
            region,
            centre_s,
            sigma_s=(top_s[1] - top_s[0]) * core.sigma / (core.right - core.left),
            height=self._value(core.centre, core) - level_on(line, centre_s),
            own_height=core.height,
            feet_s=(time_at(front.foot), time_at(tail.foot)),
            clear=(self.intervals[index].is_baseline, self.intervals[index + 1].is_baseline),
        )

    def _on_baseline(self, index: int) -> _Boundary:
        interval, time_at = self.intervals[index], self.samples.time_at
        tail, front = interval.tail, interval.front
        low = tail.foot if tail else interval.first
        high = front.foot if front else interval.last
        if low > high:
            low = high = (low + high) / 2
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
            if interval.is_baseline:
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
            raised = level - other[1] > max(0.01 * core.height, 3 * self.samples.noise)
            boundary.start_anchor = boundary.end_anchor = (time_s, other[1] if raised else level)
            boundary.cut_off = raised and at_edge
            boundary.code = "H" if raised else "B"

    def _valley(self, index: int, chord: list[Point]) -> _Boundary:
        """The lowest point between two cores or, at a shoulder, the most hollow."""
        interval, before, after = self.intervals[index], self.cores[index - 1], self.cores[index]
        finest = min(before.scale_in(self.scales).stride, after.scale_in(self.scales).stride).bit_length() - 1
        scale = self.scales[min(finest, max(before.depth, after.depth, finest - 1))]
        low = max(0, int(interval.first / scale.stride) - 1)
        values = scale.values[low : int(interval.last / scale.stride) + 3]
        times = self.samples.time_s[:: scale.stride][low : low + len(values)]
        depths = values - times * (level_on(chord, 1.0) - level_on(chord, 0.0))
        lowest, code = int(depths.argmin()), "V"
        if lowest in (0, len(values) - 1) and len(values) > 2:
            depths, code = scale.bend(low, low + len(values)), "S"
            lowest, low, values = int(depths.argmin()), low + 1, values[1:-1]
        offset = 0.0
        if 0 < lowest < len(depths) - 1:
            a, b, c = depths[lowest - 1 : lowest + 2].tolist()
            offset = (a - c) / (2 * (a - 2 * b + c)) if a + c > 2 * b else 0.0
        position = min(max((low + lowest + offset) * scale.stride, interval.first), interval.last)
        time_s = self.samples.time_at(position)
        anchor = (time_s, self.samples.level_at(time_s, float(np.ptp(times[:2]))))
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


def _places(grounded: list[bool]) -> list[int]:
    return [index for index, on_baseline in enumerate(grounded) if on_baseline or index in (0, len(grounded) - 1)]
