import numpy as np
import pytest

from methods.identification import Expected, identify
from methods.identification.teaching import propose
from methods.messages import verbatim
from tests.methods.gc_traces import assign, peak

TIMES_S = {"a": 120, "b": 200, "c": 310, "d": 320, "e": 330, "f": 480, "g": 700}
LABELS = {key: verbatim(key.upper()) for key in TIMES_S}
EXPECTED = [Expected(key, time_s) for key, time_s in TIMES_S.items()]


def keys(found):
    return [named.key + "?" * named.doubtful for named in found.peaks]


@pytest.mark.parametrize(("scale", "shift_s"), [(1, 0), (1.033, 0), (0.967, 0), (1.06, 0), (1, 8), (0.97, -5)])
def test_drift_as_large_as_the_spacing_misnames_nothing(scale, shift_s):
    found = identify([peak(time_s * scale + shift_s) for time_s in TIMES_S.values()], EXPECTED, LABELS)
    assert keys(found) == list("abcdefg")


def test_a_missing_compound_keeps_a_corrected_time_and_an_unknown_peak_is_kept():
    found = identify([peak(time_s * 1.03) for time_s in (120, 160, 200, 310, 330, 700)], EXPECTED, LABELS)
    assert keys(found) == ["a", "", "b", "c", "e", "g"]
    assert found.expected_s["f"] == pytest.approx(480 * 1.03, abs=1.5)
    assert [one.rt_s for one in found.unknown] == [160 * 1.03]


def test_a_lone_peak_among_close_compounds_is_doubtful_until_a_reference_fixes_the_drift():
    alone = identify([peak(320 * 1.03)], EXPECTED, LABELS)
    assert {"d", "e"} <= set(alone.doubts[0].keys)
    expected = [Expected(key, time_s, reference=key == "f") for key, time_s in TIMES_S.items()]
    assert keys(identify([peak(t * 1.03) for t in (200, 320, 480)], expected, LABELS)) == ["b", "d", "f"]


def test_two_like_peaks_in_one_window_are_both_doubtful():
    found = identify([peak(t) for t in (120, 200, 477, 483, 700)], EXPECTED, LABELS)
    assert sorted(keys(found)[2:4]) == ["?", "f?"]


def test_overlapping_windows_are_shared_out_in_order():
    expected = [Expected("a", 174, 24), Expected("b", 197, 36), Expected("c", 266, 48)]
    assert keys(identify([peak(t) for t in (183, 205, 276)], expected, LABELS)) == ["a", "b", "c"]


def test_an_overloaded_main_peak_is_found_where_its_apex_has_moved():
    expected = [Expected("a", 120), Expected("b", 200), Expected("f", 480, main=True), Expected("g", 700)]
    peaks = [peak(120), peak(200), peak(478, 0.5, 1), peak(496, 1e5, 14, clipped=True), peak(700)]
    assert keys(identify(peaks, expected, LABELS)) == ["a", "b", "", "f", "g"]


def test_assignments_overrule_the_times_and_the_last_one_counts():
    peaks = [peak(t) for t in (120, 200, 250, 700)]
    assert keys(identify(peaks, EXPECTED, LABELS, [assign(251, "b")])) == ["a", "", "b", "g"]
    assert keys(identify(peaks, EXPECTED, LABELS, [assign(251, "b"), assign(200, "b")])) == ["a", "b", "", "g"]
    assert keys(identify(peaks, EXPECTED, LABELS, [assign(120, "")])) == ["", "b", "", "g"]
    assert keys(identify(peaks, EXPECTED, LABELS, [assign(400, "a")])) == ["a", "b", "", "g"]


def test_an_assignment_anchors_the_drift_and_picks_a_rider_over_its_parent():
    assert keys(identify([peak(329.6), peak(494.4)], EXPECTED[2:6], LABELS, [assign(494, "f")])) == ["d", "f"]
    assert keys(identify([peak(300, 1e4, 20), peak(330)], [], LABELS, [assign(330, "e")])) == ["", "e"]


def test_nothing_to_name():
    assert identify([], EXPECTED, LABELS).expected_s == TIMES_S
    assert keys(identify([peak(100, 0)], [], LABELS)) == [""]


def test_a_proposal_takes_the_largest_peaks_between_the_known_ones():
    peaks = [peak(50, 900), peak(120), peak(150, 1), peak(200), peak(310), peak(320)]
    found = identify(peaks, [], LABELS, [assign(120, "a"), assign(320, "d")])
    assert keys(propose(found, "abcde", LABELS)) == ["", "a", "", "b?", "c?", "d"]


def test_random_chromatograms_are_named_rightly_or_marked_doubtful():
    rng = np.random.default_rng(1)
    expected = [Expected(key, time_s, reference=key == "f") for key, time_s in TIMES_S.items()]
    names = []
    for _ in range(150):
        truth = {time_s: key for key, time_s in TIMES_S.items() if key == "f" or rng.random() < 0.6}
        strangers = [t for t in rng.uniform(60, 800, 3) if min(abs(t / known - 1) for known in TIMES_S.values()) > 0.05]
        truth = dict(sorted((truth | dict.fromkeys(strangers, "")).items()))
        scale = rng.uniform(0.96, 1.04)
        peaks = [peak(t * scale * rng.normal(1, 0.001), 10 ** rng.uniform(1, 3)) for t in truth]
        names += zip(identify(peaks, expected, LABELS).peaks, truth.values(), strict=True)
    assert [(named.key, key) for named, key in names if named.key != key and not named.doubtful] == []
    assert sum(named.doubtful for named, _ in names) < 0.03 * len(names)
