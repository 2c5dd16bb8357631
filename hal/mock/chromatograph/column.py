"""Bands migrate through a column at a pace set by the oven, and leave it as tailing peaks."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

STEP_S = 1.0
_ZERO_C_K = 273.15
# A peak is below any detector's noise this many standard deviations before its centre, or tail times after it.
_SIGMAS = 7.0
_TAILS = 18.0
# An overloaded band also leaves a little of itself behind, which washes out slowly.
_SLOW_SHARE = 0.0006
_SLOW_TAIL_S = 10.0


@dataclass(frozen=True)
class Column:
    program: tuple[tuple[float, float], ...]  # (time_s, °C) corners of the oven program that retention times refer to
    dead_time_s: float
    plates: float
    enthalpy_k: float  # the slope of ln k against 1/T
    injection_sigma_s: float
    tailing: float = 0.35  # tail time over standard deviation
    capacity_mv_s: float = math.inf  # a larger band is overloaded: wider, later, and with a slow tail

    def programmed_c(self, time_s: float) -> float:
        index = bisect_right(self.program, (time_s, math.inf))
        if index == 0 or index == len(self.program):
            return self.program[max(index - 1, 0)][1]
        (from_s, from_c), (to_s, to_c) = self.program[index - 1 : index + 1]
        return from_c + (to_c - from_c) * (time_s - from_s) / (to_s - from_s)

    def pace(self, oven_c: float) -> float:
        """How much faster than at the program's first temperature a retained band moves (van 't Hoff)."""
        return math.exp(self.enthalpy_k * (1 / (self.program[0][1] + _ZERO_C_K) - 1 / (oven_c + _ZERO_C_K)))


@dataclass(frozen=True)
class Band:
    """One compound, or with `spread_s` a crowd of isomers, as it elutes under the column's own program."""

    rt_s: float
    area_mv_s: float
    spread_s: float = 0.0


class Peak:
    """An exponentially modified Gaussian."""

    __slots__ = ("_centre_s", "_scale", "_sigma_s", "_tail_s", "end_s", "start_s")

    def __init__(self, centre_s: float, area_mv_s: float, sigma_s: float, tail_s: float) -> None:
        self._centre_s = centre_s
        self._sigma_s = sigma_s
        self._tail_s = tail_s
        self._scale = area_mv_s / (2 * tail_s) * math.exp((sigma_s / tail_s) ** 2 / 2)
        self.start_s = centre_s - _SIGMAS * sigma_s
        self.end_s = centre_s + max(_SIGMAS * sigma_s, _TAILS * tail_s + sigma_s)

    def millivolts(self, time_s: float) -> float:
        """For times from `start_s` to `end_s`."""
        after_s = time_s - self._centre_s
        rise = math.erfc((self._sigma_s / self._tail_s - after_s / self._sigma_s) / math.sqrt(2))
        return self._scale * math.exp(-after_s / self._tail_s) * rise


class Elution:
    """One injection on its way through the column.

    Every band spends the dead time in the carrier. The rest of its way is measured in seconds at the program's first
    temperature, and the oven sets how fast those pass. So one integral serves all bands, and their order is fixed.
    """

    def __init__(self, column: Column, bands: Iterable[Band]) -> None:
        self._column = column
        self._waiting = [(_way_s(column, band.rt_s), band) for band in bands if band.area_mv_s > 0]
        self._covered_s = 0.0
        self.time_s = 0.0

    @property
    def finished(self) -> bool:
        return not self._waiting

    def step(self, oven_c: float) -> list[Peak]:
        """Moves on by STEP_S, and gives the peaks whose fronts are about to reach the detector."""
        column = self._column
        pace = column.pace(oven_c)
        peaks: list[Peak] = []
        still_waiting = []
        for way_s, band in self._waiting:
            apex_s = max(self.time_s, column.dead_time_s) + (way_s - self._covered_s) / pace
            sigma_s = self._sigma_s(band, way_s, pace)
            if apex_s - (_SIGMAS + 1) * sigma_s > self.time_s + 2 * STEP_S:
                still_waiting.append((way_s, band))
            else:
                peaks += self._peaks(band, apex_s, sigma_s)
        self._waiting = still_waiting
        self._covered_s += pace * _retained_part_s(column, self.time_s)
        self.time_s += STEP_S
        return peaks

    def _sigma_s(self, band: Band, way_s: float, pace: float) -> float:
        column = self._column
        diffusion_s = (column.dead_time_s + way_s / pace) / math.sqrt(column.plates)
        overload = math.sqrt(1 + band.area_mv_s / column.capacity_mv_s)
        return math.hypot(diffusion_s * overload, column.injection_sigma_s, band.spread_s / pace)

    def _peaks(self, band: Band, apex_s: float, sigma_s: float) -> list[Peak]:
        tail_s = self._column.tailing * sigma_s
        load = band.area_mv_s / self._column.capacity_mv_s
        if load < 0.1:
            return [Peak(apex_s - tail_s, band.area_mv_s, sigma_s, tail_s)]
        centre_s = apex_s - tail_s + 0.5 * sigma_s * load / (1 + load)
        return [
            Peak(centre_s, band.area_mv_s * (1 - _SLOW_SHARE), sigma_s, tail_s),
            Peak(centre_s, band.area_mv_s * _SLOW_SHARE, sigma_s, max(_SLOW_TAIL_S, tail_s)),
        ]


def _retained_part_s(column: Column, time_s: float) -> float:
    """How much of the step from `time_s` lies after the dead time."""
    return min(max(time_s + STEP_S - column.dead_time_s, 0.0), STEP_S)


def _way_s(column: Column, rt_s: float) -> float:
    covered = _programmed_way_s(column)
    index = min(int(max(rt_s, 0.0) / STEP_S), len(covered) - 1)
    from_s = max(index * STEP_S, column.dead_time_s)
    return covered[index] + max(rt_s - from_s, 0.0) * column.pace(column.programmed_c(rt_s))


@cache
def _programmed_way_s(column: Column) -> list[float]:
    covered = [0.0]
    for index in range(int(column.program[-1][0] / STEP_S)):
        time_s = index * STEP_S
        covered.append(covered[-1] + column.pace(column.programmed_c(time_s)) * _retained_part_s(column, time_s))
    return covered
