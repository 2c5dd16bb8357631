"""Starting, correcting, approving and finding runs."""

import io
import json
import zipfile
from urllib.parse import quote

import pytest

from edge.formats.csv_writer import write_csv
from tests.web.visitor import NAMES, Visitor, entered
from tests.workbench import DIESEL


@pytest.fixture
def visitor(diesel):
    return Visitor(diesel.lab)


def test_a_bad_field_is_named_and_marked_and_starts_nothing(visitor, lab):
    before = lab.store.runs.newest()
    visitor.open("/").send("start", {**entered(DIESEL), "mass_g": "-1", "customer": "Depot"})
    assert "Sample mass" in visitor.problem
    assert visitor.html.select_one("[aria-invalid]")["name"] == "mass_g"
    assert [visitor.form("start")[key].value for key in ("sample", "mass_g", "customer")] == ["Tank 7", "-1", "Depot"]
    assert lab.store.runs.newest() == before

    visitor.accept("start", {"mass_g": "1,02"})
    assert lab.store.runs.revision(visitor.run_id).fields["mass_g"] == 1.02


def test_a_double_click_starts_one_run_and_a_second_operator_can_queue(visitor, lab):
    other = Visitor(lab).open("/")
    form_page = visitor.open("/").page
    first = visitor.accept("start", entered(DIESEL)).run_id
    visitor.page = form_page
    assert visitor.accept("start").run_id == first == lab.store.runs.newest().id

    assert "A run is under way" in other.send("start", {**entered(DIESEL), "sample": "Tank 8"}).problem
    other.accept("start", button="_queue")
    assert "Tank 8" in other.text("[data-part=queue]")


def test_a_run_is_injected_lengthened_and_ended_early(visitor, diesel):
    visitor.open("/").accept("start", entered(DIESEL)).accept("inject")
    length_s = diesel.instrument.run_for(20).length_s
    visitor.accept("extend")
    assert diesel.instrument.status().length_s == length_s + 300
    visitor.accept("finish")
    diesel.instrument.run_for(2)
    assert "Invalid" in visitor.open(visitor.page.request.path).text("h1")


@pytest.mark.parametrize("button", ["stop", "heaters-off"])
def test_a_stopped_run_says_so_and_has_no_protocol(visitor, diesel, button):
    visitor.open("/").accept("start", entered(DIESEL)).accept(button)
    diesel.instrument.run_for(2)
    assert "Aborted" in visitor.open(visitor.page.request.path).text("h1")
    assert not visitor.texts("#protocol")


def test_a_mistyped_mass_is_corrected_and_the_trail_says_how(visitor, diesel):
    run = diesel.add()
    before = diesel.value(run)
    visitor.open(f"/runs/{run.id}")
    assert "Nothing was changed" in visitor.send("entries", {"reason": "Typo"}).problem
    assert "Reason" in visitor.send("entries", {"mass_g": "1,05", "reason": ""}).problem
    visitor.accept("entries", {"reason": "Typo"})
    assert float(visitor.result("mah")) == pytest.approx(before / 1.05, abs=0.05)
    assert "Entries corrected Before Sample mass: 1 g After Sample mass: 1.05 g Reason Typo" in visitor.text(".audit")


def test_every_kind_of_edit_is_put_in_words(bench):
    bench.calibrate("d5917")
    run = bench.add({"method": "d5917", "sample": "Tank 4", "product": "p-xylene"})
    edits = {
        "Peak at 13.883 min: start moved to 13.750 min": {"kind": "move_start", "time_s": 833, "to_s": 825},
        "Peak at 13.883 min: end moved to 14.100 min": {"kind": "move_end", "time_s": 833, "to_s": 846},
        "baseline set to 5.00000 → …": {"kind": "move_baseline", "time_s": 833, "start_level": 5},
        "Peak split at 13.900 min": {"kind": "split", "time_s": 834},
        "Peaks from 13.850 to 13.950 min merged": {"kind": "merge", "time_s": 831, "to_s": 837},
        "Peak at 13.883 min: Cumene": {"kind": "assign", "time_s": 833, "name": "cumene"},
        "Peak added from 25.000 to 25.500 min": {"kind": "add", "time_s": 1500, "to_s": 1530},
        "Peak at 25.250 min deleted": {"kind": "delete", "time_s": 1515},
    }
    visitor = Visitor(bench.lab).open(f"/runs/{run.id}")
    assert visitor.send("integration", {"_edits": "{", "reason": "Practice"}).problem
    visitor.accept("integration", {"_edits": json.dumps({"edits": list(edits.values())})})
    assert [words for words in edits if words not in visitor.text(".audit")] == []


def test_approval_needs_the_tick_and_a_later_change_is_an_amendment(visitor, diesel):
    visitor.open(f"/runs/{diesel.add().id}")
    assert "draft" in visitor.text("#protocol")
    assert "tick the box" in visitor.send("approve").problem
    visitor.accept("approve", {"_seen": True})
    first = diesel.lab.traces.run(visitor.run_id).protocol
    assert visitor.text("#protocol") == f"Download protocol {first} (PDF)"
    visitor.accept("entries", {"mass_g": "1.01", "reason": "Typo"})
    assert "draft" in visitor.text("#protocol")
    assert f"replaces {first}" in visitor.accept("approve", {"_seen": True}).text()


def test_a_result_that_changed_behind_the_page_is_not_approved(visitor, diesel):
    address = f"/runs/{diesel.add().id}"
    visitor.open(address)
    Visitor(diesel.lab).open(address).accept("entries", {"mass_g": "1.01", "reason": "Typo"})
    assert "has changed since you saw it" in visitor.send("approve", {"_seen": True}).problem


def test_a_result_is_compared_with_a_duplicate_and_another_laboratory(visitor, diesel):
    first, second = diesel.add(), diesel.add()
    assert "not another valid result" in visitor.open(f"/runs/{second.id}").send("compare", {"duplicate": 1}).problem
    visitor.accept("compare", {"duplicate": first.id, "other_laboratory.mah": "30"})
    rows = visitor.texts("[data-part=checks] tr")
    assert any(row.startswith("Repeatability") and row.endswith("Passed") for row in rows)
    assert any(row.startswith("Reproducibility") and not row.endswith("Passed") for row in rows)


def test_an_import_says_what_it_assumed_and_refuses_what_it_cannot_read(visitor, diesel):
    bare = write_csv(diesel.trace(DIESEL)).partition(b"\n")[2]
    assert visitor.open("/import").send("import", entered(DIESEL), file=("notes.txt", b"no numbers")).problem
    assert visitor.form("import")["sample"].value == "Tank 7"
    visitor.accept("import", file=("old.csv", bare))
    assert "seconds" in visitor.text("main > #deviations")
    assert "old.csv" in visitor.text("main > #deviations")


def test_the_history_is_searched_and_a_selection_exported(visitor, diesel):
    kept, _ = diesel.add(sample="Проба №5"), diesel.add(sample="Other")

    def found(query):
        return visitor.open(f"/runs?{query}").texts("td.name a")

    assert found(f"text={quote('проба')}") == [f"#{kept.id} Проба №5"]
    assert len(found("state=valid&method=en12916")) == 2
    assert found("method=d5917") == found("last_day=2001-01-01") == []
    assert "not a date" in visitor.open("/runs?first_day=soon", status=422).text()

    form = visitor.open("/runs?state=valid").form("export")
    form.fields["_run"][1].checked = True
    names = zipfile.ZipFile(io.BytesIO(form.submit().body)).namelist()
    assert any(name.endswith(".pdf") for name in names)
    assert not any("Other" in name for name in names)
    assert "choose 1 to" in visitor.open("/runs").send("export").problem.lower()


def test_every_link_of_a_result_leads_somewhere(visitor, diesel):
    visitor.open(f"/runs/{diesel.add().id}").accept("approve", {"_seen": True})
    addresses = {link["href"] for link in visitor.html.select("main a, nav a")}
    assert len(addresses) > 15
    for address in addresses:
        assert visitor.site.get(address, status=200).body


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_as_typed(visitor, diesel, name):
    run = diesel.add(sample=name, customer=name)
    visitor.open(f"/runs/{run.id}").accept("exclude", {"reason": name}).accept("exclude", {"reason": "Back"})
    assert visitor.text("title").startswith(name)
    assert visitor.form("entries")["sample"].value == name
    visitor.open("/sequence").accept("add", {**entered(DIESEL), "sample": name})
    places = {
        f"/runs/{run.id}": "h1",
        f"/runs/{run.id}/trend": "h1",
        "/runs/1": "[data-overlay]",
        "/runs": "td.name",
        "/sequence": "td.name",
        "/settings/audit": ".audit",
        f"/api/v1/runs/{run.id}/protocol.html": "body",
    }
    assert [address for address, place in places.items() if name not in visitor.open(address).text(place)] == []


def test_each_visitor_has_units_in_their_own_language(visitor, diesel):
    address = f"/runs/{diesel.add().id}"
    for lang, minutes in (("ru", "мин"), ("en", "min")):
        visitor.open(f"/language/{lang}?next={address}")
        assert visitor.html.select_one("#viewer")["data-minutes"] == minutes


def test_a_result_whose_control_was_excluded_says_so_and_can_be_evaluated_again(visitor, diesel):
    control = diesel.add(role="control", expected={"mah": 20})
    run = diesel.add()
    diesel.lab.review.exclude(control.id, 1, "Li", "the wrong bottle")
    assert "A control that came before it" in visitor.open(f"/runs/{run.id}").text("#trouble")
    assert visitor.accept("evaluate").text("#trouble") == ""
