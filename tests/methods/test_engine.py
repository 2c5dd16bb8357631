"""What the engine adds to every method, shown on EN 12916."""

from dataclasses import replace

import pytest

from methods import engine
from methods.method import Record
from methods.signal.model import Edit, Event, Integration
from methods.standards import SPECIFICATIONS, STANDARDS
from tests.methods.diesel_lab import TYPICAL, Lab
from tests.methods.drawn import check, clipped, failed, values, warned

LAB = Lab()
FUEL = LAB.fuel()


@pytest.fixture(scope="module")
def runs():
    return LAB.calibration_runs()


@pytest.fixture(scope="module")
def evaluate(runs):
    usual = LAB.calibrate(runs)
    return lambda samples, calibration=usual, controls=(): engine.evaluate(
        LAB.method, samples, calibration, {}, controls
    )


def test_the_standards_are_found():
    assert set(STANDARDS) == set(SPECIFICATIONS) == {"en12916", "gbt25963", "en1601", "pndf13-25", "d5917"}


@pytest.mark.parametrize("method", STANDARDS.values(), ids=list(STANDARDS))
def test_specifications_limit_results_that_the_method_has(method):
    keys = {quantity.key for quantity in method.quantities(method.read_settings({}))}
    assert all(specification.limits.keys() <= keys for specification in SPECIFICATIONS[method.id])


def test_prepare_takes_other_events_or_a_finished_integration():
    trace = LAB.scs1().trace
    late = engine.prepare(LAB.method, "run", "scs1", {}, trace, events=[Event("off", 0, 600)])
    assert [round(peak.rt_s) for peak in late.integration.peaks] == [670, 890]
    given = Integration((), 0.1)
    assert engine.prepare(LAB.method, "run", "scs1", {}, trace, integration=given).integration is given


@pytest.mark.parametrize(
    ("changes", "finding"),
    [
        (dict.fromkeys(["scs1", "scs2", *"ABCD"]), "not complete"),
        ({"C": None}, "not complete"),
        ({"scs1": LAB.but(drift=3).scs1()}, "failed: Baseline drift"),
        ({"D": LAB.standard("D", running=True)}, "not complete"),
    ],
)
def test_a_poor_calibration_makes_a_result_invalid(runs, evaluate, changes, finding):
    outcome = evaluate([LAB.sample(FUEL)], LAB.calibrate(runs | changes))
    assert (outcome.valid, failed(outcome)) == (False, {"calibration"})
    assert str(check(outcome, "calibration").message).startswith(finding)


@pytest.mark.parametrize(("unit", "valid"), [("mV", True), ("", True), ("µV", False)])
def test_a_signal_in_another_unit_is_invalid(runs, evaluate, unit, valid):
    assert failed(evaluate([LAB.sample(replace(FUEL, unit=unit))])) == (set() if valid else {"signal_unit"})
    standard = replace(runs["B"], trace=replace(runs["B"].trace, unit=unit))
    assert LAB.calibrate(runs | {"B": standard}).valid == valid


def test_an_edited_standard_is_a_deviation_but_a_named_peak_is_not(runs, evaluate):
    edited = LAB.standard("B", edits=[Edit("move_end", 340, to_s=380)])
    named = LAB.standard("C", edits=[Edit("assign", 340, name="o-xylene")])
    outcome = evaluate([LAB.sample(FUEL)], LAB.calibrate(runs | {"B": edited, "C": named}))
    assert [str(deviation) for deviation in outcome.deviations] == ["Calibration injections corrected by hand: 1"]


@pytest.mark.parametrize(
    ("others", "valid"), [((20.47,), True), ((20.5,), False), ((20.3, 20.55), True), ((20.3, 20.6), False)]
)
def test_duplicates_are_averaged_and_held_against_repeatability(evaluate, others, valid):
    """At 20.25 % r is 0.487; three results may span 3.3 / 2.8 of that."""
    levels = (20, *others)
    outcome = evaluate([LAB.sample(LAB.fuel(TYPICAL | {"mah": level}), str(level)) for level in levels])
    assert failed(outcome) == (set() if valid else {"repeatability"})
    assert values(outcome)["mah"] == pytest.approx(sum(levels) / len(levels), abs=0.01)
    assert outcome.results["dah"].reported == "4.0"
    assert len(outcome.annotations) == len(levels)


def test_one_bad_duplicate_spoils_the_mean(evaluate):
    outcome = evaluate([LAB.sample(FUEL, "good"), LAB.sample(clipped(FUEL, 50), "bad")])
    assert (outcome.valid, outcome.results["mah"].value) == (False, None)
    assert [str(found.message)[:8] for found in outcome.checks if found.invalidates] == ["bad: MAH"]


@pytest.mark.parametrize(
    ("fields", "passed"),
    [
        ({"expected": {"mah": 18.4}}, True),
        ({"expected": {"mah": 18.3}}, False),
        ({"expected": {"mah": 20.1}, "tolerance": {"mah": 0.15}}, True),
        ({"expected": {"mah": 20.2}, "tolerance": {"mah": 0.15}}, False),
        ({"expected": {"mah": 40}}, False),
    ],
)
def test_control(evaluate, fields, passed):
    """R/√2 is 1.63 at 18.4 % and 1.62 at 18.3 %."""
    outcome = evaluate([LAB.sample(FUEL, role="control", **fields)])
    assert (check(outcome, "control").passed, outcome.valid) == (passed, passed)


@pytest.mark.parametrize(
    ("verdicts", "warnings", "failures"),
    [
        ((False, False, True), set(), set()),
        ((True, False), {"control"}, set()),
        ((False, None, False), set(), {"control"}),
    ],
)
def test_one_failed_control_warns_and_two_stop_the_work(evaluate, verdicts, warnings, failures):
    outcome = evaluate([LAB.sample(FUEL)], controls=[Record("control", {}, None, verdict) for verdict in verdicts])
    assert (warned(outcome), failed(outcome)) == (warnings, failures)
