from dataclasses import replace

import pytest

from edge.lab.errors import Conflict
from edge.lab.method_settings import condition_values
from methods.standards import STANDARDS
from tests.workbench import DIESEL, WHO, calibration_orders, sample_orders

SCS1 = {"method": "en12916", "role": "scs1"}
STANDARD_ORDERS = [order for order in calibration_orders("en12916") if order["role"] == "standard"]


def failed(outcome):
    return {check.id for check in outcome.checks if check.invalidates}


def standards_in_force(lab):
    return [
        run for run, _ in lab.calibrating.revised(lab.calibrating.in_force("en12916").runs) if run.role == "standard"
    ]


def test_without_a_calibration_the_run_is_kept_and_evaluated_later(bench):
    run = bench.add()
    assert (run.status, run.valid, bench.result(run).calibration_version) == ("done", False, 0)
    bench.calibrate("en12916")
    bench.lab.review.evaluate_afresh(run.id, WHO)
    assert (bench.result(run).outcome.valid, bench.result(run).calibration_version) == (True, 1)


def test_an_incomplete_calibration_cannot_be_put_in_force(bench):
    for order in calibration_orders("en12916")[:-1]:
        bench.add(order)
    with pytest.raises(Conflict, match="incomplete"):
        bench.lab.calibrating.put_in_force("en12916", WHO)


def test_new_standards_wait_for_a_person_and_old_results_keep_their_calibration(diesel):
    for order in STANDARD_ORDERS:
        diesel.add(order)
    before = diesel.add()
    assert diesel.lab.calibrating.put_in_force("en12916", WHO).version == 2
    diesel.lab.review.correct(before.id, 1, WHO, "typo", fields={"sample": "Tank 8", "mass_g": 1})
    assert [diesel.result(run).calibration_version for run in (before, diesel.add())] == [1, 2]
    with pytest.raises(Conflict, match="nothing new"):
        diesel.lab.calibrating.put_in_force("en12916", WHO)


def test_a_failed_system_check_invalidates_samples_until_it_is_dealt_with(diesel):
    trace = diesel.trace(SCS1)
    bad = diesel.lab.intake.import_trace(replace(trace, signal=trace.signal + trace.time_s * 0.05), SCS1, WHO)
    assert "calibration" in failed(diesel.result(diesel.add()).outcome)
    assert diesel.lab.guidance.advise("en12916").step.role == "scs1"
    diesel.lab.review.exclude(bad.id, 1, WHO, "the reference cell was not flushed")
    assert diesel.add().valid


def test_a_correction_to_a_standard_in_force_counts_at_once(diesel):
    standard = standards_in_force(diesel.lab)[0]
    diesel.lab.review.exclude(standard.id, 1, WHO, "weighed wrongly")
    assert diesel.add().valid is False
    diesel.lab.review.exclude(standard.id, 2, WHO, "it was right after all", excluded=False)
    assert diesel.add().valid


def test_one_standard_can_be_replaced_while_the_others_stay(diesel):
    old = standards_in_force(diesel.lab)
    diesel.lab.calibrating.keep_standards("en12916", WHO)
    diesel.lab.review.exclude(old[2].id, 1, WHO, "a bubble")
    assert "standard C" in str(diesel.lab.guidance.advise("en12916").step.text)
    new = diesel.add(STANDARD_ORDERS[2])
    stored = diesel.lab.calibrating.put_in_force("en12916", WHO)
    assert {point.injection for point in stored.calibration.curves[0].points} == {
        f"#{run.id}" for run in (old[0], old[1], old[3], new)
    }


def test_discarded_standards_leave_the_calibration_in_force_alone(diesel):
    diesel.add(STANDARD_ORDERS[0])
    diesel.lab.calibrating.discard("en12916", WHO)
    advice = diesel.lab.guidance.advise("en12916")
    assert (advice.candidate, advice.in_force.version, advice.step.role) == (None, 1, "sample")


def test_a_calibration_does_not_hold_at_another_temperature(diesel):
    values = condition_values(diesel.lab.catalogue.get("en12916")[1])
    values["zones"][0]["start_c"] = 35
    diesel.lab.method_settings.save_conditions("en12916", values, WHO)
    assert failed(diesel.result(diesel.add()).outcome) == {"same_conditions"}
    diesel.lab.method_settings.reset_conditions("en12916", WHO)
    assert diesel.add().valid


@pytest.mark.parametrize(
    ("change", "check"), [({"unit": "uV"}, "signal_unit"), ({"simulated": False}, "same_conditions")]
)
def test_a_calibration_does_not_hold_for_another_signal(diesel, change, check):
    run = diesel.lab.intake.import_trace(replace(diesel.trace(DIESEL), **change), DIESEL, WHO)
    assert failed(diesel.result(run).outcome) == {check}


def test_a_stored_run_can_serve_as_a_standard(diesel):
    mislabelled = diesel.lab.intake.import_trace(diesel.trace(STANDARD_ORDERS[0]), DIESEL, WHO)
    reused = diesel.lab.intake.reuse(mislabelled.id, STANDARD_ORDERS[0], WHO)
    for order in STANDARD_ORDERS[1:]:
        diesel.add(order)
    assert reused.id in [at.run_id for at in diesel.lab.calibrating.put_in_force("en12916", WHO).runs]
    assert diesel.lab.traces.raw(reused).signal.tolist() == diesel.lab.traces.raw(mislabelled).signal.tolist()


def test_retention_times_are_taught_once(bench):
    lab, (standard,) = bench.lab, calibration_orders("en1601")
    run = bench.add(standard)
    assert not lab.calibrating.candidate("en1601").calibration.complete
    lab.review.confirm_peaks(run.id, 1, WHO, "as eluted")
    lab.calibrating.put_in_force("en1601", WHO)
    assert bench.add(sample_orders("en1601")[0]).valid
    bench.add(standard)
    assert lab.calibrating.candidate("en1601").calibration.valid


@pytest.mark.parametrize("method_id", STANDARDS)
def test_saving_an_untouched_form_changes_nothing(lab, method_id):
    setup = lab.catalogue.get(method_id)[1]
    lab.method_settings.save_conditions(method_id, condition_values(setup), WHO)
    lab.method_settings.save_settings(method_id, setup.settings, WHO)
    assert lab.store.audit.newest(1) == []
