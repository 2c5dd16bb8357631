"""Many peaks laid end to end in one array, so that NumPy measures them all at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from methods.signal.regions import Region, levels_on
from methods.signal.samples import Samples
from methods.trace import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Profiles:
    """Each peak above its baseline and without its riders. The index arrays have one entry a peak."""

    time_s: Floats
    values: Floats
    firsts: Indices
    counts: Indices
    origins: Indices  # the first sample of each, in the trace

    @property
    def lasts(self) -> Indices:
        return self.firsts + self.counts - 1

    def areas(self) -> Floats:
        strips = (self.time_s[1:] - self.time_s[:-1]) * (self.values[1:] + self.values[:-1])
        strips[self.firsts[1:] - 1] = 0
        return np.add.reduceat(strips, self.firsts) / 2

    def highest(self, lows: Indices, afters: Indices, noise: float) -> tuple[Indices, Indices, Indices]:
        """In each range: the highest point, and the middle and half-width of as much top as the noise calls for."""
        counts = afters - lows
        places, firsts = _ranges(lows, counts)
        values = self.values[places]
        heights = np.maximum.reduceat(values, firsts)
        equal = (values == heights.repeat(counts)).nonzero()[0]
        highest = places[equal[equal.searchsorted(firsts)]]
        depths = np.maximum(0, np.minimum(0.3 * heights, 25 * noise))
        near = (values >= (heights - depths).repeat(counts)).nonzero()[0]
        opens, closes = near.searchsorted(firsts), near.searchsorted(firsts + counts)
        lefts, rights = places[near[opens]], places[near[closes - 1]]
        is_broad = (closes - opens > 4) & (heights > 0)
        return highest, np.where(is_broad, (lefts + rights) // 2, highest), np.where(is_broad, (rights - lefts) // 2, 1)

    def vertices(self, middles: Indices, halves: Indices) -> tuple[Floats, Floats]:
        """Times and heights from least-squares parabolas, or of the middle point where none has its maximum there."""
        counts = 2 * halves + 1
        places, firsts = _ranges(middles - halves, counts)
        values, x = self.values.take(places, mode="clip"), places - middles.repeat(counts)
        total, moment, spread = (np.add.reduceat(terms, firsts) for terms in (values, values * x, values * x * x))
        squares = counts.astype(float) ** 2
        mean_square = (squares - 1) / 12
        slopes = moment / (counts * mean_square)
        bends = (spread - mean_square * total) * 180 / (counts * (squares - 1) * (squares - 4))
        fits = (bends < 0) & (np.abs(slopes) <= -2 * bends * halves)
        fits &= (middles - halves >= self.firsts) & (middles + halves <= self.lasts)
        offsets = np.where(fits, slopes, 0) / np.where(fits, -2 * bends, 1)
        steps_s = (self.time_s[np.where(fits, middles + halves, 0)] - self.time_s[(middles - halves) * fits]) / 2
        heights = np.where(fits, total / counts - bends * mean_square + slopes * offsets / 2, self.values[middles])
        return self.time_s[middles] + offsets * steps_s / halves, heights

    def crossings(self, apexes: Indices, levels: Floats) -> tuple[Floats, Floats]:
        """The times at which the front and the back of each pass a level; NaN where they do not."""
        below = np.concatenate(([-1], (self.values <= levels.repeat(self.counts)).nonzero()[0], [len(self.values)]))
        place = below.searchsorted(apexes)
        outer = np.array((below[place - 1], below[place]))
        passes = (outer >= self.firsts) & (outer <= self.lasts) & (self.values[apexes] > levels)
        inner = (outer + np.array([[1], [-1]])) * passes
        outer *= passes
        start_s, start = self.time_s[outer], self.values[outer]
        shares = (levels - start) / np.where(passes, self.values[inner] - start, np.nan)
        fronts_s, backs_s = start_s + (self.time_s[inner] - start_s) * shares
        return fronts_s, backs_s


def lay_out(regions: list[Region], riders: list[list[Region]], samples: Samples) -> Profiles:
    starts_s, starts, ends_s, ends = np.array([(*region.baseline[0], *region.baseline[-1]) for region in regions]).T
    origins = np.asarray(samples.time_s[1:-1].searchsorted(starts_s, "right"))
    counts = np.maximum(2, np.minimum(samples.time_s.searchsorted(ends_s) + 1, len(samples.time_s)) - origins)
    places, firsts = _ranges(origins, counts)
    time_s, values = samples.time_s[places], samples.values[places]
    for edges, edges_s in ((firsts, starts_s), (firsts + counts - 1, ends_s)):
        time_s[edges], values[edges] = edges_s, np.interp(edges_s, samples.time_s, samples.values)
    slopes = (ends - starts) / np.where(ends_s > starts_s, ends_s - starts_s, np.inf)
    levels = starts.repeat(counts) + slopes.repeat(counts) * (time_s - starts_s.repeat(counts))
    for region, carried, first, count in zip(regions, riders, firsts.tolist(), counts.tolist(), strict=True):
        if carried or len(region.baseline) > 2:
            own = slice(first, first + count)
            levels[own] = levels_on(region.baseline, time_s[own])
            _level_riders(carried, time_s[own], values[own])
    values -= levels
    if any(region.negative for region in regions):
        values *= np.repeat([-1 if region.negative else 1 for region in regions], counts)
    return Profiles(time_s, values, firsts, counts, origins)


def _level_riders(riders: list[Region], time_s: Floats, values: Floats) -> None:
    for rider in riders:
        under = slice(time_s.searchsorted(rider.start_s), time_s.searchsorted(rider.end_s, "right"))
        values[under] = levels_on(rider.baseline, time_s[under])


def _ranges(lows: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """All the indices of several ranges, one range after another, and where each begins among them."""
    afters = counts.cumsum()
    firsts = afters - counts
    return np.arange(afters[-1]) + (lows - firsts).repeat(counts), firsts
