import math
import subprocess
import sys

import numpy as np
import pytest

from hal.mock.chromatograph import Chromatograph, Replay, example_laboratory, mixture
from hal.mock.chromatograph.column import Band, Column, Elution
from hal.mock.chromatograph.render import render
from tests.support import ROOT

ISOTHERMAL = Column(((0.0, 50.0),), dead_time_s=60.0, plates=10_000, enthalpy_k=4000.0, injection_sigma_s=0.0)
METHODS = ("en12916", "gbt25963", "en1601", "pndf13-25", "d5917", "unheard-of")


def elute(column, band, oven_c):
    """Times and signal of one band."""
    elution, peaks = Elution(column, [band]), []
    while not elution.finished:
        peaks += elution.step(oven_c(elution.time_s))
    times = np.arange(0, 1000, 0.05)
    return times, np.array([sum(one.millivolts(t) for one in peaks if one.start_s < t < one.end_s) for t in times])


def centroid(times, signal):
    return np.average(times, weights=signal)


def live(instrument, times, oven_c=None):
    return np.array([instrument.millivolts(t, oven_c and oven_c(t)) for t in times.tolist()])


# By hand: 60 + 240 exp(4000 (1/T − 1/323.15)).
@pytest.mark.parametrize(("oven_c", "rt_s"), [(50, 300.0), (60, 225.54), (40, 416.36)])
def test_retention_follows_van_t_hoff_and_the_area_stays(oven_c, rt_s):
    times, signal = elute(ISOTHERMAL, Band(300, 100), lambda _: oven_c)
    assert centroid(times, signal) == pytest.approx(rt_s, abs=0.05)
    assert np.trapezoid(signal, times) == pytest.approx(100, rel=1e-5)


def test_migration_is_integrated_over_a_temperature_step():
    # Half of the 240 s is covered at 50 °C, and the other half takes 120 × 0.6897 s at 60 °C.
    times, signal = elute(ISOTHERMAL, Band(300, 100), lambda time_s: 50 if time_s < 180 else 60)
    assert centroid(times, signal) == pytest.approx(180 + 82.77, abs=0.05)


def test_a_band_keeps_its_time_under_the_columns_program_and_is_narrower_for_it():
    programmed = Column(((0.0, 50.0), (100.0, 50.0), (700.0, 100.0)), 60.0, 10_000, 4000.0, 0.0)
    times, signal = elute(programmed, Band(500, 100), programmed.programmed_c)
    assert centroid(times, signal) == pytest.approx(500, abs=1.5)
    assert signal.max() > 1.1 * elute(ISOTHERMAL, Band(500, 100), lambda _: 50)[1].max()


def test_peaks_tail():
    times, signal = elute(ISOTHERMAL, Band(300, 100), lambda _: 50)
    wide, apex = times[signal > 0.05 * signal.max()], times[signal.argmax()]
    assert 1.02 < (wide[-1] - apex) / (apex - wide[0]) < 1.5


def test_an_overloaded_band_is_wider_and_later():
    column = Column(((0.0, 50.0),), 60.0, 10_000, 4000.0, 0.0, capacity_mv_s=1000)
    times, small = elute(column, Band(300, 1), lambda _: 50)
    _, large = elute(column, Band(300, 3000), lambda _: 50)
    assert large.max() / 3000 == pytest.approx(small.max() / 2, rel=0.01)
    assert centroid(times, large) > centroid(times, small) + 1


def test_the_main_peak_of_xylene_clips():
    _, signal = render("d5917", "sample", {"product": "p-xylene"}, None, 800, 10, 0)
    assert signal.max() == 2400
    assert (signal == 2400).sum() > 50


@pytest.mark.parametrize("method_id", METHODS)
def test_render_matches_the_live_path_but_for_the_noise(method_id):
    def oven_c(time_s):
        return 45 + time_s / 60

    fields = next(iter(example_laboratory(method_id).sample), {})
    times, rendered = render(method_id, "sample", fields, oven_c, 900, 4, seed=7)
    instrument = Chromatograph(seed=7)
    instrument.load(method_id, "sample", fields)
    instrument.inject(0.0)
    assert rendered.max() > 5.1
    assert np.std(live(instrument, times, oven_c) - rendered) == pytest.approx(0.002 * math.sqrt(2), rel=0.1)


def test_a_seed_repeats_a_run():
    first, again, other = (render("en12916", "scs1", {}, None, 300, 2, seed)[1] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_nothing_elutes_before_the_injection_and_the_baseline_drifts():
    instrument = Chromatograph()
    instrument.load("en12916", "scs1", {})
    idle = live(instrument, np.arange(0.0, 14_400, 2))
    assert np.ptp(idle) < 0.12
    assert np.ptp(idle.reshape(24, -1).mean(axis=1)) > 0.05
    instrument.inject(20_000.0)
    times = np.arange(20_000.0, 20_230, 0.5)
    assert times[live(instrument, times).argmax()] == pytest.approx(20_197, abs=1)


def test_loading_flushes_an_aborted_run():
    instrument = Chromatograph()
    instrument.load("en12916", "scs1", {})
    instrument.inject(0.0)
    assert live(instrument, np.arange(0.0, 197))[-1] > 50
    instrument.load("en12916", "scs1", {})
    assert live(instrument, np.arange(197.0, 1000)).max() < 5.1


def test_the_live_path_needs_no_numpy():
    code = "import sys, hal.mock.chromatograph as c; c.Chromatograph().load('d5917', '', {}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert "hal.mock.chromatograph.recipes.en1601" in modules.stdout.split()
    assert "numpy" not in modules.stdout.split()


@pytest.mark.parametrize("method_id", METHODS)
@pytest.mark.parametrize("role", ["sample", "standard", "control", "other"])
def test_odd_fields_still_give_a_trace(method_id, role):
    odd = {"mass_g": 0, "volume_ml": "x", "masses_g": {"own": 1, "tba": -1}, "dilution": 3, "expected": {"total": 0.1}}
    for fields in ({}, odd):
        assert np.isfinite(render(method_id, role, fields, None, 700, 1, 0)[1]).all()


def test_a_samples_name_decides_what_it_holds():
    first, again, other = (
        mixture("en12916", "sample", {"sample": name, "mass_g": mass_g})
        for name, mass_g in zip("aab", (1, 2, 1), strict=True)
    )
    assert first.truth == again.truth != other.truth
    assert [band.area_mv_s * 2 for band in first.bands] == pytest.approx([band.area_mv_s for band in again.bands])


@pytest.mark.parametrize(
    ("method_id", "expected"),
    [
        ("en12916", {"total": 30.0}),
        ("en12916", {"tah": 1.0, "poly_ah": 6.0, "total": 25.0}),
        ("en1601", {"methanol": 2.0, "oxygen": 2.39}),
        ("en1601", {"ethanol_vv": 5.0}),
        ("d5917", {"benzene": 0.05, "purity": 99.5}),
    ],
)
def test_a_control_holds_what_is_expected(method_id, expected):
    truth = mixture(method_id, "control", {"expected": expected}).truth
    assert {key: truth[key] for key in expected} == pytest.approx(expected)


def test_a_standard_of_an_unknown_method_holds_the_amounts_entered():
    first, second = mixture("own", "standard", {"amounts": {"acetone": 2, "hexane": 7}}).bands
    assert (first.rt_s, second.rt_s) == (60, 95)
    assert second.area_mv_s / first.area_mv_s == pytest.approx(3.5)


def test_replay_interpolates_from_the_injection_and_holds_its_ends():
    replay = Replay(np.array([-1.0, 1, 2, 3]), np.array([2.0, 4, np.nan, 0]))
    assert replay.millivolts(50, None) == 2
    replay.inject(100.0)
    assert [replay.millivolts(time_s, 30) for time_s in (100, 101, 102, 103, 500)] == [3, 4, 2, 0, 0]
    replay.load("en12916", "sample", {})
    assert replay.millivolts(600, None) == 2


@pytest.mark.parametrize(("times", "levels", "cause"), [([], [], "at least one"), ([1, 1], [0, 0], "must rise")])
def test_replay_refuses_what_is_not_a_trace(times, levels, cause):
    with pytest.raises(ValueError, match=cause):
        Replay(times, levels)
