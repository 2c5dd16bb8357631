"""Correcting, comparing, approving and amending."""

import pytest

from tests.web.api.client import everything_stored

ENTRIES = {"sample": "Tank 7", "mass_g": 2.0, "volume_ml": 10.0}


@pytest.fixture
def at(diesel):
    return f"/runs/{diesel.add().id}"


@pytest.fixture
def run(api, at):
    return api.get(at)


def mah(run):
    return run["results"]["mah"]["value"]


def test_a_preview_stores_nothing_and_a_correction_gives_what_it_showed(api, lab, at, run):
    cut = next(marker for marker in api.get(f"{at}/peaks")["markers"] if marker["movable"] and not marker["level"])
    change = {"edits": [{"kind": "marker", "name": cut["name"], "time_s": cut["time_s"] + 30}]}
    before = everything_stored(lab)
    preview = api.post(f"{at}/preview", change)
    assert everything_stored(lab) == before and mah(preview) != mah(run)

    assert api.post(f"{at}/correct", {**change, "revision": 1}, 422)["field"] == "reason"
    saved = api.post(f"{at}/correct", {**change, "revision": 1, "reason": "Valley"})
    assert (saved["results"], saved["edits"], saved["revision"]) == (preview["results"], change["edits"], 2)
    api.post(f"{at}/correct", {"fields": ENTRIES, "revision": 1, "reason": "Late"}, 409)
    assert api.post(f"{at}/preview", {"edits": []})["results"] == run["results"]


def test_a_standard_s_preview_shows_its_calibration(api, diesel):
    preview = api.post(f"/runs/{diesel.lab.store.runs.newest().id}/preview", {})
    assert preview["valid"] and preview["checks"] and not preview["results"]


def test_approval_and_amendment(api, at, run):
    api.post(f"{at}/approve", {"result_revision": 2}, 409)
    first = api.post(f"{at}/approve", {"result_revision": 1}, 201)
    issued = api.get(f"{at}/protocol.pdf")
    api.post(f"{at}/approve", {"result_revision": 1}, 409)

    corrected = api.post(f"{at}/correct", {"fields": ENTRIES, "revision": 1, "reason": "Mistyped mass"})
    assert mah(corrected) == pytest.approx(mah(run) / 2) and corrected["protocol"] is None
    second = api.post(f"{at}/approve", {"result_revision": corrected["result_revision"]}, 201)
    assert (second["number"], second["replaces"], second["reason"]) == ("00002", "00001", "Mistyped mass")
    assert api.get(at)["protocols"] == [first, second]
    assert api.get("/protocols/1.pdf") == issued != api.get(f"{at}/protocol.pdf")
    assert b"00001" in api.get("/protocols/2.html?lang=ru")
    assert [one["id"] for one in api.get("/runs?state=approved")["runs"]] == [run["id"]]

    entry = next(one for one in api.get(f"/audit?run={run['id']}")["entries"] if one["what"] == "Entries corrected")
    assert [entry[key] for key in ("who", "why", "old", "new")] == [
        "local",
        "Mistyped mass",
        {"mass_g": 1},
        {"mass_g": 2},
    ]


def test_an_excluded_run_is_not_valid_until_it_is_included_again(api, at):
    excluded = api.post(f"{at}/exclude", {"revision": 1, "reason": "Air bubble"})
    assert (excluded["valid"], excluded["excluded_because"]) == (False, "Air bubble")
    assert api.post(f"{at}/include", {"revision": 2, "reason": "Wrong run"})["valid"]


def test_comparisons(api, diesel, at, run):
    held = {"specification": "EN 590", "duplicate": diesel.add().id, "other_laboratory": {"mah": mah(run) - 8}}
    compared = api.put(f"{at}/comparisons", held)
    assert compared["comparisons"] == held and compared["conformity"]["specification"] == "EN 590"
    assert [check["id"] for check in compared["checks"] if check["passed"] is False] == ["reproducibility"]
    api.put(f"{at}/comparisons", None, 422)
    assert api.put(f"{at}/comparisons", {})["conformity"] is None
    assert {len(series["points"]) for series in api.get(f"{at}/trend")["series"]} == {2}


def test_a_run_made_without_a_calibration_is_evaluated_later(api, bench):
    assert api.get(f"/runs/{bench.add().id}")["valid"] is False
    bench.calibrate("en12916")
    assert [api.post("/runs/1/evaluate")[key] for key in ("valid", "calibration")] == [True, 1]


def test_history_and_audit_come_a_page_at_a_time(api, bench, monkeypatch):
    for _ in range(6):
        bench.add()
    for module in ("web.searching", "web.api.runs"):
        monkeypatch.setattr(f"{module}.PAGE_SIZE", 4)
    first = api.get("/runs?method=en12916")
    rest = api.get(f"/runs?method=en12916&before={first['before']}")
    assert [run["id"] for run in first["runs"] + rest["runs"]] == [6, 5, 4, 3, 2, 1] and rest["before"] is None
    assert api.get("/runs?state=lost", 422)["field"] == "state"
    assert [entry["id"] for entry in api.get("/audit?before=3")["entries"]] == [2, 1]
