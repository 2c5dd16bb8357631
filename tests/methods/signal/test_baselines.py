"""Where the baseline goes under humps, heaps, slow tails and shoulders, against known truth."""

from dataclasses import replace

import numpy as np
import pytest

from methods.signal import integrate
from tests.methods.signal.synthetic import nearest, on_background, trace


@pytest.mark.parametrize(("background", "share"), [("hump", 0.65), ("wander", 0.75)])
def test_most_resolved_peaks_leave_their_background_out(background, share):
    errors = []
    for seed in range(40):
        recorded, truth = on_background(background, seed)
        integration = integrate(recorded)
        errors += [abs(nearest(integration, rt_s).area / area - 1) for rt_s, area in truth]
    assert np.mean(np.array(errors) < 0.05) > share
    assert np.median(errors) < 0.025


def test_a_slow_tail_over_a_flat_baseline_belongs_to_its_peak():
    (found,) = integrate(trace((100, 2, 90, 1), (100, 2, 10, 20), length_s=600)).peaks
    assert found.area == pytest.approx(100, rel=0.015)


def test_a_lorentzian_keeps_most_of_its_wings():
    flat = trace(length_s=600)
    (found,) = integrate(replace(flat, signal=flat.signal + 200 / np.pi / (4 + (flat.time_s - 300) ** 2))).peaks
    assert found.area == pytest.approx(100, rel=0.07)


@pytest.mark.parametrize("tailing", [0, 0.4, 0.8])
@pytest.mark.parametrize("ratio", [15, 30])
@pytest.mark.parametrize("apart_s", [17.5, 19, 21, 23])
def test_a_rider_where_the_flank_turns_into_a_tail(tailing, ratio, apart_s):
    pair = (100, 3.1, 100 * ratio, 3.1 * tailing), (100 + apart_s, 3.5, 100, 3.5 * tailing)
    _, rider = integrate(trace(*pair, rate_hz=4)).peaks
    assert rider.area == pytest.approx(100, rel=0.045)


@pytest.mark.parametrize("shoulder", [(93.5, 1.5, 3), (94, 1.5, 10), (93.5, 2, 10)])
def test_a_small_shoulder_takes_nothing_from_the_foot_of_a_large_peak(shoulder):
    small, large = integrate(trace((100, 1.5, 1000), shoulder)).peaks
    assert small.area == pytest.approx(shoulder[2], rel=0.3)
    assert large.area == pytest.approx(1000, rel=0.005)


def test_a_peak_on_the_front_of_the_next_is_no_rider_on_the_tail_before():
    peaks = integrate(trace((100, 2, 3000), (110, 2, 100), (118, 2, 600))).peaks
    assert [found.code for found in peaks] == ["BV", "VV", "VB"]
    assert [found.area for found in peaks] == pytest.approx([3000, 100, 600], rel=0.1)
