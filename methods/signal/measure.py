"""The figures of drawn peaks, as the pharmacopoeias define them."""

import math
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from methods.signal.model import Peak
from methods.signal.profiles import Indices, Profiles, lay_out
from methods.signal.regions import Region
from methods.signal.samples import Samples
from methods.trace import Floats

_NOISE_BAND = 6  # standard deviations, from peak to peak
_GAUSSIAN_WIDTH = 0.9394  # at half height, over area / height
_BATCH_SAMPLES = 30_000  # measured at once: few enough to stay in the processor's cache


def measure(regions: list[Region], riders: list[Region], samples: Samples) -> Iterator[Peak]:
    """A rider's area is taken out of any of the regions that lies beneath it."""
    riders = sorted(riders, key=lambda rider: rider.end_s)
    ends_s = [rider.end_s for rider in riders]
    longest_s = _BATCH_SAMPLES * float(samples.time_s[-1] - samples.time_s[0]) / len(samples.time_s)
    first, length_s = 0, 0.0
    for after, region in enumerate(regions, 1):
        length_s += region.end_s - region.start_s
        if length_s > longest_s or after == len(regions):
            batch = regions[first:after]
            yield from _measure_batch(batch, [_carried(each, riders, ends_s) for each in batch], samples)
            first, length_s = after, 0.0


def resolution(before: Peak, peak: Peak) -> float | None:
    widths_s = before.width_half_s + peak.width_half_s
    return 1.18 * (peak.rt_s - before.rt_s) / widths_s if widths_s > 0 else None


def _carried(region: Region, riders: list[Region], ends_s: list[float]) -> list[Region]:
    if region.rider or not riders:
        return []
    first = after = bisect_left(ends_s, region.start_s)
    while after < len(riders) and riders[after].start_s < region.end_s:
        after += 1
    return riders[first:after]


def _measure_batch(regions: list[Region], riders: list[list[Region]], samples: Samples) -> Iterator[Peak]:
    profiles = lay_out(regions, riders, samples)
    apexes, times_s, heights = _apexes(regions, profiles, samples)
    origins, afters = profiles.origins, profiles.origins + profiles.counts
    whole = slice(origins.min(), afters.max())
    clipped, gaps = [False] * len(regions), [False] * len(regions)
    if samples.clipped[whole].any() or samples.lost[whole].any():
        for index, span in enumerate(map(slice, origins, afters)):
            gaps[index] = samples.has_gap(span)
            if len(flat := samples.clipped[span].nonzero()[0]):
                own = slice(profiles.firsts[index], profiles.firsts[index] + profiles.counts[index])
                clipped[index], heights[index] = True, profiles.values[own].max()
                times_s[index] = profiles.time_s[own][flat[[0, -1]]].mean()
    crossings_s = *profiles.crossings(apexes, heights / 2), *profiles.crossings(apexes, heights / 20)
    figures = np.array((times_s, profiles.areas(), heights, *crossings_s)).T.tolist()
    return (_peak(*each, samples) for each in zip(regions, figures, clipped, gaps, strict=True))


def _apexes(regions: list[Region], profiles: Profiles, samples: Samples) -> tuple[Indices, Floats, Floats]:
    """Indices, times and heights."""
    from_s, to_s = np.array([region.top_s or (-math.inf, math.inf) for region in regions]).T
    firsts, lasts, shift = profiles.firsts, profiles.lasts, profiles.firsts - profiles.origins
    starts_s, ends_s = profiles.time_s[firsts], profiles.time_s[lasts]
    lows = np.where(from_s > starts_s, np.minimum(samples.time_s.searchsorted(from_s) + shift, lasts), firsts)
    afters = np.where(to_s < ends_s, samples.time_s.searchsorted(to_s, "right") + shift, lasts + 1)
    afters = np.maximum(afters, lows + 1)
    highest, apexes, halves = profiles.highest(lows, afters, samples.noise)
    times_s, heights = profiles.vertices(apexes, halves)
    for index, region in enumerate(regions):
        if region.top_s and "S" in region.code and highest[index] in (lows[index], afters[index] - 1):
            apex = apexes[index] = (lows[index] + afters[index]) // 2  # a shoulder has no maximum of its own
            times_s[index], heights[index] = profiles.time_s[apex], profiles.values[apex]
    return apexes, np.minimum(np.maximum(times_s, starts_s), ends_s), heights


def _peak(region: Region, figures: list[float], clipped: bool, has_gap: bool, samples: Samples) -> Peak:
    """The last four figures are when it passes half and a twentieth of its height; NaN if fused above that."""
    rt_s, area, height, front_s, back_s, low_front_s, low_back_s = figures
    start_s, end_s, scale = region.start_s, region.end_s, samples.scale
    width_s = _width(front_s, back_s, rt_s) or (_GAUSSIAN_WIDTH * area / height if area > 0 < height else 0.0)
    is_whole = back_s > front_s and not clipped
    has_feet = is_whole and low_back_s > low_front_s < rt_s
    return Peak(
        rt_s=rt_s,
        area=area * scale,
        height=height * scale,
        start_s=start_s,
        end_s=end_s,
        baseline=tuple([(at_s, samples.offset + level * scale) for at_s, level in region.baseline]),
        code=region.code,
        width_half_s=min(width_s, end_s - start_s),
        tailing=(low_back_s - low_front_s) / (2 * (rt_s - low_front_s)) if has_feet else None,
        plates=8 * math.log(2) * (rt_s / width_s) ** 2 if is_whole and rt_s > 0 else None,
        signal_to_noise=2 * height / (_NOISE_BAND * samples.noise),
        clipped=clipped,
        has_gap=has_gap,
        cut_off=region.cut_off,
        negative=region.negative,
        manual=region.manual,
    )


def _width(front_s: float, back_s: float, rt_s: float) -> float:
    """Where one side is fused above half height, the other is doubled."""
    if math.isnan(front_s):
        return 0.0 if math.isnan(back_s) else 2 * abs(back_s - rt_s)
    return 2 * abs(front_s - rt_s) if math.isnan(back_s) else back_s - front_s
