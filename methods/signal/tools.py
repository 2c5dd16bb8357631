"""For methods that draw their own baselines and drop lines. All of them see the trace as the integrator does."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from methods.messages import InputError, say
from methods.signal.noise import median
from methods.signal.regions import levels_on, section
from methods.signal.samples import prepare, trapezoid
from methods.trace import Floats, Trace

_BLANK_SHORTFALL = 0.01  # of the run: two runs never stop on the same sample


def noise_level(trace: Trace) -> float:
    """The standard deviation of the baseline."""
    samples = prepare(trace)
    return samples.noise * samples.scale if samples and samples.values.any() else 0.0


def smoothed(trace: Trace, width_s: float) -> Trace:
    """At the same times, with gaps bridged. The filter is near Gaussian, and `width_s` wide at half height."""
    samples = prepare(trace)
    if samples is None:
        return trace
    values = samples.values
    sigma = width_s / 2.355 / median(np.diff(samples.time_s))
    half = min(round((math.sqrt(4 * sigma**2 + 1) - 1) / 2), len(values) - 1)
    for _ in range(3 if half else 0):
        values = _moving_mean(values, half)
    return replace(trace, signal=samples.offset + samples.scale * np.interp(trace.time_s, samples.time_s, values))


def level_at(trace: Trace, time_s: float, width_s: float = 0.0) -> float:
    """The mean signal over `width_s` around a time."""
    samples = prepare(trace)
    return samples.offset + samples.scale * samples.level_at(time_s, width_s) if samples else 0.0


def area_above(trace: Trace, start_s: float, end_s: float, baseline: Sequence[tuple[float, float]]) -> float:
    """Signed, over the part of the range that the trace covers. `baseline` is two or more (time_s, level)."""
    samples = prepare(trace)
    if samples is None:
        return 0.0
    start_s, end_s = max(start_s, float(samples.time_s[0])), min(end_s, float(samples.time_s[-1]))
    if end_s <= start_s:
        return 0.0
    time_s, values = samples.between(start_s, end_s)
    levels = levels_on(section(list(baseline), start_s, end_s), time_s)
    return trapezoid(time_s, samples.scale * values + (samples.offset - levels))


def is_clipped(trace: Trace, start_s: float, end_s: float) -> bool:
    samples = prepare(trace)
    return samples is not None and bool(samples.clipped[(start_s <= samples.time_s) & (samples.time_s <= end_s)].any())


def has_gap(trace: Trace, start_s: float, end_s: float) -> bool:
    """A few samples lost one at a time do not count: they are bridged without harm."""
    samples = prepare(trace)
    return samples is None or samples.has_gap(samples.span(start_s, end_s))


def subtract_blank(trace: Trace, blank: Trace) -> Trace:
    """What is clipped or lost in either run stays so in the difference."""
    if trace.unit and blank.unit and trace.unit != blank.unit:
        message = say(
            "the blank is in {blank} and the run in {run}: use a blank from the same detector",
            blank=blank.unit,
            run=trace.unit,
        )
        raise InputError(message)
    samples, background = prepare(trace), prepare(blank)
    if samples is None:
        return trace
    first_s, last_s = samples.time_s[[0, -1]].tolist()
    slack_s = _BLANK_SHORTFALL * (last_s - first_s)
    if background is None or background.time_s[0] > first_s + slack_s or background.time_s[-1] < last_s - slack_s:
        message = say(
            "the blank does not cover the run, from {first:.0f} to {last:.0f} s: use a blank that is as long",
            first=first_s,
            last=last_s,
        )
        raise InputError(message)
    levels = np.where(background.lost, np.nan, background.offset + background.scale * background.values)
    clipped = [np.interp(trace.time_s, run.time_s, run.clipped) > 0 for run in (samples, background)]
    return replace(
        trace,
        signal=trace.signal - np.interp(trace.time_s, background.time_s, levels),
        overloaded=clipped[0] | clipped[1],
        simulated=trace.simulated or blank.simulated,
    )


def _moving_mean(values: Floats, half: int) -> Floats:
    sums = np.append(0.0, np.pad(values, half, "reflect", reflect_type="odd").cumsum())
    return np.asarray((sums[2 * half + 1 :] - sums[: -2 * half - 1]) / (2 * half + 1))
