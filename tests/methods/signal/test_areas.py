"""Areas and figures against the known truth of synthetic traces."""

from dataclasses import replace

import numpy as np
import pytest

from methods.signal import integrate
from methods.trace import Trace
from tests.methods.signal.synthetic import NOISES, blank, crowded, isolated, nearest, peak, trace


def errors(seeds, signal_to_noise):
    found = []
    for seed in seeds:
        recorded, truth = isolated(seed, signal_to_noise)
        integration = integrate(recorded)
        assert len(integration.peaks) == len(truth), seed
        found += [nearest(integration, rt_s).area / area - 1 for rt_s, area in truth]
    return np.abs(found)


def test_isolated_peaks_at_signal_to_noise_100():
    # Noise alone scatters the area of the narrowest, 7 samples wide, by 0.25 %.
    found = errors(range(60), 100)
    assert np.mean(found < 0.005) >= 0.98
    assert found.max() < 0.008


@pytest.mark.parametrize("signal_to_noise", [300, 1e4, 1e7])
def test_stronger_isolated_peaks(signal_to_noise):
    assert errors(range(30), signal_to_noise).max() < 0.005


def test_peaks_at_the_limit_of_quantitation_are_all_found():
    assert np.median(errors(range(30), 10)) < 0.02


@pytest.mark.parametrize("kind", NOISES)
def test_blanks_have_no_peaks(kind):
    assert sum(bool(integrate(blank(kind, seed)).peaks) for seed in range(100)) <= 1


@pytest.mark.parametrize("step", [1, 3, 10])
def test_coarsely_quantised_blanks_have_no_peaks(step):
    for seed in range(20):
        recorded = blank("white", seed)
        assert not integrate(replace(recorded, signal=np.round(recorded.signal / step))).peaks


def test_the_figures_of_a_gaussian():
    integration = integrate(trace((60.03, 2, 100), (80, 2, 50), noise_sd=0.002, drift_per_s=0.01))
    first, second = integration.peaks
    assert first.rt_s == pytest.approx(60.03, abs=0.005)
    assert first.height == pytest.approx(19.947, rel=0.001)  # area / (sigma √2π)
    assert first.width_half_s == pytest.approx(4.7096, rel=0.002)  # 2.3548 sigma
    assert first.plates == pytest.approx(900.9, rel=0.005)  # (t / sigma)²
    assert first.tailing == pytest.approx(1, abs=0.005)
    assert first.signal_to_noise == pytest.approx(3324, rel=0.1)  # 2H / 6 sd
    assert first.code == "BB"
    assert first.resolution is None
    assert second.resolution == pytest.approx(2.502, rel=0.005)  # 1.18 × 19.97 / 9.419
    assert integration.noise == pytest.approx(0.002, rel=0.1)
    assert integration.drift_per_s == pytest.approx(0.01, rel=0.01)


def test_tailing_is_taken_at_a_twentieth_of_the_height():
    fine_s = np.arange(0, 200, 0.001)
    shape = peak(fine_s, 60, 2, 100, 4)
    front_s, back_s = fine_s[shape > shape.max() / 20][[0, -1]]
    (found,) = integrate(trace((60, 2, 100, 4))).peaks
    assert found.tailing == pytest.approx((back_s - front_s) / (2 * (fine_s[shape.argmax()] - front_s)), rel=0.01)


@pytest.mark.parametrize(("tau_s", "apart_s"), [(0, -20), (0, 20), (2, -20), (2, 30), (2, 40), (4, 60), (4, 90)])
def test_a_thousandth_of_a_percent_beside_the_main_peak(tau_s, apart_s):
    integration = integrate(trace((200, 2, 99_700, tau_s), (200 + apart_s, 1.5, 1), length_s=500, noise_sd=0.001))
    assert nearest(integration, 200).area == pytest.approx(99_700, rel=0.002)
    assert nearest(integration, 200 + apart_s).area == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize(("tau_s", "apart_s"), [(2, 20), (4, 30), (10, 60)])
def test_a_rider_leaves_the_tail_to_its_parent(tau_s, apart_s):
    parent, rider = integrate(trace((200, 2, 99_700, tau_s), (200 + apart_s, 1.5, 100), length_s=500)).peaks
    assert rider.code == "TT"
    assert rider.area == pytest.approx(100, rel=0.02)
    assert parent.area == pytest.approx(99_700, rel=0.003)


@pytest.mark.parametrize("narrow_s", [160, 195, 205, 245])
def test_a_narrow_peak_anywhere_on_a_broad_one(narrow_s):
    peaks = integrate(trace((200, 25, 2000), (narrow_s, 1, 20), length_s=500)).peaks
    assert sorted(found.area for found in peaks) == pytest.approx([20, 2000], rel=0.02)


def test_riders_down_a_solvent_tail():
    peaks = integrate(trace((30, 1, 1e5, 8), (80, 1, 100), (100, 1, 100), (130, 1, 100), length_s=400)).peaks
    assert [found.area for found in peaks] == pytest.approx([1e5, 100, 100, 100], rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_noise_that_grows_with_time_or_signal_makes_no_peaks(seed):
    rng, clean = np.random.default_rng(seed), trace((100, 4, 1000), (200, 4, 100), length_s=400, noise_sd=0)
    counted = integrate(replace(clean, signal=rng.poisson(100 * clean.signal) / 100))
    assert [found.area for found in counted.peaks] == pytest.approx([1000, 100], rel=0.02)
    assert not integrate(replace(clean, signal=rng.normal(size=4000) * np.linspace(1, 4, 4000))).peaks


def test_fused_peaks_are_divided_by_drop_lines():
    peaks = integrate(trace(*[(60 + 7 * index, 2, 100) for index in range(12)], drift_per_s=0.02)).peaks
    assert [found.code for found in peaks] == ["BV", *["VV"] * 10, "VB"]
    assert [found.area for found in peaks] == pytest.approx([100] * 12, rel=0.005)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_shoulder_is_found_by_its_curvature(side):
    integration = integrate(trace((100, 2, 100), (100 + 5 * side, 2, 50)))
    assert [found.code for found in integration.peaks] == ["BS", "SB"]
    assert nearest(integration, 100 + 5 * side).area == pytest.approx(50, rel=0.05)


def test_narrow_and_broad_peaks_in_one_run():
    truth = [(20, 0.15, 1), (60, 1, 5), (200, 8, 20), (700, 50, 100)]
    peaks = integrate(trace(*truth, length_s=1400, noise_sd=0.0005)).peaks
    assert [found.area for found in peaks] == pytest.approx([1, 5, 20, 100], rel=0.005)


@pytest.mark.parametrize("seed", range(10))
def test_the_corner_of_a_bleed_ramp_is_no_peak(seed):
    recorded = trace((400, 1.5, 18), (1129, 1.5, 18), length_s=2280, noise_sd=0.002, seed=seed)
    bleed = 0.1 * np.clip((recorded.time_s - 600) / 1080, 0, 1) ** 2
    peaks = integrate(replace(recorded, signal=recorded.signal + bleed)).peaks
    assert [found.area for found in peaks] == pytest.approx([18, 18], rel=0.003)


def test_peaks_on_a_curved_baseline():
    recorded = trace(*[(centre_s, 1.5, 100) for centre_s in range(100, 900, 60)], length_s=1000)
    ramp = 20 / (1 + np.exp(-(recorded.time_s - 500) / 120))
    peaks = integrate(replace(recorded, signal=recorded.signal + ramp)).peaks
    assert [found.area for found in peaks] == pytest.approx([100] * 14, rel=0.005)


def test_a_step_in_the_baseline_is_no_peak():
    recorded = trace((50, 2, 100))
    peaks = integrate(replace(recorded, signal=recorded.signal + np.tanh((recorded.time_s - 130) / 2))).peaks
    assert [found.area for found in peaks] == pytest.approx([100], rel=0.003)


@pytest.mark.parametrize("dip_s", [60, 85, 115])
def test_a_dip_does_not_pull_the_baseline_down(dip_s):
    peaks = integrate(trace((100, 2, 100), (dip_s, 2, -80), drift_per_s=0.001)).peaks
    assert [found.area for found in peaks] == pytest.approx([100], rel=0.005)


@pytest.mark.parametrize(("gain", "offset"), [(1e-9, 0), (3.7e6, -1e8), (1, 1e4)])
@pytest.mark.parametrize("step", [1e-9, 0.02])
def test_gain_and_offset_change_no_limit(gain, offset, step):
    recorded = crowded(6000)
    signal = np.round(recorded.signal / step) * step
    plain = integrate(Trace(recorded.time_s, signal)).peaks
    scaled = integrate(Trace(recorded.time_s, gain * signal + offset)).peaks
    for key in ("start_s", "end_s"):
        assert [getattr(each, key) for each in scaled] == pytest.approx(
            [getattr(each, key) for each in plain], abs=1e-4
        )
    assert [each.area / gain for each in scaled] == pytest.approx([each.area for each in plain], rel=1e-6)
