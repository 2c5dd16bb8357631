from dataclasses import replace

import numpy as np
import pytest

from methods import signal
from methods.messages import InputError
from methods.trace import Trace
from tests.methods.signal.synthetic import nearest, trace
from tests.support import SHARED, needs_shared

RUN = trace((100, 2, 100), noise_sd=0.01, drift_per_s=0.01)
LINE = Trace(np.arange(11.0), 2 * np.arange(11.0))


def test_area_above_interpolates_its_ends_and_extends_its_line():
    assert signal.area_above(LINE, 1.5, 4.25, [(0, 0), (1, 1)]) == pytest.approx((4.25**2 - 1.5**2) / 2)
    assert signal.area_above(LINE, -5, 50, [(0, 20), (10, 20)]) == pytest.approx(-100)


def test_noise_and_level():
    assert signal.noise_level(RUN) == pytest.approx(0.01, rel=0.1)
    assert signal.level_at(RUN, 50, 20) == pytest.approx(2.5, abs=0.002)
    assert signal.level_at(LINE, 9.5, 8) == pytest.approx(19)


def test_smoothing_keeps_the_area_and_adds_widths_in_quadrature():
    (found,) = signal.integrate(signal.smoothed(RUN, 3.0)).peaks
    assert found.area == pytest.approx(100, rel=0.003)
    assert found.width_half_s == pytest.approx(np.hypot(4.71, 3.0), rel=0.02)


def test_clipping_and_gaps_in_a_range():
    flawed = replace(RUN, signal=np.where(np.abs(RUN.time_s - 30) < 1, np.nan, np.minimum(RUN.signal, 15)))
    assert [signal.is_clipped(flawed, *span) for span in ((0, 90), (90, 110))] == [False, True]
    assert [signal.has_gap(flawed, *span) for span in ((0, 90), (90, 110))] == [True, False]


def test_a_blank_at_another_rate_is_subtracted():
    run = trace((100, 2, 100), (103, 3, 40))
    difference = signal.subtract_blank(run, trace((103, 3, 40), rate_hz=4, seed=1))
    assert [found.area for found in signal.integrate(difference).peaks] == pytest.approx([100], rel=0.003)


def test_clipping_survives_a_blank():
    clipped = replace(RUN, signal=np.minimum(RUN.signal, 15))
    assert nearest(signal.integrate(signal.subtract_blank(clipped, trace((100, 3, 20)))), 100).clipped


@pytest.mark.parametrize(
    ("blank", "words"), [(trace(length_s=150), "does not cover"), (replace(RUN, unit="pA"), "the blank is in pA")]
)
def test_a_blank_that_does_not_fit(blank, words):
    with pytest.raises(InputError, match=words):
        signal.subtract_blank(replace(RUN, unit="mV"), blank)


@needs_shared
@pytest.mark.parametrize("case", ["chemstation-valve-fid", "labsolutions-ri-standard", "varian-star-uv"])
def test_real_areas_survive_resampling_and_added_noise(case):
    time_s, values = np.loadtxt(SHARED / "chromatograms" / case / "trace.csv", delimiter=",", skiprows=1).T
    direct = signal.integrate(Trace(time_s, values))
    finer_s = np.arange(time_s[0] + 0.03, time_s[-1], 0.1)
    noise = 1e-6 * np.ptp(values) * np.random.default_rng(0).normal(size=len(finer_s))
    replayed = signal.integrate(Trace(finer_s, np.interp(finer_s, time_s, values) + noise))
    tallest = max(found.height for found in direct.peaks)
    for found in direct.peaks:
        if found.height > 0.01 * tallest:
            assert nearest(replayed, found.rt_s).area == pytest.approx(found.area, rel=0.005)
