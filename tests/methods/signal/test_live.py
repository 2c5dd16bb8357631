import numpy as np
import pytest

from methods.signal import Edit, Event, LiveIntegrator, integrate, live
from tests.methods.signal.synthetic import crowded, trace


def feed(recorded, size, events=()):
    integrator = LiveIntegrator(events)
    for first in range(0, len(recorded), size):
        integrator.feed(recorded.time_s[first : first + size], recorded.signal[first : first + size])
        yield integrator, recorded.time_s[first : first + size][-1]


def test_a_peak_is_listed_soon_after_its_end_and_not_before():
    recorded = trace((40, 1, 10), (80, 1, 10, 1), length_s=120)
    listed = {}
    for integrator, now_s in feed(recorded, 1):
        for index, found in enumerate(integrator.integration.peaks):
            listed.setdefault(index, (now_s, found.area))
    assert len(listed) == 2
    for (now_s, area), final in zip(listed.values(), integrate(recorded).peaks, strict=True):
        assert final.rt_s + final.width_half_s < now_s < final.end_s + final.width_half_s / 2 + 2
        assert area == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("size", [997, 50_000])
def test_a_run_longer_than_the_window_lists_each_peak_once(size):
    recorded = crowded(50_000, spacing=700)
    *_, (integrator, _) = feed(recorded, size)
    final = integrate(recorded).peaks
    assert [found.area for found in integrator.integration.peaks] == pytest.approx([p.area for p in final], rel=0.02)


def test_broad_peaks_at_a_high_rate():
    recorded = trace((300, 20, 100), (800, 40, 100), length_s=1400, rate_hz=100)
    *_, (integrator, _) = feed(recorded, 3001)
    assert [found.area for found in integrator.integration.peaks] == pytest.approx([100, 100], rel=0.005)


def test_work_does_not_grow_with_the_run(monkeypatch):
    sizes = []
    monkeypatch.setattr(live, "integrate", lambda *given: sizes.append(len(given[0])) or integrate(*given))
    list(feed(crowded(120_000, spacing=5000), 2000))
    assert max(sizes[len(sizes) // 2 :]) <= max(sizes[: len(sizes) // 2]) + 2000 < 25_000


def test_the_final_table_is_that_of_reprocessing():
    recorded, events, edits = trace((40, 1, 10), (80, 1, 10)), [Event("off", 0, 60)], [Edit("split", 80.5)]
    *_, (integrator, _) = feed(recorded, 77, events)
    assert len(integrator.integration.peaks) == 1
    assert integrator.finish(recorded, edits) == integrate(recorded, events, edits) == integrator.integration


def test_overloaded_and_lost_samples_reach_the_live_table():
    recorded, integrator = trace((40, 1, 10), (80, 1, 10)), LiveIntegrator()
    integrator.feed([], [])
    signal = np.where(np.abs(recorded.time_s - 81) < 0.3, np.nan, recorded.signal)
    integrator.feed(recorded.time_s, signal, np.abs(recorded.time_s - 40) < 0.3)
    assert [(p.clipped, p.has_gap) for p in integrator.integration.peaks] == [(True, False), (False, True)]
