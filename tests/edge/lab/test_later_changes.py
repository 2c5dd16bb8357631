"""What a later correction, exclusion or change of method does to what was derived before it."""

from dataclasses import replace

import pytest

from edge.lab.errors import Conflict
from edge.lab.method_settings import condition_values
from edge.store.runs import Search
from methods.messages import InputError
from tests.workbench import DIESEL, WHO

SCS1 = {"method": "en12916", "role": "scs1"}
OWN = {
    "id": "own",
    "title": "Own",
    "quantitation": "external_standard",
    "unit": "mg/L",
    "length_s": 400,
    "compounds": [{"key": "first", "retention_s": 60}],
}


def approve(bench, run):
    return bench.lab.issuing.approve(run.id, bench.result(run).number, WHO, "corrected")


def correct(lab, run, **changes):
    revision = lab.store.runs.revision(run.id)
    lab.review.correct(run.id, revision.number, WHO, "mistyped", fields=revision.fields | changes)


def test_a_result_is_not_issued_on_a_standard_that_was_corrected_since(diesel):
    run, lab = diesel.add(), diesel.lab
    standard = lab.store.runs.latest("en12916", "standard", 1)[0]
    weighed = lab.store.runs.revision(standard.id).fields["g_per_100ml"]
    correct(lab, standard, g_per_100ml={key: 1.02 * value for key, value in weighed.items()})
    with pytest.raises(Conflict, match=f"Run {standard.id} of its calibration"):
        approve(diesel, run)
    lab.review.evaluate_afresh(run.id, WHO)
    assert approve(diesel, run).number == "00001"


def test_a_later_system_check_does_not_hold_up_an_approval(diesel):
    run = diesel.add()
    diesel.add(SCS1)
    assert approve(diesel, run).number == "00001"


def test_a_result_is_not_issued_on_controls_that_failed_after_all(diesel):
    found = diesel.value(diesel.add())
    controls = [diesel.add(role="control", expected={"mah": found}) for _ in range(2)]
    run = diesel.add()
    assert run.valid
    for control in controls:
        correct(diesel.lab, control, expected={"mah": found / 2})
    with pytest.raises(Conflict, match="control"):
        approve(diesel, run)
    diesel.lab.review.evaluate_afresh(run.id, WHO)
    assert (diesel.result(run).outcome.valid, diesel.lab.review.view(run.id).trouble) == (False, None)


@pytest.mark.parametrize("excluded", [False, True])
def test_a_result_is_not_issued_on_a_duplicate_that_has_changed(diesel, excluded):
    run, duplicate, review = diesel.add(), diesel.add(), diesel.lab.review
    review.compare(run.id, {"duplicate": duplicate.id}, WHO)
    assert review.view(run.id).trouble is None
    if excluded:
        review.exclude(duplicate.id, 1, WHO, "another tank")
    else:
        correct(diesel.lab, duplicate, mass_g=0.9)
    with pytest.raises(Conflict, match="duplicate"):
        approve(diesel, run)
    review.compare(run.id, {} if excluded else {"duplicate": duplicate.id}, WHO)
    assert (diesel.result(run).outcome.valid, review.view(run.id).trouble) == (excluded, None)


def test_an_injection_is_not_its_own_duplicate(diesel):
    run = diesel.run()
    copy = diesel.lab.intake.reuse(run.id, DIESEL, WHO)
    with pytest.raises(InputError, match="same raw data"):
        diesel.lab.review.compare(run.id, {"duplicate": copy.id}, WHO)


def test_a_protocol_is_found_by_its_number_after_an_amendment_and_a_new_prefix(diesel):
    run = diesel.add()
    diesel.add()
    approve(diesel, run)
    diesel.lab.issuing.save_laboratory({"name": "Harbour", "number_prefix": "2027/"}, WHO)
    correct(diesel.lab, run, mass_g=0.9)
    assert (approve(diesel, run).number, diesel.lab.issuing.protocols(run)[-1].replaces) == ("2027/00002", "00001")
    for number in ("00001", "2027/00002"):
        assert [one.id for one in diesel.lab.store.runs.search(Search(text=number))] == [run.id]


def test_an_old_system_check_cannot_be_put_over_a_later_one(diesel):
    old = diesel.lab.store.runs.latest("en12916", "scs1", 1)[0]
    later = diesel.add(SCS1)
    with pytest.raises(Conflict, match=f"Run {later.id} is a later check"):
        diesel.lab.intake.reuse(old.id, SCS1, WHO)
    diesel.lab.review.exclude(later.id, 1, WHO, "the wrong vial")
    assert diesel.lab.intake.reuse(old.id, SCS1, WHO).status == "done"


def test_an_old_control_cannot_be_put_over_a_failed_one(diesel):
    good = diesel.add()
    control = {**DIESEL, "role": "control", "expected": {"mah": diesel.value(good)}}
    correct(diesel.lab, diesel.add(control), mass_g=0.5)
    with pytest.raises(Conflict, match="later check"):
        diesel.lab.intake.reuse(good.id, control, WHO)


def subtract(lab, blank):
    values = condition_values(lab.catalogue.get("en12916")[1])
    lab.method_settings.save_conditions("en12916", values | {"blank_run": blank.id}, WHO)


def test_a_run_that_its_blank_does_not_cover_is_shown_with_the_reason(diesel):
    lab, trace = diesel.lab, diesel.trace(DIESEL)
    subtract(lab, lab.intake.import_trace(replace(trace, signal=0 * trace.signal), DIESEL, WHO))
    run = lab.intake.import_trace(replace(trace, time_s=1.3 * trace.time_s), DIESEL, WHO)
    view = lab.review.view(run.id)
    assert (view.result, bool(view.annotation.peaks)) == (None, True)
    assert "the blank does not cover the run" in str(view.trouble)


def test_a_blank_of_another_method_is_refused(diesel):
    diesel.lab.method_settings.define(OWN, WHO)
    with pytest.raises(InputError, match="another method"):
        subtract(diesel.lab, diesel.add({"method": "own", "sample": "Solvent"}))


@pytest.fixture
def own(bench):
    bench.lab.method_settings.define(OWN, WHO)
    bench.add({"method": "own", "role": "standard", "amounts": {"first": 10}})
    bench.lab.calibrating.put_in_force("own", WHO)
    return bench


def test_standards_entered_in_another_unit_wait_for_a_person(own):
    sample = {"method": "own", "sample": "Lot 1", "dilution_factor": 1}
    own.lab.method_settings.define(OWN | {"title": "Renamed"}, WHO, replacing="own")
    assert own.lab.calibrating.in_force("own").calibration.valid
    own.lab.method_settings.define(OWN | {"unit": "g/L"}, WHO, replacing="own")
    assert own.add(sample).valid is False
    assert own.lab.calibrating.put_in_force("own", WHO).calibration.valid


def test_a_redefinition_keeps_the_laboratorys_conditions_unless_it_gives_new_ones(own):
    settings, catalogue = own.lab.method_settings, own.lab.catalogue
    settings.save_conditions("own", condition_values(catalogue.get("own")[1]) | {"length_s": 500}, WHO)
    settings.define(OWN | {"title": "Renamed"}, WHO, replacing="own")
    assert catalogue.get("own")[1].conditions.length_s == 500
    settings.define(OWN | {"length_s": 450}, WHO, replacing="own")
    assert catalogue.get("own")[1].conditions.length_s == 450


def test_a_redefinition_leaves_no_run_without_its_role(own):
    with pytest.raises(InputError, match="add a new method"):
        own.lab.method_settings.define(OWN | {"quantitation": "area_percent"}, WHO, replacing="own")
