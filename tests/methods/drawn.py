"""Chromatograms drawn from a list of peaks of known area, and short ways to run and read a method."""

import numpy as np
from scipy.stats import exponnorm, norm

from methods import engine
from methods.trace import Trace


def draw(peaks, length_s, rate_hz, *, seed=0, noise=0.002, drift=0.0, bow=0.0, tailing=0.0):
    """`peaks` are (time_s, sigma_s, area). `drift` is the rise over the run, and `bow` the arch in its middle."""
    time_s = np.arange(0, length_s, 1 / rate_hz)
    share = time_s / length_s
    signal = 1.0 + drift * share + 4 * bow * share * (1 - share)
    signal += np.random.default_rng(seed).normal(0, noise, len(time_s))
    for rt_s, sigma_s, area in peaks:
        if tailing:
            signal += area * exponnorm.pdf(time_s, tailing, rt_s - 0.7 * tailing * sigma_s, sigma_s)
        else:
            signal += area * norm.pdf(time_s, rt_s, sigma_s)
    return Trace(time_s, signal, "mV")


def until(trace, end_s):
    kept = trace.time_s <= end_s
    return Trace(trace.time_s[kept], trace.signal[kept], trace.unit)


def with_gap(trace, start_s, end_s):
    lost = (start_s < trace.time_s) & (trace.time_s < end_s)
    return Trace(trace.time_s, np.where(lost, np.nan, trace.signal), trace.unit)


def clipped(trace, level):
    return Trace(trace.time_s, np.minimum(trace.signal, level), trace.unit)


def injection(method, role, trace, fields=None, name=None, **options):
    read = method.read_fields(method.role(role, {}), fields or {}, {})
    return engine.prepare(method, name or role, role, read, trace, **options)


def failed(judged):
    """The ids of the checks that make a calibration or an outcome invalid."""
    return {check.id for check in judged.checks if check.invalidates}


def warned(judged):
    return {check.id for check in judged.checks if check.passed is False and check.advice}


def check(judged, check_id):
    return next(check for check in judged.checks if check.id == check_id)


def values(outcome):
    return {key: result.value for key, result in outcome.results.items()}
