"""Gas chromatograms with known contents. Nothing here comes from the product: its figures are typed in again."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erfc

from methods import engine
from methods.signal.model import Edit, Integration, Peak
from methods.trace import Trace


@dataclass(frozen=True)
class Band:
    rt_s: float
    area: float
    sigma_s: float = 1.2
    tail_s: float = 0.0
    overload: float = 0.0  # fronting, by Haarhoff and van der Linde: the apex moves later

    def profile(self, time_s):
        z = (time_s - self.rt_s) / self.sigma_s
        near = np.abs(z) < 12 + 25 * self.tail_s / self.sigma_s
        z, shape = z[near], np.zeros_like(time_s)
        if self.tail_s:
            ratio = self.sigma_s / self.tail_s
            shape[near] = np.exp(ratio**2 / 2 - ratio * z) * erfc((ratio - z) / 2**0.5)
        elif self.overload:
            shape[near] = np.exp(-(z**2) / 2) / (1 / np.expm1(self.overload) + erfc(z / 2**0.5) / 2)
        else:
            shape[near] = np.exp(-(z**2) / 2)
        return self.area * shape / (shape.sum() * (time_s[1] - time_s[0])) if shape.any() else shape


def draw(bands, length_s, rng=None, noise=0.003, ceiling=np.inf):
    rng = rng or np.random.default_rng(0)
    time_s = np.arange(0, length_s, 0.1)
    signal = rng.uniform(0.5, 3) + rng.uniform(0, 4e-4) * time_s + rng.normal(0, noise, len(time_s))
    return Trace(time_s, np.minimum(signal + sum(band.profile(time_s) for band in bands), ceiling), "mV")


def drifted(bands, rng, most=0.04):
    """All times by one factor and one late start, and each a little by itself."""
    scale, shift_s = 1 + rng.uniform(-most, most), rng.uniform(-1.5, 1.5)
    return [replace(band, rt_s=band.rt_s * scale * rng.normal(1, 0.0007) + shift_s) for band in bands]


def peak(rt_s, area=100.0, width_s=2.5, **flags):
    """A row of a peak table, for tests of a rule that must not depend on the integrator."""
    start_s, end_s = rt_s - 2 * width_s, rt_s + 2 * width_s
    return Peak(
        rt_s=rt_s,
        area=area,
        height=area / width_s / 1.0645,
        start_s=start_s,
        end_s=end_s,
        baseline=((start_s, 0.0), (end_s, 0.0)),
        code="BB",
        width_half_s=width_s,
        **flags,
    )


def tabled(peaks, length_s, noise=0.003):
    """The trace and the integration of these exact peaks."""
    peaks = sorted(peaks, key=lambda one: one.rt_s)
    time_s = np.arange(0, length_s, 0.1)
    signal = sum((Band(p.rt_s, p.area, p.width_half_s / 2.3548).profile(time_s) for p in peaks), 0 * time_s)
    return Trace(time_s, signal), Integration(tuple(peaks), noise)


def assign(time_s, key):
    return Edit("assign", time_s, name=key)


def cut(trace, end_s):
    kept = trace.time_s <= end_s
    return Trace(trace.time_s[kept], trace.signal[kept])


def with_gap(trace, start_s, end_s):
    return Trace(trace.time_s, np.where((trace.time_s > start_s) & (trace.time_s < end_s), np.nan, trace.signal))


class Bench:
    """One method with its settings, used as the appliance uses it."""

    def __init__(self, method, **settings):
        self.method, self.settings, self.count = method, method.read_settings(settings), 0

    def inject(self, role, fields, record, **options):
        """`record` is a trace, or a trace with its integration."""
        trace, integration = record if isinstance(record, tuple) else (record, None)
        self.count += 1
        fields = self.read(role, fields)
        return engine.prepare(self.method, f"run {self.count}", role, fields, trace, integration=integration, **options)

    def read(self, role, fields):
        return self.method.read_fields(self.method.role(role, self.settings), fields, self.settings)

    def calibrate(self, *standards):
        return engine.calibrate(self.method, standards, self.settings)

    def evaluate(self, calibration, *injections):
        return engine.evaluate(self.method, injections, calibration, self.settings)


def failed(judged):
    return {check.id for check in judged.checks if check.passed is False}


def values(outcome):
    return {key: result.value for key, result in outcome.results.items()}
