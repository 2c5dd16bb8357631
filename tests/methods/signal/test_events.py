from dataclasses import replace

import numpy as np
import pytest

from methods.signal import Event, group_areas, integrate
from tests.methods.signal.synthetic import trace

THREE = trace((40, 2, 100), (100, 1, 30), (160, 4, 60))  # 19.9, 12.0 and 6.0 high
PAIR = trace((100, 2, 100), (108, 2, 100))


def areas(recorded, *events):
    return [found.area for found in integrate(recorded, events).peaks]


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (Event("off", 0, 70), [30, 60]),
        (Event("off", 70), [100]),
        (Event("min_area", value=50), [100, 60]),
        (Event("min_height", value=10), [100, 30]),
        (Event("min_area", 0, 130, value=80), [100, 60]),
    ],
)
def test_events_that_leave_peaks_out(event, expected):
    assert areas(THREE, event) == pytest.approx(expected, rel=0.003)


def test_integration_stops_where_it_is_switched_off():
    assert areas(THREE, Event("off", 42)) == pytest.approx([84.13], rel=0.003)  # up to one sigma


def test_a_group_is_summed():
    integration = integrate(THREE, [Event("group", 70, name="heavy")])
    assert [found.group for found in integration.peaks] == ["", "heavy", "heavy"]
    assert group_areas(integration) == pytest.approx({"heavy": 90}, rel=0.003)


def test_valley_to_valley():
    first, second = integrate(PAIR, [Event("valley_to_valley")]).peaks
    assert (first.code, second.code) == ("BB", "BB")
    assert first.baseline[-1] == pytest.approx((104, 2 + 5.399), rel=0.003)  # twice 19.947 exp(−2)
    # The tangent from that valley touches the front at 94.35 s, 0.369 high, where 0.236 of the area has passed.
    assert first.area == pytest.approx(100 - 0.236 - (5.399 + 0.369) / 2 * 9.65, rel=0.025)


def test_a_held_baseline_stays_level():
    (found,) = integrate(trace((100, 2, 100), drift_per_s=0.01), [Event("hold_baseline", 50)]).peaks
    assert found.code == "HH"
    assert [level for _, level in found.baseline] == pytest.approx([2.5, 2.5], abs=0.001)
    assert found.area == pytest.approx(100 + 0.5 * (found.end_s - found.start_s), rel=0.003)


def test_a_skim_can_be_asked_for():
    recorded = trace((50, 2, 1000, 10), (80, 1.5, 100), length_s=300)
    dropped, curved, straight = (
        integrate(recorded, events).peaks[1]
        for events in ([], [Event("skim", name="exponential")], [Event("skim", name="tangent")])
    )
    assert (dropped.code, curved.code, straight.code) == ("VB", "TT", "TT")
    assert curved.area == pytest.approx(100, rel=0.02)
    assert len(straight.baseline) == 2
    assert 85 < straight.area < curved.area < dropped.area


def test_negative_peaks_are_listed_only_when_asked_for():
    recorded = trace((40, 2, -50), (100, 2, 100), (150, 3, -20), drift_per_s=0.002)
    assert areas(recorded) == pytest.approx([100], rel=0.003)
    peaks = integrate(recorded, [Event("negative_peaks", 70)]).peaks
    assert [found.negative for found in peaks] == [False, True]
    assert [found.area for found in peaks] == pytest.approx([100, 20], rel=0.005)


def test_a_flat_bottom_is_clipped_too():
    recorded = trace((100, 2, -100))
    (dip,) = integrate(replace(recorded, signal=np.maximum(recorded.signal, -8)), [Event("negative_peaks")]).peaks
    assert dip.clipped
