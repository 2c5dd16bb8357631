"""The requirements that hold for standards and samples alike."""

from collections.abc import Sequence

import numpy as np

from methods.checks import Bounds, Rule, about
from methods.identification import Identification
from methods.messages import say
from methods.method import Injection
from methods.results import Check
from methods.signal.model import Peak
from methods.standards.d5917.compounds import LABELS, LEAST_PERCENT, SOLVENT
from methods.trace import Floats

BESIDE_P_XYLENE = ("ethylbenzene", "m-xylene")

_NOISE_BAND = 6  # peak to peak, in standard deviations
_HIDDEN_PERCENT = 0.005
_VALLEY = Rule(
    "valley", "6.2", say("Valley beside p-xylene"), say("inject less, or change the column or its conditions"), "%"
)
_MOST_VALLEY = Bounds(high=50)
_SENSITIVITY = Rule(
    "sensitivity", "7.1", say("Height of 0.001 % over the noise"), say("lower the split ratio, or cure the noise")
)


def sensitivity(injection: Injection, height_per_percent: float, subject: str = "") -> Check:
    noise = _NOISE_BAND * injection.integration.noise
    if noise <= 0:
        return _SENSITIVITY.judge(None, Bounds(low=2), about(subject, say("the record shows no noise")))
    return _SENSITIVITY.measure(LEAST_PERCENT * height_per_percent / noise, Bounds(low=2), subject)


def valley(
    injection: Injection, found: Identification, key: str, height_per_percent: float, subject: str = ""
) -> Check:
    """The valley between p-xylene and a neighbour, against the neighbour's height, both from the common baseline."""
    name = about(subject, LABELS[key])
    main, peak = found.peak(SOLVENT), found.peak(key)
    if main is None or (peak is None and key not in found.expected_s):
        return _VALLEY.judge(None, _MOST_VALLEY, about(name, say("no peak is named")))
    time_s = peak.rt_s if peak else found.expected_s[key]
    heights = _heights(injection, main, time_s)
    if peak is not None and len(heights) and heights[-1] > 0:
        return _VALLEY.measure(100 * max(float(heights.min() / heights[-1]), 0.0), _MOST_VALLEY, name)
    if len(heights) and heights[-1] > _HIDDEN_PERCENT * height_per_percent:
        return _VALLEY.judge(False, _MOST_VALLEY, about(name, say("p-xylene covers its place")), 100.0)
    return _VALLEY.judge(None, _MOST_VALLEY, about(name, say("no peak is named")))


def _heights(injection: Injection, main: Peak, time_s: float) -> Floats:
    """The signal above the baseline of the main peak's whole cluster, from its apex outwards to `time_s`."""
    trace = injection.trace
    between = (trace.time_s >= min(main.rt_s, time_s)) & (trace.time_s <= max(main.rt_s, time_s))
    between &= np.isfinite(trace.signal)
    times_s, levels = zip(*_cluster_ends(injection.integration.peaks, main), strict=True)
    heights: Floats = trace.signal[between] - np.interp(trace.time_s[between], times_s, levels)
    return heights if time_s > main.rt_s else heights[::-1]


def _cluster_ends(peaks: Sequence[Peak], main: Peak) -> tuple[tuple[float, float], tuple[float, float]]:
    first = last = main
    for peak in peaks:
        if peak.start_s <= last.end_s < peak.end_s:
            last = peak
    for peak in reversed(peaks):
        if peak.start_s < first.start_s <= peak.end_s:
            first = peak
    return first.baseline[0], last.baseline[-1]
