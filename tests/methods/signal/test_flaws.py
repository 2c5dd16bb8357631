"""Clipping, spikes, gaps, cut-off runs and traces that are hardly traces."""

from dataclasses import replace

import msgspec
import numpy as np
import pytest

from methods.signal import Event, Integration, integrate
from methods.trace import Trace
from tests.methods.signal.synthetic import peak, trace

TWO = trace((60, 2, 100), (120, 2, 10), noise_sd=0.002)  # 19.9 and 2.0 high, on a baseline of 2


def flags(recorded, name):
    return [getattr(found, name) for found in integrate(recorded).peaks]


@pytest.mark.parametrize("ceiling", [5, 12, 21])
@pytest.mark.parametrize("top_noise", [0, 0.002, 0.02])
def test_a_flat_top_is_one_clipped_peak(ceiling, top_noise):
    top = ceiling + top_noise * np.random.default_rng(1).normal(size=len(TWO))
    clipped, small = integrate(replace(TWO, signal=np.minimum(TWO.signal, top))).peaks
    assert (clipped.clipped, small.clipped) == (True, False)
    assert clipped.rt_s == pytest.approx(60, abs=0.15)
    assert small.area == pytest.approx(10, rel=0.005)


def test_the_converters_overload_flag_is_passed_on():
    assert flags(replace(TWO, overloaded=TWO.signal > 21.9), "clipped") == [True, False]


@pytest.mark.parametrize("step", [0.001, 0.1, 0.5, 1])
@pytest.mark.parametrize("sigma_s", [0.2, 1, 8])
def test_coarse_steps_are_not_clipping(step, sigma_s):
    for seed in range(5):
        recorded = trace((100 + seed / 50, sigma_s, (50 + seed) * sigma_s), seed=seed)
        assert flags(replace(recorded, signal=np.round(recorded.signal / step)), "clipped") == [False]


def test_the_level_top_of_two_fused_peaks_is_not_clipping():
    assert not any(flags(trace((100, 3, 100), (106, 3, 100)), "clipped"))


@pytest.mark.parametrize("height", [0.05, 5, -5, 1e6])
def test_spikes_are_neither_peaks_nor_area(height):
    signal = TWO.signal.copy()
    signal[[300, 580, 1200, 1700]] += height
    assert flags(replace(TWO, signal=signal), "area") == pytest.approx([100, 10], rel=0.003)


def test_a_peak_two_samples_wide_is_not_a_spike():
    assert flags(trace((100, 0.085, 1)), "area") == pytest.approx([1], rel=0.005)


@pytest.mark.parametrize("absent", [False, True])
def test_a_gap_is_flagged_on_its_own_peak(absent):
    lost = ((TWO.time_s > 61) & (TWO.time_s < 62)) | ((TWO.time_s > 150) & (TWO.time_s < 190))
    recorded = replace(TWO, signal=np.where(lost, np.nan, TWO.signal))
    recorded = Trace(TWO.time_s[~lost], TWO.signal[~lost]) if absent else recorded
    assert flags(recorded, "has_gap") == [True, False]
    assert flags(recorded, "area") == pytest.approx([100, 10], rel=0.005)


def test_one_lost_sample_is_bridged_but_many_are_a_gap():
    signal = TWO.signal.copy()
    signal[605] = signal[1150:1250:10] = np.nan
    assert flags(replace(TWO, signal=signal), "has_gap") == [False, True]


def test_rounded_times_and_a_change_of_rate_are_no_gaps():
    rounded = Trace(np.round(TWO.time_s / 0.06) * 0.06, TWO.signal)
    kept = (TWO.time_s < 90) | (np.arange(len(TWO)) % 4 == 0)
    for recorded in (rounded, Trace(TWO.time_s[kept], TWO.signal[kept])):
        assert flags(recorded, "has_gap") == [False, False]
        assert flags(recorded, "area") == pytest.approx([100, 10], rel=0.005)


def test_padding_does_not_hide_the_noise():
    assert len(integrate(replace(TWO, signal=np.where(TWO.time_s > 135, 2.0, TWO.signal))).peaks) == 2


@pytest.mark.parametrize(("end_s", "share"), [(121, 0.691), (122, 0.841), (124, 0.977)])  # the normal integral
def test_a_run_that_stops_on_a_peak(end_s, share):
    kept = TWO.time_s <= end_s
    whole, cut = integrate(Trace(TWO.time_s[kept], TWO.signal[kept])).peaks
    assert (whole.cut_off, cut.cut_off, cut.code) == (False, True, "BH")
    assert cut.area == pytest.approx(10 * share, rel=0.01)


def test_a_run_that_starts_on_a_peak():
    assert flags(Trace(TWO.time_s[570:], TWO.signal[570:]), "cut_off") == [True, False]


def odd_trace(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.choice([rng.integers(0, 12), rng.integers(12, 80), rng.integers(80, 1500)]))
    time_s = np.cumsum(rng.choice([np.ones(count), rng.exponential(size=count) ** 3 + 1e-6])) * 10 ** rng.uniform(-3, 2)
    index = np.arange(count, dtype=float)
    signal = rng.choice([0, 1e-6, 0.01, 1]) * rng.choice([rng.normal(size=count), rng.normal(size=count).cumsum()])
    for _ in range(rng.integers(0, 25)):
        sigma = 10 ** rng.uniform(-0.5, 1.8)
        area = rng.choice([1, 1, 1, -1]) * sigma * 10 ** rng.uniform(-1, 4)
        signal += peak(index, rng.uniform(-5, count + 5), sigma, area, rng.choice([0, 1, 5]) * sigma)
    signal = rng.choice([signal, signal, np.round(signal), np.clip(signal, -30, 30), np.sign(signal)])
    signal = signal * rng.choice([1, 1, 1, 1, 1e-300, 1e90, 1e300])
    signal[rng.random(count) < rng.choice([0, 0, 0.02, 0.6, 1])] = rng.choice([np.nan, np.inf])
    return Trace(time_s - rng.choice([0, 50]), signal, overloaded=rng.random(count) < rng.choice([0, 0, 0.05, 1]))


EVERY_EVENT = [
    Event("negative_peaks"),
    Event("skim", 5, 200),
    Event("skim", 200, 400, name="tangent"),
    Event("valley_to_valley", 400, 600),
    Event("hold_baseline", 20, 700),
    Event("off", 30, 40),
]


def check_any_trace(seed):
    integration = integrate(odd_trace(seed), EVERY_EVENT if seed % 2 else ())
    # JSON has no infinity or NaN, and its encoder takes no NumPy numbers.
    assert msgspec.json.decode(msgspec.json.encode(integration), type=Integration) == integration
    for found in integration.peaks:
        assert found.start_s < found.rt_s < found.end_s
        assert min(found.area, found.height) > 0


@pytest.mark.filterwarnings("error")
def test_any_trace_gives_a_table_of_plain_finite_numbers():
    for seed in range(600):
        check_any_trace(seed)
