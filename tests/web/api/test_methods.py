"""Methods, their settings, and calibrating through the API alone."""

import pytest

from hal.mock.chromatograph import example_laboratory
from methods.standards import STANDARDS
from tests.web.api.client import everything_stored, upload
from tests.workbench import DIESEL, calibration_orders, sample_orders

SOLVENTS = b"""id = "solvents"
title = "Solvents"
quantitation = "area_percent"
length_s = 200
compounds = [{ key = "acetone", retention_s = 95 }]
"""


@pytest.mark.parametrize("method_id", STANDARDS)
def test_what_is_read_can_be_sent_back_and_changes_nothing(api, lab, method_id):
    path, before = f"/methods/{method_id}", everything_stored(lab)
    method, shelf = api.get(path), api.get(f"{path}/specifications")
    assert api.put(f"{path}/settings", method["settings"]) == method
    assert api.put(f"{path}/conditions", method["conditions"]) == method
    assert api.put(f"{path}/specifications", shelf) == shelf
    assert everything_stored(lab) == before

    fields = next(role for role in method["roles"] if role["kind"] == "sample")["fields"]
    given = sample_orders(method_id)[0].keys() - {"method"}
    assert {field["key"] for field in fields if field["required"]} <= given <= {field["key"] for field in fields}


def test_words_follow_the_language(api):
    assert api.get("/methods?lang=ru")["methods"][0]["title"] != api.get("/methods")["methods"][0]["title"]
    assert not api.post("/runs", {}, 422, headers={"Accept-Language": "zh-CN"})["error"].isascii()


def test_from_nothing_to_a_calibration_by_the_next_step(api, bench):
    path = "/methods/en12916"
    api.post(f"{path}/calibrations", None, 409)
    for role in ("scs1", "scs2", *["standard"] * 4):
        step = api.get(f"{path}/next-step")
        assert (step["role"], step["calibrated"]) == (role, False)
        bench.add({"method": "en12916", "role": role, **step["fields"]})
    assert [api.get(f"{path}/calibrations/next")[key] for key in ("version", "valid")] == [None, True]
    in_force = api.post(f"{path}/calibrations", None, 201)
    assert api.get(f"{path}/calibrations/1") == in_force and in_force["runs"] == [1, 2, 3, 4, 5, 6]
    assert [len(curve["points"]) for curve in in_force["curves"]] == [4, 4, 4]
    assert [one["version"] for one in api.get(f"{path}/calibrations")["calibrations"]] == [1]
    assert api.get(f"{path}/next-step")["role"] == "sample"
    assert api.get(f"{path}/next-step?calibrating=true")["role"] == "standard"
    assert api.post(f"{path}/calibrations/next/keep-standards")["runs"] == in_force["runs"]
    assert api.post(f"{path}/calibrations/next/discard")["runs"] == [1, 2]


def test_proposed_names_are_confirmed(api, bench):
    bench.add(calibration_orders("en1601")[-1])
    assert any(peak["doubtful"] for peak in api.get("/runs/1/peaks")["peaks"])
    assert api.post("/runs/1/confirm-peaks", {"revision": 1, "reason": "As on the certificate"})["edits"]
    assert not any(peak["doubtful"] for peak in api.get("/runs/1/peaks")["peaks"])


def test_control_charts(api, diesel):
    [(role, fields)] = example_laboratory("en12916").controls
    values = [diesel.value(diesel.add({"method": "en12916", "role": role, **fields})) for _ in range(5)]
    charts = api.get("/methods/en12916/charts")
    chart = next(one for one in charts["controls"] if [point["value"] for point in one["points"]] == values)
    assert chart["limits"]["centre"] == pytest.approx(sum(values) / 5)
    assert charts["responses"][0]["limits"] is None


def test_conditions_are_changed_and_reset(api):
    path = "/methods/en1601/conditions"
    usual = api.get("/methods/en1601")["conditions"]
    assert api.put(path, {**usual, "rate_hz": 500}, 422)["field"] == "rate_hz"
    assert api.put(path, {**usual, "rate_hz": 25})["conditions"]["rate_hz"] == 25
    assert api.delete(path)["conditions"] == usual


def test_an_own_method_from_a_file_or_json(api):
    definition = api.post("/methods", None, 201, data={"file": upload(SOLVENTS, "own.toml")})["definition"]
    assert api.post("/methods", definition, 422)["field"] == "id"
    api.post("/methods", {**definition, "id": "thinner"}, 201)
    assert api.put("/methods/solvents/definition", {**definition, "title": "Other"})["title"] == "Other"
    api.put("/methods/en12916/definition", {**definition, "id": "en12916"}, 422)
    assert [method["id"] for method in api.get("/methods")["methods"] if method["own"]] == ["solvents", "thinner"]
    api.post("/runs", {"method": "solvents", "sample": "Lot 1"}, 201)


def test_specifications_are_replaced_whole_or_not_at_all(api, diesel):
    path, strict = "/methods/en12916/specifications", {"name": "GB/T x", "maximum": {"mah": 1}}
    before = everything_stored(diesel.lab)
    assert api.put(path, {"specifications": [strict, {"name": "b"}]}, 422)["field"] == "specifications.1.maximum"
    assert api.put(path, {"specifications": [strict], "usual": "b"}, 422)["field"] == "usual"
    assert everything_stored(diesel.lab) == before
    assert len(api.put(path, {"specifications": [strict], "usual": "GB/T x"})["specifications"]) == 1
    assert api.get(f"/runs/{diesel.add(DIESEL).id}")["conformity"]["decision"] == "does_not_conform"


def test_a_consumable_is_counted_and_replaced(api, bench):
    def used(step):
        return next(one["used"] for one in step["consumables"] if one["key"] == "cartridge")

    api.post("/runs", sample_orders("pndf13-25")[-1], 201)
    api.post("/runs/1/inject")
    bench.instrument.run_for(5)
    api.post("/runs/1/finish")
    bench.until(lambda: not bench.lab.store.runs.under_way(), every_s=1)
    assert used(api.get("/methods/pndf13-25/next-step")) == 1
    assert used(api.post("/methods/pndf13-25/consumables/cartridge/replace")) == 0
