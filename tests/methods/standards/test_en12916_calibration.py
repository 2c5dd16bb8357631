"""EN 12916 clauses 6, 8 and 9, and where GB/T 25963 differs."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from methods.method import Progress, Record
from methods.signal.model import Edit
from tests.methods.diesel_lab import SCS1, SCS2, Lab
from tests.methods.drawn import check, clipped, failed, injection, until, warned

LAB = Lab()
NOW = datetime(2026, 3, 2, 10)
CYCLOHEXANE_HEIGHT = 1000 / (4.2 * np.sqrt(2 * np.pi))


@pytest.fixture(scope="module")
def runs():
    return LAB.calibration_runs()


def test_a_good_calibration_recovers_the_responses(runs):
    calibration = LAB.calibrate(runs)
    assert calibration.valid
    assert [1 / curve.slope for curve in calibration.curves] == pytest.approx([2800, 5000, 6400], rel=1e-3)


def test_cut_times(runs):
    markers = LAB.calibrate(runs).annotations["scs1"].markers
    expected = {"B": (200 + 252) / 2, "C": 420, "D": 670 + 0.4 * (890 - 670)}
    assert {marker.name: marker.time_s for marker in markers} == pytest.approx(expected, abs=0.3)


def test_the_latest_scs1_counts(runs):
    calibration = LAB.calibrate({"old": LAB.but(drift=3).scs1(name="old"), **runs, "new": LAB.but(scale=1.02).scs1()})
    assert calibration.valid
    assert calibration.retention_s["hexamethylbenzene"] == pytest.approx(420 * 1.02, abs=0.3)


@pytest.mark.parametrize("missing", ["scs1", "A", "B", "C", "D"])
def test_a_calibration_needs_scs1_and_four_standards(runs, missing):
    assert not LAB.calibrate(runs | {missing: None}).complete


@pytest.mark.parametrize(
    ("method_id", "percent", "passes"),
    [("en12916", 0.96, True), ("en12916", -1.04, False), ("gbt25963", -0.48, True), ("gbt25963", 0.52, False)],
)
def test_baseline_drift(method_id, percent, passes):
    lab = Lab(method_id, drift=percent / 100 * CYCLOHEXANE_HEIGHT)
    drift = check(lab.calibrate({"scs1": lab.scs1()}), "baseline_drift")
    assert (drift.passed, drift.value) == (passes, pytest.approx(abs(percent), rel=0.015))


def test_a_baseline_that_wanders_and_returns_has_drifted():
    lab = Lab(drift=0, bow=0.013 * CYCLOHEXANE_HEIGHT)
    assert "baseline_drift" in failed(lab.calibrate({"scs1": lab.scs1()}))


@pytest.mark.parametrize(("resolution", "passes"), [(5.6, False), (5.8, True), (9.9, True), (10.1, False)])
def test_resolution(resolution, passes):
    by_hand = 2 * (340 - 200) / (1.699 * 2.3548 * (4.2 + 5.74))
    lab = Lab(width=by_hand / resolution)
    found = check(lab.calibrate({"scs1": lab.scs1()}), "resolution")
    assert (found.passed, found.value) == (passes, pytest.approx(resolution, rel=0.005))


@pytest.mark.parametrize(("sigmas_apart", "passes"), [(5.7, True), (5.2, False)])
def test_scs1_separation(sigmas_apart, passes):
    """Twin Gaussians d sigmas apart leave a valley of 2 exp(−d²/8): 3.4 % and 6.8 %."""
    _, sigma_s, area = LAB.peak("hexamethylbenzene", 0.1)
    scs1 = LAB.scs1([(420 + sigmas_apart * sigma_s, sigma_s, area)], amounts=SCS1 | {"naphthalene": 0})
    found = check(LAB.calibrate({"scs1": scs1}), "scs1_separation")
    assert (found.passed, found.value) == (passes, pytest.approx(200 * np.exp(-(sigmas_apart**2) / 8), rel=0.06))


def test_impurities_and_an_injection_dip_do_not_mislead(runs):
    upsets = [(130, 4, -40), (298, 5, 25), (590, 8, 15), (1010, 12, 18)]
    standard = LAB.standard("D", extra=[(130, 4, -40), (170, 4, 90), (500, 8, 3)])
    calibration = LAB.calibrate(runs | {"scs1": LAB.scs1(upsets), "D": standard})
    assert calibration.valid
    assert calibration.retention_s["dibenzothiophene"] == pytest.approx(670, abs=0.3)
    assert check(calibration, "baseline_drift").value == pytest.approx(10 / CYCLOHEXANE_HEIGHT, abs=0.03)


@pytest.mark.parametrize(
    "trace",
    [
        LAB.solution({"o-xylene": 1, "fluorene": 1, "phenanthrene": 0.2}),
        LAB.solution(SCS2),
        LAB.solution(SCS1 | {"naphthalene": 0}, [(590, 8, 10)]),
        LAB.solution(SCS1 | {"fluorene": 0.06}),
        LAB.fuel(),
        LAB.solution({}),
        until(LAB.solution(SCS1), 800),
        until(LAB.solution(SCS1), 1),
    ],
    ids=["standard", "scs2", "six and an impurity", "eight", "diesel", "blank", "short", "empty"],
)
def test_what_is_not_scs1_fails(runs, trace):
    calibration = LAB.calibrate(runs | {"scs1": injection(LAB.method, "scs1", trace)})
    assert "scs1_separation" in failed(calibration)


def test_naming_peaks_settles_an_eighth_peak(runs):
    edits = [Edit("assign", 670, name="dibenzothiophene"), Edit("delete", 590)]
    assert LAB.calibrate(runs | {"scs1": LAB.scs1([(590, 8, 300)], edits=edits)}).valid


@pytest.mark.parametrize(
    ("gains", "passed"), [((1, 1.009, 1), None), ((1, 1.009, 1, 1), True), ((1, 1.011, 1, 1), False)]
)
def test_injection_repeatability(gains, passed):
    series = {place: LAB.but(gain=gain, seed=place).scs1(name=str(place)) for place, gain in enumerate(gains)}
    assert check(LAB.calibrate(series), "injection_repeatability").passed is passed


def test_injection_repeatability_leaves_out_other_days():
    series = {place: LAB.but(seed=place).scs1(name=str(place), made_at=NOW) for place in range(4)}
    old = LAB.but(gain=1.05).scs1(made_at=NOW - timedelta(days=1))
    assert check(LAB.calibrate({"old": old} | series), "injection_repeatability").passed


@pytest.mark.parametrize(
    ("chrysene_s", "ester_s", "passes"),
    [(1180, 1250, True), (1250, 1250, True), (900, 1000, True), (880, 1000, False), (1000, 1250, False)],
    ids=["just before", "together", "after 9MA", "before 9MA", "long before FAME"],
)
def test_scs2_order(runs, chrysene_s, ester_s, passes):
    scs2 = LAB.scs2({}, [LAB.peak("chrysene", 0.04, chrysene_s), LAB.peak("first ester", 0.4, ester_s)])
    assert failed(LAB.calibrate(runs | {"scs2": scs2})) == (set() if passes else {"scs2_order"})


def test_chrysene_named_after_the_first_ester_fails(runs):
    assert failed(LAB.calibrate(runs | {"scs2": LAB.scs2(edits=[Edit("assign", 1310, name="chrysene")])})) == {
        "scs2_order"
    }


def test_without_scs2_its_check_is_not_assessed(runs):
    calibration = LAB.calibrate(runs | {"scs2": None})
    assert calibration.valid
    assert check(calibration, "scs2_order").passed is None


@pytest.mark.parametrize(("really", "passes"), [(0.212, True), (0.222, False)])
def test_linearity(runs, really, passes):
    by_hand = np.corrcoef([0.41, really, 0.05, 0.01], [0.41, 0.2, 0.05, 0.01])[0, 1]
    calibration = LAB.calibrate(runs | {"B": LAB.standard("B", really={"phenanthrene": really})})
    assert (by_hand > 0.999) == passes
    assert calibration.curves[2].correlation == pytest.approx(by_hand, abs=2e-5)
    assert failed(calibration) == (set() if passes else {"linearity"})


def test_a_concentration_mistyped_into_another_level_fails_linearity(runs):
    calibration = LAB.calibrate(runs | {"B": LAB.standard("B", entered={"o-xylene": 2.99})})
    by_hand = np.corrcoef([4.02, 0.99, 0.251, 0.05], [4.02, 2.99, 0.251, 0.05])[0, 1]
    found = check(calibration, "linearity")
    assert (found.passed, found.value) == (False, pytest.approx(by_hand, abs=1e-4))


@pytest.mark.parametrize(
    ("left_out", "check_id", "text"), [("C", "linearity", "needed: C"), ("scs1", "scs1_separation", "SCS1 has not")]
)
def test_an_incomplete_calibration_says_what_it_lacks(runs, left_out, check_id, text):
    calibration = LAB.calibrate(runs | {left_out: None})
    found = check(calibration, check_id)
    assert (calibration.complete, found.passed) == (False, None)
    assert text in str(found.message)


@pytest.mark.parametrize(("excess", "passes"), [(0.009, True), (0.011, False), (-0.009, True), (-0.011, False)])
def test_intercept(runs, excess, passes):
    weighed = {letter: runs[letter].fields["g_per_100ml"]["o-xylene"] for letter in "ABCD"}
    standards = {
        letter: LAB.standard(letter, really={"o-xylene": xylene + excess}) for letter, xylene in weighed.items()
    }
    assert failed(LAB.calibrate(runs | standards)) == (set() if passes else {"intercept"})


def test_d_plus_makes_up_for_phenanthrene_missing_in_d(runs):
    weak = runs | {"D": LAB.standard("D", really={"phenanthrene": 0})}
    richer = {"phenanthrene": 0.02}
    assert failed(LAB.calibrate(weak)) == {"standard_peaks"}
    assert LAB.calibrate(weak | {"D+": LAB.standard("D", richer, richer, name="D+")}).valid


def test_a_clipped_standard_fails(runs):
    flat_topped = injection(LAB.method, "standard", clipped(runs["A"].trace, 770), runs["A"].fields, "A")
    assert "peak_integrity" in failed(LAB.calibrate(runs | {"A": flat_topped}))


@pytest.mark.parametrize(("days", "warnings"), [(183, set()), (184, {"shelf_life"})])
def test_shelf_life(runs, days, warnings):
    standard = LAB.standard("C", fields={"prepared_on": (NOW - timedelta(days=days)).date()}, made_at=NOW)
    assert warned(LAB.calibrate(runs | {"C": standard})) == warnings
    step = LAB.method.next_step(Progress(NOW, pending=[Record("standard", standard.fields)]), {})
    assert [str(notice) for notice in step.notices] == ["The shelf life of standard C ended on 2026-03-01"] * len(
        warnings
    )


def step_after(done):
    pending = [Record(run.role, run.fields) for run in done.values()]
    return LAB.method.next_step(Progress(NOW, pending=pending, candidate=LAB.calibrate(done)), {})


def test_guidance_leads_from_nothing_to_a_sample(runs):
    steps = [step_after(dict(list(runs.items())[:count])) for count in range(7)]
    assert [step.role for step in steps] == ["scs1", "scs2", *["standard"] * 4, "sample"]
    assert "standard C" in str(steps[4].text)
    assert steps[4].fields == {"g_per_100ml": {"o-xylene": 0.25, "fluorene": 0.25, "phenanthrene": 0.05}}


def test_guidance_asks_again_for_what_failed(runs):
    step = step_after(runs | {"scs1": LAB.but(drift=3).scs1()})
    assert step.role == "scs1"
    assert "Baseline drift" in str(step.notices[0])
    assert step_after(runs | {"scs2": LAB.scs2(SCS1)}).role == "scs2"
    assert step_after(runs | {"B": LAB.standard("B", really={"fluorene": 1.5})}).role == "standard"


def test_guidance_once_calibrated(runs):
    calibration = LAB.calibrate(runs | {"scs2": None})
    step = LAB.method.next_step(Progress(NOW, calibration), {})
    assert (step.role, [str(notice) for notice in step.notices]) == (
        "sample",
        ["Inject SCS2 before any sample that contains FAME"],
    )
    after_failure = Progress(NOW, calibration, controls=[Record("control", {"sample": "QC"}, NOW, False)])
    assert LAB.method.next_step(after_failure, {}).role == "control"
