import io

import pytest
from pypdf import PdfReader

from edge.lab.errors import Conflict
from methods.messages import InputError
from methods.signal.model import Edit
from tests.workbench import WHO

HALF_THE_MASS = {"sample": "Tank 7", "mass_g": "0,5", "volume_ml": 10}


def marker(lab, run, name):
    return next(one for one in lab.review.view(run.id).annotation.markers if one.name == name)


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def test_a_corrected_mass_scales_the_result_and_keeps_the_old_one(diesel):
    run = diesel.add()
    before = diesel.value(run)
    diesel.lab.review.correct(run.id, 1, "Li", "misread the balance", fields=HALF_THE_MASS)
    values = [one.outcome.results["mah"].value for one in diesel.lab.store.results.revisions(run.id)]
    assert values == [before, pytest.approx(2 * before)]
    (entry,) = [one for one in diesel.lab.store.audit.of_runs([run.id]) if str(one.what) == "Entries corrected"]
    assert (entry.stamp.who, entry.stamp.why) == ("Li", "misread the balance")
    assert (entry.old, entry.new) == ({"mass_g": 1.0}, {"mass_g": 0.5})


def test_a_moved_cut_is_previewed_then_saved_and_there_on_reopening(diesel):
    run = diesel.add()
    before, moved_s = diesel.value(run), marker(diesel.lab, run, "C").time_s - 60
    edits = [Edit("marker", moved_s, name="C")]
    previewed = diesel.lab.review.preview(run.id, edits).result.outcome.results["mah"].value
    assert previewed < before == diesel.value(run)
    diesel.lab.review.correct(run.id, 1, WHO, "the valley is earlier", edits=edits)
    diesel.restart_web()
    assert (diesel.value(run), marker(diesel.lab, run, "C").time_s) == (previewed, moved_s)
    assert any("by hand" in str(deviation) for deviation in diesel.result(run).outcome.deviations)


@pytest.mark.parametrize(
    ("reason", "change"),
    [
        (" ", {"fields": HALF_THE_MASS}),
        ("why", {"fields": HALF_THE_MASS | {"mass_g": -1}}),
        ("why", {"edits": [Edit("marker", 300, name="Z")]}),
        ("why", {"edits": [Edit("assign", 300, name="kerosene")]}),
        ("why", {"edits": [Edit("delete", 1e6)]}),
        ("why", {"edits": []}),
    ],
)
def test_a_bad_correction_stores_nothing(diesel, reason, change):
    run = diesel.add()
    head = diesel.lab.store.audit.head()
    with pytest.raises(InputError):
        diesel.lab.review.correct(run.id, 1, WHO, reason, **change)
    assert (diesel.lab.store.runs.revision(run.id).number, diesel.lab.store.audit.head()) == (1, head)


def test_the_second_of_two_people_is_told_and_overwrites_nothing(diesel):
    run = diesel.add()
    diesel.lab.review.correct(run.id, 1, "Li", "mass", fields=HALF_THE_MASS)
    with pytest.raises(Conflict, match="Li changed this run"):
        diesel.lab.review.correct(run.id, 1, WHO, "name", fields={"sample": "Tank 8", "mass_g": 1})
    assert diesel.lab.store.runs.revision(run.id).fields["mass_g"] == 0.5


def test_every_revision_is_derived_again_exactly(diesel):
    run = diesel.add()
    diesel.lab.review.correct(run.id, 1, WHO, "mass", fields=HALF_THE_MASS)
    diesel.lab.review.correct(run.id, 2, WHO, "cut", edits=[Edit("marker", 400, name="C")])
    diesel.lab.review.compare(run.id, {"other_laboratory": {"mah": 20}}, WHO)
    diesel.restart_web()
    stored = diesel.lab.store.results.revisions(run.id)
    assert len(stored) == 4
    assert [diesel.lab.evaluating.derive_again(one) for one in stored] == stored


def test_duplicates_are_held_against_repeatability(diesel):
    first, alike = diesel.add(), diesel.add()
    # 10 % more than was weighed gives about 2 % (m/m) less, against r of about 0.5.
    order = {"method": "en12916", "sample": "Tank 7", "mass_g": 1.0}
    unlike = diesel.lab.intake.import_trace(diesel.trace(order), order | {"mass_g": 1.1}, WHO)
    for run in (alike, unlike):
        diesel.lab.review.compare(run.id, {"duplicate": first.id}, WHO)
    assert [diesel.result(run).outcome.valid for run in (alike, unlike)] == [True, False]
    with pytest.raises(InputError, match="not another valid result"):
        diesel.lab.review.compare(first.id, {"duplicate": first.id}, WHO)


def test_a_result_keeps_the_specification_that_it_was_judged_by(diesel):
    lenient = diesel.add()
    diesel.lab.specifications.save("en12916", {"name": "EN 590", "maximum": {"poly_ah": "0,5"}}, WHO)
    assert [diesel.result(run).verdict.decision for run in (lenient, diesel.add())] == ["conforms", "does_not_conform"]


def test_approval_issues_a_numbered_protocol_and_a_change_an_amendment(diesel):
    issuing, run = diesel.lab.issuing, diesel.add()
    issuing.save_laboratory({"name": "Fuel laboratory", "number_prefix": "LC-"}, WHO)
    assert "DRAFT" in text_of(issuing.current_file(run.id, "en", "pdf"))

    first = issuing.approve(run.id, 1, "Petrov")
    issued = issuing.current_file(run.id, "en", "pdf")
    assert first.number == "LC-00001"
    assert all(word in text_of(issued) for word in ("LC-00001", "Petrov", WHO))
    assert "DRAFT" not in text_of(issued)
    with pytest.raises(Conflict, match="already issued"):
        issuing.approve(run.id, 1, "Petrov")

    issuing.save_laboratory({"name": "Renamed", "number_prefix": "LC-"}, WHO)
    diesel.lab.review.correct(run.id, 1, WHO, "misread the balance", fields=HALF_THE_MASS)
    assert "DRAFT" in text_of(issuing.current_file(run.id, "en", "pdf"))
    with pytest.raises(Conflict, match="has changed"):
        issuing.approve(run.id, 1, "Petrov")
    second = issuing.approve(run.id, 2, "Petrov")
    assert (second.number, second.replaces) == ("LC-00002", "LC-00001")
    amended = text_of(issuing.current_file(run.id, "en", "pdf"))
    assert all(word in amended for word in ("LC-00002", "LC-00001", "misread the balance"))
    assert issuing.issued_file(first.serial, "en", "pdf") == issued


def test_evaluating_again_with_nothing_new_leaves_a_protocol_standing(diesel):
    run = diesel.add()
    diesel.lab.issuing.approve(run.id, 1, WHO)
    diesel.lab.review.evaluate_afresh(run.id, WHO)
    diesel.lab.review.compare(run.id, {"specification": "EN 590"}, WHO)
    assert diesel.lab.traces.run(run.id).protocol == "00001"
