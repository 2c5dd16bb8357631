"""The figures of a drawn peak, as the pharmacopoeias define them."""

import math

import numpy as np

from methods.signal.model import Peak
from methods.signal.regions import Region, levels_on
from methods.signal.samples import Samples, trapezoid
from methods.trace import Floats

_NOISE_BAND = 6  # standard deviations, from peak to peak
_GAUSSIAN_WIDTH = 0.9394  # at half height, over area / height


def measure(region: Region, riders: list[Region], samples: Samples) -> Peak:
    time_s, values = samples.between(region.start_s, region.end_s)
    for rider in riders:
        under = slice(time_s.searchsorted(rider.start_s), time_s.searchsorted(rider.end_s, "right"))
        values[under] = levels_on(rider.baseline, time_s[under])
    values -= levels_on(region.baseline, time_s)
    if region.negative:
        values *= -1
    span = samples.span(region.start_s, region.end_s)
    clipped = samples.clipped[span].nonzero()[0]
    area = trapezoid(time_s, values)
    apex, rt_s, height = _apex(time_s, values, region, samples.noise)
    if len(clipped):
        rt_s, height = float(time_s[clipped[0]] + time_s[clipped[-1]]) / 2, float(values.max())
    front_s, back_s = _crossings(time_s, values, apex, height / 2)
    width_s = _width(front_s, back_s, rt_s) or (_GAUSSIAN_WIDTH * area / height if min(area, height) > 0 else 0.0)
    is_whole = front_s is not None and back_s is not None and not len(clipped) and width_s > 0
    return Peak(
        rt_s=rt_s,
        area=area * samples.scale,
        height=height * samples.scale,
        start_s=region.start_s,
        end_s=region.end_s,
        baseline=tuple((at_s, samples.offset + level * samples.scale) for at_s, level in region.baseline),
        code=region.code,
        width_half_s=min(width_s, region.end_s - region.start_s),
        tailing=_tailing(time_s, values, apex, rt_s, height) if is_whole else None,
        plates=8 * math.log(2) * (rt_s / width_s) ** 2 if is_whole and rt_s > 0 else None,
        signal_to_noise=2 * height / (_NOISE_BAND * samples.noise),
        clipped=bool(len(clipped)),
        has_gap=samples.has_gap(span),
        cut_off=region.cut_off,
        negative=region.negative,
        manual=region.manual,
    )


def resolution(before: Peak, peak: Peak) -> float | None:
    widths_s = before.width_half_s + peak.width_half_s
    return 1.18 * (peak.rt_s - before.rt_s) / widths_s if widths_s > 0 else None


def _apex(time_s: Floats, values: Floats, region: Region, noise: float) -> tuple[int, float, float]:
    """Index, time and height, from a parabola through as much of the top as the noise calls for."""
    low, high = 0, len(values)
    if region.top_s:
        low = min(int(time_s.searchsorted(region.top_s[0])), high - 1)
        high = max(low + 1, int(time_s.searchsorted(region.top_s[1], "right")))
    apex = low + int(values[low:high].argmax())
    if region.top_s and "S" in region.code and apex in (low, high - 1):
        apex = (low + high) // 2  # a shoulder has no maximum of its own
        return apex, float(time_s[apex]), float(values[apex])
    height = float(values[apex])
    half = 1
    if height > 0:
        top = (values[low:high] >= height - min(0.3 * height, 25 * noise)).nonzero()[0]
        if len(top) > 4:
            apex, half = low + int(top[0] + top[-1]) // 2, int(top[-1] - top[0]) // 2
    if half <= apex < len(values) - half:
        offset, fitted = _vertex(values[apex - half : apex + half + 1])
        if abs(offset) <= half:
            step_s = float(time_s[apex + half] - time_s[apex - half]) / (2 * half)
            return apex, min(max(float(time_s[apex]) + offset * step_s, region.start_s), region.end_s), fitted
    return apex, float(time_s[apex]), float(values[apex])


def _vertex(values: Floats) -> tuple[float, float]:
    """Of the least-squares parabola, counted from the middle sample; infinitely far if it has no maximum."""
    count = len(values)
    if count == 3:
        a, b, c = values.tolist()
        level, slope, bend = b, (c - a) / 2, (a + c) / 2 - b
    else:
        x = np.arange(count) - (count - 1) / 2
        mean_square = (count**2 - 1) / 12
        slope = float(x @ values) / (count * mean_square)
        bend = float((x * x - mean_square) @ values) * 180 / (count * (count**2 - 1) * (count**2 - 4))
        level = float(values.sum()) / count - bend * mean_square
    return (-slope / (2 * bend), level - slope**2 / (4 * bend)) if bend < 0 else (math.inf, level)


def _crossings(time_s: Floats, values: Floats, apex: int, level: float) -> tuple[float | None, float | None]:
    if values[apex] <= level:
        return None, None
    below = (values <= level).nonzero()[0]
    place = int(below.searchsorted(apex))
    front = _crossing(time_s, values, int(below[place - 1]), level) if place else None
    back = _crossing(time_s, values, int(below[place]) - 1, level) if place < len(below) else None
    return front, back


def _crossing(time_s: Floats, values: Floats, index: int, level: float) -> float:
    (start_s, end_s), (start, end) = time_s[index : index + 2].tolist(), values[index : index + 2].tolist()
    return float(start_s + (end_s - start_s) * (level - start) / (end - start))


def _width(front_s: float | None, back_s: float | None, rt_s: float) -> float:
    """Where one side is fused above half height, the other is doubled."""
    if front_s is not None and back_s is not None:
        return back_s - front_s
    side_s = back_s if front_s is None else front_s
    return 0.0 if side_s is None else 2 * abs(side_s - rt_s)


def _tailing(time_s: Floats, values: Floats, apex: int, rt_s: float, height: float) -> float | None:
    front_s, back_s = _crossings(time_s, values, apex, height / 20)
    if front_s is None or back_s is None or front_s >= rt_s:
        return None
    return (back_s - front_s) / (2 * (rt_s - front_s))
