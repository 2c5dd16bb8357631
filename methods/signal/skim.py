"""Lifts small peaks off the tail or front of a large one."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from methods.signal.events import in_force
from methods.signal.model import Event
from methods.signal.regions import Point, Region, level_on, levels_on, section
from methods.signal.samples import Samples
from methods.signal.tails import Tail
from methods.trace import Floats

RIDER_RATIO = 10  # of the heights
_CLIPPED_RATIO = 5  # the true top is higher
_NARROWER = 4
_PLUNGING = 3  # the fall of a tail over the last two of the rider's sigmas before the valley
_RIDER_REACH = 4.0  # sigmas from its apex


@dataclass(slots=True)
class Member:
    """A peak in a fused group, so far divided from its neighbours by drop lines."""

    region: Region
    centre_s: float
    sigma_s: float
    height: float  # above the group's baseline
    own_height: float  # as its curvature suggests
    feet_s: tuple[float, float]
    clear: tuple[bool, bool]  # a smooth stretch lies before it, after it
    levels: tuple[float, float]  # of the trace at its limits, above the group's baseline
    faint_lean: int  # 1 for a faint shoulder on a front, -1 on a tail, else 0
    clipped: bool
    absorbed: bool = False


def skim(members: list[Member], line: list[Point], samples: Samples, events: Sequence[Event]) -> None:
    for direction in (1, -1):
        ordered = [member for member in members if not member.region.rider and not member.absorbed][::direction]
        index = 0
        while index < len(ordered) - 1:
            parent, after = ordered[index], index + 1
            while after < len(ordered) and _rides(ordered[after], parent, direction, events):
                after += 1
            while after > index + 1 and _climbs(ordered[after - 1], direction, events):
                after -= 1
            if after > index + 1:
                _Slope(parent, line, samples, direction).carry(ordered[index + 1 : after], events)
            index = after


def _rides(member: Member, parent: Member, direction: int, events: Sequence[Event]) -> bool:
    if direction > 0 and in_force(events, "skim", member.centre_s):
        return member.height < parent.height
    if member.height >= parent.height:
        return False
    if member.faint_lean == -direction or member.sigma_s * _NARROWER < parent.sigma_s:
        return True
    if direction < 0:
        return False
    ratio = _CLIPPED_RATIO if parent.clipped else RIDER_RATIO
    # Where the trace stays up after the peak, it stands on a background and not on a tail.
    dies_away = member.levels[1] < member.levels[0] / 2
    own_height = min(member.height, max(member.own_height, member.height - member.levels[0]))
    return (own_height if dies_away else member.height) * ratio < parent.height


def _climbs(member: Member, direction: int, events: Sequence[Event]) -> bool:
    """A tail falls. A peak that ends higher than it starts leans on the next one instead."""
    inner, outer = member.levels[::direction]
    return outer > inner and not in_force(events, "skim", member.centre_s)


def _overlap(one: Member, other: Member) -> bool:
    return abs(one.centre_s - other.centre_s) < 1.25 * _RIDER_REACH * (one.sigma_s + other.sigma_s)


@dataclass(frozen=True)
class _Slope:
    """One side of a large peak. Distances are in seconds from its apex, outward."""

    parent: Member
    line: list[Point]
    samples: Samples
    direction: int

    def carry(self, riders: list[Member], events: Sequence[Event]) -> None:
        outer, inner = (1, 0) if self.direction > 0 else (0, 1)
        own, last = self.parent.region, riders[-1].region
        limits = sorted((own.start_s, own.end_s, last.start_s, last.end_s))
        own.baseline = section(self.line, limits[0], limits[-1])
        own.code = own.code[0] + last.code[1] if outer else last.code[0] + own.code[1]
        own.cut_off |= last.cut_off
        groups: list[list[Member]] = []
        for rider in riders:
            if groups and not rider.clear[inner] and _overlap(groups[-1][-1], rider):
                groups[-1].append(rider)
            else:
                groups.append([rider])
        earliest = self._distance(own.top_s[outer]) if own.top_s else 0.0
        earliest = max(0.0, min(earliest, self._limits(riders[0])[0]))
        for group in groups:
            event = in_force(events, "skim", group[0].centre_s)
            earliest = self._lift(group, earliest, tangent=event is not None and event.name == "tangent")

    def _distance(self, time_s: float) -> float:
        return (time_s - self.parent.centre_s) * self.direction

    def _time(self, distance: float) -> float:
        return self.parent.centre_s + distance * self.direction

    def _limits(self, member: Member) -> list[float]:
        return sorted((self._distance(member.region.start_s), self._distance(member.region.end_s)))

    def _height(self, distance: float, width_s: float) -> float:
        time_s = self._time(distance)
        return self.samples.level_at(time_s, width_s) - level_on(self.line, time_s)

    def _lift(self, group: list[Member], earliest: float, tangent: bool) -> float:
        """Draws the baseline under riders that are fused with each other, and gives the distance where it ends."""
        first, last = group[0], group[-1]
        start = max(earliest, self._distance(first.centre_s) - _RIDER_REACH * first.sigma_s)
        end = self._limits(last)[1]
        if last.clear[self.direction > 0]:
            end = min(end, max(map(self._distance, last.feet_s)) + last.sigma_s)
        if end <= start:
            for member in group:
                member.absorbed = True
            return earliest
        distances, heights = self._profile(start, end, min(member.sigma_s for member in group))
        curves: Iterable[list[Point]] = ()
        if not tangent and start > earliest:
            curves = self._curves(start, self._rejoins(distances, heights, last) or end, first, earliest)
        curve = next((curve for curve in curves if self._stays_under(curve, distances, heights, group)), None)
        if curve is None:
            valley = max(earliest, self._limits(first)[0])
            drops = not tangent and valley < end and self._is_better_dropped(first)
            curve = [(valley, 0.0), (end, 0.0)] if drops else self._tangents(distances, heights, group)
        points = [(self._time(at), level_on(self.line, self._time(at)) + height) for at, height in curve]
        self._divide(group, points[:: self.direction])
        return curve[-1][0]

    def _profile(self, start: float, end: float, sigma_s: float) -> tuple[Floats, Floats]:
        """Distances and heights above the group's baseline, averaged to a few points a sigma."""
        time_s, values = self.samples.between(*sorted((self._time(start), self._time(end))))
        values -= levels_on(section(self.line, time_s[0], time_s[-1]), time_s)
        size = int(len(time_s) * sigma_s / (end - start) / 3)
        if size > 1 and (count := len(time_s) // size) > 2:
            time_s, values = (part[: count * size].reshape(count, size).mean(axis=1) for part in (time_s, values))
        return ((time_s - self.parent.centre_s) * self.direction)[:: self.direction], values[:: self.direction]

    def _rejoins(self, distances: Floats, heights: Floats, last: Member) -> float | None:
        """Where the trace is the tail alone again: the touching point of a tangent, on a logarithmic scale."""
        beyond = distances > max(distances[0], self._distance(last.centre_s) + _RIDER_REACH * last.sigma_s)
        floor = 30 * self.samples.noise
        if heights[0] <= floor or not beyond.any() or heights[beyond][0] < max(floor, 0.01 * heights[0]):
            return None
        beyond &= heights > max(floor, heights[beyond][0] / 3)
        beyond &= distances < self._distance(last.centre_s) + 2 * _RIDER_REACH * last.sigma_s
        slopes = np.log(heights[beyond] / heights[0]) / (distances[beyond] - distances[0])
        return float(distances[beyond][slopes.argmin()]) if len(slopes) else None

    def _is_better_dropped(self, rider: Member) -> bool:
        """Over a tail that plunges, a tangent cuts off more than a drop line lets in."""
        before = self._height(max(0.0, self._limits(rider)[0] - 2 * rider.sigma_s), 0.0)
        return before > _PLUNGING * rider.levels[self.direction < 0]

    def _curves(self, start: float, end: float, rider: Member, earliest: float) -> Iterator[list[Point]]:
        """The tail continued: first to where it shows again, then from its own course alone."""
        step, noise = min(rider.sigma_s, (start - earliest) / 2), self.samples.noise
        nearer, near, level = (self._height(start - back * step, step / 2) for back in (2, 1, 0))
        final = self._height(end, rider.sigma_s / 2)
        if not nearer > near > level > max(3 * noise, final):
            return
        tail = Tail(start, end - start, step, level, math.log(level / near) / step)
        if final > max(3 * noise, 1e-3 * level):
            yield tail.through(final, may_bend=level >= 30 * noise)
            if final * RIDER_RATIO > rider.height:
                return  # too much to be the rider's own tail
        if level > 300 * noise:
            yield tail.continuing((self._height(start - 3 * step, step / 2), nearer, near))
        else:
            yield tail.exponential()

    def _stays_under(self, curve: list[Point], distances: Floats, heights: Floats, group: list[Member]) -> bool:
        above = 1.03 * heights - np.where(distances > curve[-1][0], 0.0, levels_on(curve, distances))
        return bool(above.min() > -0.03 * min(member.own_height for member in group) - 5 * self.samples.noise)

    def _tangents(self, distances: Floats, heights: Floats, group: list[Member]) -> list[Point]:
        """As a thread drawn tight beneath the riders would run."""
        hull: list[Point] = []
        for x, y in zip(distances.tolist(), heights.tolist(), strict=True):
            while len(hull) > 1 and (hull[-1][1] - hull[-2][1]) * (x - hull[-2][0]) >= (y - hull[-2][1]) * (
                hull[-1][0] - hull[-2][0]
            ):
                hull.pop()
            hull.append((x, y))
        first, last = self._distance(group[0].centre_s), self._distance(group[-1].centre_s)
        low = max((index for index, point in enumerate(hull[:-1]) if point[0] < first), default=0)
        high = min(
            (index for index, point in enumerate(hull) if point[0] > last and index > low), default=len(hull) - 1
        )
        return hull[low : high + 1]

    def _divide(self, group: list[Member], curve: list[Point]) -> None:
        ordered = group[:: self.direction]
        for member in ordered:
            region, opens, closes = member.region, member is ordered[0], member is ordered[-1]
            start_s = curve[0][0] if opens else max(region.start_s, curve[0][0])
            end_s = curve[-1][0] if closes else min(region.end_s, curve[-1][0])
            member.absorbed = end_s <= start_s
            region.baseline = section(curve, start_s, end_s)
            region.code = ("T" if opens else region.code[0]) + ("T" if closes else region.code[1])
            region.rider = True
