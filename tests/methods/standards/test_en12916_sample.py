"""EN 12916 clauses 10 to 13, and where GB/T 25963 differs."""

import msgspec
import numpy as np
import pytest

from methods import engine
from methods.messages import InputError
from methods.results import Outcome
from methods.signal.model import Edit
from methods.trace import Trace
from tests.methods.diesel_lab import GROUPS, TYPICAL, Lab, family_member, repeatability, with_sums
from tests.methods.drawn import check, clipped, failed, until, values, warned, with_gap

LAB = Lab()
FUEL = LAB.fuel()
TRUTH = with_sums(TYPICAL)
CYCLOHEXANE_HEIGHT = 95.0


@pytest.fixture(scope="module")
def runs():
    return LAB.calibration_runs()


@pytest.fixture(scope="module")
def evaluate(runs):
    usual = LAB.calibrate(runs)

    def evaluate(trace=FUEL, calibration=usual, lab=LAB, settings=None, **fields):
        return engine.evaluate(lab.method, [lab.sample(trace, **fields)], calibration, settings or {})

    return evaluate


def markers(outcome):
    return {marker.name: marker for marker in outcome.annotations["run"].markers}


def assert_true(outcome, truth=TRUTH, within=0.02):
    assert outcome.valid, failed(outcome)
    assert values(outcome) == pytest.approx(truth, abs=within)


@pytest.mark.parametrize("seed", range(40))
def test_a_wide_family_is_recovered_within_a_quarter_of_the_repeatability(seed):
    outcome, truth = family_member(seed)
    assert outcome.valid
    for key, true in truth.items():
        assert values(outcome)[key] == pytest.approx(true, abs=repeatability(key, true) / 4), key


def test_formula_2_uses_mass_and_volume(evaluate):
    assert_true(evaluate(mass_g=2.0, volume_ml=25), {key: value * 1.25 for key, value in TRUTH.items()})


def test_sums_are_taken_before_rounding(evaluate):
    results = evaluate(LAB.fuel({"mah": 20.03, "dah": 4.04, "tah": 0.84})).results
    assert [result.reported for result in results.values()] == ["20.0", "4.0", "0.8", "4.9", "24.9"]


@pytest.mark.parametrize("absent", [("tah",), ("dah",), ("dah", "tah"), ("mah", "dah", "tah")])
def test_an_absent_group_is_zero_and_not_the_intercept(runs, evaluate, absent):
    calibration = LAB.calibrate(runs)
    curves = tuple(msgspec.structs.replace(curve, intercept=0.009) for curve in calibration.curves)
    outcome = evaluate(
        LAB.fuel(TYPICAL | dict.fromkeys(absent, 0)), msgspec.structs.replace(calibration, curves=curves)
    )
    assert_true(outcome, with_sums({key: 0 if key in absent else value + 0.09 for key, value in TYPICAL.items()}))
    assert [values(outcome)[key] for key in absent] == [0] * len(absent)
    assert (markers(outcome)["E"].time_s < 800) == ("tah" in absent)


def test_nothing_is_negative(runs, evaluate):
    calibration = LAB.calibrate(runs)
    curves = tuple(msgspec.structs.replace(curve, intercept=-0.009) for curve in calibration.curves)
    outcome = evaluate(LAB.fuel(TYPICAL | {"tah": 0.05}), msgspec.structs.replace(calibration, curves=curves))
    assert (outcome.results["tah"].value, outcome.results["tah"].reported) == (0, "0.0")


def test_a_drop_line_goes_to_the_nearest_valley(evaluate):
    """Twin humps at 765 and 815 s have their valley at 790 s; others lie at about 700 and 875 s."""
    twins = [(700 - 45, 30, 900), (765, 16, 500), (815, 16, 500)]
    assert markers(evaluate(LAB.fuel(extra=twins, contents=TYPICAL | {"tah": 0})))["D"].time_s == pytest.approx(
        790, abs=1
    )


def test_with_no_valley_the_drop_line_is_at_the_cut_time_whatever_the_noise(evaluate):
    one_slope = GROUPS | {"dah": ("fluorene", (600,), 60), "tah": ("phenanthrene", (700,), 110)}
    trace = LAB.but(noise=0.03).fuel(groups=one_slope)
    assert markers(evaluate(trace))["D"].time_s == pytest.approx(758, abs=0.3)


@pytest.mark.parametrize(
    "lab", [LAB.but(drift=1.2), LAB.but(drift=-1.2), LAB.but(bow=0.05), LAB.but(noise=0.03), LAB.but(tailing=0.7)]
)
def test_drift_noise_and_tailing(evaluate, lab):
    assert_true(evaluate(lab.fuel()), within=0.05)


def test_pump_pulsation_and_spikes(evaluate):
    signal = FUEL.signal + 0.03 * np.sin(FUEL.time_s * 2 * np.pi / 9)
    signal[[150, 2300, 2900]] += 5
    assert_true(evaluate(Trace(FUEL.time_s, signal, "mV")), within=0.04)


@pytest.mark.parametrize("dip_s", [120, 160, 745, 1120, 1160, 1400])
def test_a_negative_peak_takes_nothing_away(evaluate, dip_s):
    assert_true(evaluate(LAB.fuel(extra=[(dip_s, 4, -60)])))


@pytest.mark.parametrize(("area", "warnings"), [(20, set()), (40, {"negative_peaks"})])
def test_negative_peaks(evaluate, area, warnings):
    """0.05 % of T+AH is an area of 32."""
    assert warned(evaluate(LAB.fuel(TYPICAL | {"tah": 0}, extra=[(820, 4, -area), (950, 20, 400)]))) == warnings


@pytest.mark.parametrize("scale", [0.94, 1, 1.06])
def test_fame_is_left_out(evaluate, scale):
    outcome = evaluate(LAB.but(scale=scale).fuel(fame_percent=30), contains_fame=True)
    assert_true(outcome, within=0.04)
    assert markers(outcome)["E"].time_s < 1180 * scale


def test_fame_that_meets_the_last_aromatics_is_cut_at_the_valley(evaluate):
    late = GROUPS | {"tah": ("phenanthrene", (900, 1060), 32)}
    outcome = evaluate(LAB.fuel(groups=late, extra=[(1235, 22, 2500)]), contains_fame=True)
    assert_true(outcome)
    assert 1120 < markers(outcome)["E"].time_s < 1170


def test_fame_that_overlaps_the_aromatics_gives_no_valid_result(evaluate):
    late = GROUPS | {"tah": ("phenanthrene", (1060,), 45)}
    assert "baseline_return" in failed(evaluate(LAB.fuel(groups=late, extra=[(1200, 35, 2500)]), contains_fame=True))


def test_late_peaks(runs, evaluate):
    assert not warned(evaluate())
    for calibration in (LAB.calibrate(runs), LAB.calibrate(runs | {"scs2": None})):
        undeclared = evaluate(LAB.fuel(fame_percent=7), calibration)
        assert_true(undeclared)
        assert warned(undeclared) == {"late_peaks"}


def test_fame_check(runs, evaluate):
    without_scs2 = LAB.calibrate(runs | {"scs2": None})
    assert evaluate(calibration=without_scs2).valid
    assert failed(evaluate(calibration=without_scs2, contains_fame=True)) == {"fame_check"}
    assert failed(evaluate(calibration=without_scs2, fame_percent=7)) == {"fame_check"}


@pytest.mark.parametrize(
    ("method_id", "percent", "valid"),
    [("en12916", 30, True), ("en12916", 30.1, False), ("gbt25963", 4.9, True), ("gbt25963", 5, False)],
)
def test_fame_scope(evaluate, method_id, percent, valid):
    assert failed(evaluate(lab=Lab(method_id), fame_percent=percent)) == (set() if valid else {"fame_scope"})


@pytest.mark.parametrize(("backflush_s", "valid"), [(1130, True), (900, False)])
def test_backflush(evaluate, backflush_s, valid):
    trace = LAB.fuel(extra=[(backflush_s + 15, 3, -200), (backflush_s + 50, 8, 3000)])
    outcome = evaluate(trace, settings={"backflush_s": backflush_s})
    assert outcome.valid == valid
    assert values(outcome) == (pytest.approx(TRUTH, abs=0.02) if valid else dict.fromkeys(TRUTH))


@pytest.mark.parametrize("end_s", [0, 30, 150, 400, 740, 1000, 1100])
def test_a_run_that_ends_early_gives_no_number(evaluate, end_s):
    outcome = evaluate(until(FUEL, end_s))
    assert failed(outcome)
    assert values(outcome) == dict.fromkeys(TRUTH)


def test_a_run_need_not_go_far_beyond_e(evaluate):
    assert_true(evaluate(until(FUEL, 1170)))


def test_only_the_non_aromatics_may_clip(evaluate):
    assert_true(evaluate(clipped(FUEL, 300)))
    outcome = evaluate(clipped(FUEL, 50))
    assert failed(outcome) == {"peak_integrity"}
    assert [key for key, value in values(outcome).items() if value is None] == ["mah", "total"]


@pytest.mark.parametrize(("gap_s", "valid"), [((520, 560), False), ((780, 1100), False), ((1400, 1450), True)])
def test_gaps(evaluate, gap_s, valid):
    assert failed(evaluate(with_gap(FUEL, *gap_s))) == (set() if valid else {"peak_integrity"})


@pytest.mark.parametrize(("scale", "passes"), [(0.905, False), (0.92, True), (1.11, True), (1.125, False)])
def test_retention(evaluate, scale, passes):
    """The non-aromatics are at 197 s and cyclohexane at 200 s, so the limits are scales of 0.914 and 1.117."""
    assert check(evaluate(LAB.but(scale=scale).fuel()), "retention").passed is passes


def test_a_blank_or_a_standard_is_no_sample(runs, evaluate):
    for trace in (LAB.solution({}), runs["B"].trace, Trace(FUEL.time_s, np.zeros(len(FUEL)), "mV")):
        assert failed(evaluate(trace)) == {"retention"}


@pytest.mark.parametrize(
    ("method_id", "percent", "passes"),
    [("en12916", 0.9, True), ("en12916", 1.1, False), ("gbt25963", 0.45, True), ("gbt25963", 0.55, False)],
)
def test_baseline_return(evaluate, method_id, percent, passes):
    """A and E are about 960 s apart in a run of 1620 s."""
    trace = LAB.but(drift=percent / 100 * CYCLOHEXANE_HEIGHT * 1620 / 960).fuel()
    assert failed(evaluate(trace, lab=Lab(method_id))) == (set() if passes else {"baseline_return"})


@pytest.mark.parametrize(("rate_hz", "passes"), [(1, True), (0.9, False)])
def test_sampling_rate(evaluate, rate_hz, passes):
    assert failed(evaluate(LAB.but(rate_hz=rate_hz).fuel())) == (set() if passes else {"sampling_rate"})


@pytest.mark.parametrize(
    ("mass_g", "warns"), [(0.89, True), (0.9, False), (1.1, False), (1.11, True), (2, False), (0.5, False)]
)
def test_sample_mass(evaluate, mass_g, warns):
    assert ("sample_mass" in warned(evaluate(mass_g=mass_g))) == warns


@pytest.mark.parametrize(("tah", "advice"), [(0.09, "2 g"), (0.11, None), (4.0, None), (4.2, "0.5 g")])
def test_range(evaluate, tah, advice):
    outcome = evaluate(LAB.fuel(TYPICAL | {"tah": tah}))
    messages = [str(found.message) for found in outcome.checks if found.id == "range" and not found.passed]
    assert outcome.valid
    assert [advice in message for message in messages] == ([True] if advice else [])


def test_a_moved_drop_line_moves_area_between_groups(evaluate):
    """MAH is one Gaussian at 330 s: cut at its top, half goes to DAH, at fluorene's response."""
    trace = LAB.fuel(groups=GROUPS | {"mah": ("o-xylene", (330,), 15)})
    outcome = evaluate(trace, edits=[Edit("marker", 400, name="C"), Edit("marker", 330, name="C")])
    assert_true(outcome, with_sums({"mah": 10, "dah": 4 + 10 * 2800 / 5000, "tah": 0.8}))
    assert all(marker.movable for marker in markers(outcome).values())
    assert [str(deviation) for deviation in outcome.deviations] == ["Corrected by hand: run (edits: 2)"]


def test_a_lowered_baseline_adds_a_strip(evaluate):
    before = evaluate()
    points = [markers(before)[name] for name in "AE"]
    edits = [Edit("marker", point.time_s, name=point.name, start_level=point.level - 0.1) for point in points]
    edits += [Edit("marker", markers(before)[name].time_s, name=name) for name in "BCD"]
    strip = 0.1 * (markers(before)["E"].time_s - markers(before)["D"].time_s)
    assert values(evaluate(edits=edits))["tah"] == pytest.approx(0.8 + 10 * strip / 6400, abs=0.002)


def test_e_placed_by_hand_accepts_a_short_run(evaluate):
    trace = until(LAB.fuel(TYPICAL | {"tah": 0}), 900)
    assert_true(evaluate(trace, edits=[Edit("marker", 800, name="E")]), with_sums(TYPICAL | {"tah": 0}))


@pytest.mark.parametrize(("name", "time_s"), [("B", 600), ("A", 300), ("A", -50), ("E", 5000), ("E", 100), ("D", 1500)])
def test_marker_order(evaluate, name, time_s):
    outcome = evaluate(edits=[Edit("marker", time_s, name=name)])
    assert failed(outcome) == {"marker_order"}
    assert markers(outcome)[name].time_s == time_s


def test_provisional_results_grow_to_the_final_ones(evaluate):
    outcomes = [evaluate(until(FUEL, end_s), running=True) for end_s in range(0, 1620, 35)]
    totals = [values(outcome)["total"] or 0 for outcome in outcomes]
    assert not any(outcome.valid or outcome.complete for outcome in outcomes)
    assert np.diff(totals).min() > -0.03
    assert values(outcomes[12])["mah"] == pytest.approx(20, abs=0.1)
    assert values(outcomes[-1]) == pytest.approx(TRUTH, abs=0.02)
    assert msgspec.json.decode(msgspec.json.encode(outcomes), type=list[Outcome]) == outcomes


@pytest.mark.parametrize(
    ("key", "level", "expected"),
    [
        ("mah", 20, (0.479, 2.536)),
        ("dah", 10, (1.474, 3.543)),
        ("tah", 0, (0.098, 0.471)),
        ("poly_ah", 8, (0.778, 1.945)),
        ("total", 7, (0.21, 0.11)),
        ("mah", 5.9, (None, None)),
        ("tah", 2.1, (None, None)),
    ],
)
def test_precision(key, level, expected):
    precision = LAB.method.precision(key, level, {})
    assert (precision.repeatability, precision.reproducibility) == pytest.approx(expected)


@pytest.mark.parametrize(
    "fields", [{"mass_g": -1}, {"mass_g": 1000}, {"mass_g": 10, "volume_ml": 1}, {"volume_ml": 0.01}]
)
def test_impossible_input_is_refused_by_name(fields):
    with pytest.raises(InputError) as raised:
        LAB.sample(FUEL, **fields)
    assert raised.value.field == next(iter(fields))
