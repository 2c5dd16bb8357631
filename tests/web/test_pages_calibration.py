"""From an empty laboratory to a valid result, through the forms alone."""

import json

import pytest

from edge.formats.csv_writer import write_csv
from methods.standards import STANDARDS
from tests.web.visitor import SOLVENTS, Visitor, entered
from tests.workbench import DIESEL, calibration_orders, sample_orders


def bring_in(visitor, bench, order):
    visitor.open(f"/import?method={order['method']}&role={order.get('role', 'sample')}")
    visitor.accept("import", entered(order), file=("run.csv", write_csv(bench.trace(order))))
    if "Confirm the names" in visitor.text():
        visitor.accept("confirm-peaks")
    return visitor.run_id


@pytest.mark.parametrize("method_id", STANDARDS)
def test_a_standard_goes_from_nothing_to_a_valid_result(bench, method_id):
    visitor = Visitor(bench.lab)
    for _ in range(20):
        visitor.open(f"/?method={method_id}")
        if "Look at it and put it in force" in visitor.text():
            break
        asked = visitor.form("start")["role"].value
        made = [run.role for run in bench.lab.calibrating.candidate_runs(method_id)].count(asked)
        bring_in(visitor, bench, [one for one in calibration_orders(method_id) if one["role"] == asked][made])
    visitor.click("put it in force").accept("in-force")
    assert "Calibration 1 is in force." in visitor.text()
    assert visitor.texts("figure svg")

    for order in sample_orders(method_id):
        bring_in(visitor, bench, order)
    assert visitor.text("[data-part=results] h2") == "Results Valid"


def test_nominal_concentrations_are_only_hints(bench):
    for order in calibration_orders("en12916")[:5]:
        bench.add(order)
    field = Visitor(bench.lab).open("/?method=en12916").html.select_one("[name='g_per_100ml.o-xylene']")
    assert (field["value"], field["placeholder"]) == ("", "4")


def test_replicates_are_counted_and_filled_in_and_a_bad_one_is_made_again(bench):
    bench.calibrate("pndf13-25")
    visitor, orders = Visitor(bench.lab), sample_orders("pndf13-25")
    runs = [bench.add(order) for order in orders[:3]]
    visitor.open(f"/runs/{runs[-1].id}")
    assert "Injection 1 of 3 through the cartridge" in visitor.text("#next-step")
    assert "form-approve" not in visitor.page.forms
    form = visitor.click("New run").form("start")
    assert (form["sample"].value, form.fields["cartridge"][-1].checked) == ("Stack 2", True)

    assert "Reason" in visitor.open(f"/runs/{runs[1].id}").send("exclude", {"reason": " "}).problem
    visitor.accept("exclude", {"reason": "Bubble in the syringe"})
    assert "Excluded: Bubble in the syringe" in visitor.text()
    assert "Injection 3 of 3 without the cartridge" in visitor.text("#next-step")
    visitor.accept("exclude", {"reason": "It was another run"})
    assert "Injection 1 of 3 through the cartridge" in visitor.text("#next-step")


def test_a_spent_cartridge_is_announced_until_it_is_replaced(bench):
    for _ in range(10):
        run = bench.lab.acquisition.start(sample_orders("pndf13-25")[-1], "Ivanova")
        for command in (bench.lab.acquisition.inject, bench.lab.acquisition.finish):
            command(run.id, "Ivanova")
            bench.instrument.run_for(2)
        bench.lab.tick()
    visitor = Visitor(bench.lab)
    assert "spent: 10 of 10" in visitor.open("/?method=pndf13-25").text()
    visitor.open("/calibration?method=pndf13-25")
    visitor.accept("cartridge")
    assert "0 of 10 used" in visitor.text()
    assert "spent" not in visitor.open("/?method=pndf13-25").text()


def test_a_run_without_a_calibration_is_kept_and_evaluated_later(bench):
    visitor = Visitor(bench.lab)
    assert "No valid calibration" in visitor.open("/?method=en12916&role=sample").text()
    run = bench.add()
    assert "The run is kept" in visitor.open(f"/runs/{run.id}").text()
    bench.calibrate("en12916")
    visitor.open(f"/runs/{run.id}").accept("evaluate")
    assert visitor.text("[data-part=results] h2") == "Results Valid"


def test_a_stored_run_serves_as_another_injection(diesel):
    first, visitor = diesel.add(), Visitor(diesel.lab)
    visitor.open("/import?method=en12916&role=sample").send("source", {"source": first.id})
    visitor.accept("import", {**entered(DIESEL), "mass_g": "0,95"})
    assert f"The raw data is that of run #{first.id}." in visitor.text("#deviations")
    assert float(visitor.result("mah")) == pytest.approx(diesel.value(first) / 0.95, abs=0.05)


def test_a_new_calibration_can_begin_from_the_old_standards_or_be_discarded(diesel):
    visitor = Visitor(diesel.lab).open("/calibration?method=en12916")
    assert "standard A" in visitor.click("Begin a new calibration").text("#next-step")
    assert visitor.open("/calibration").accept("keep").text("h1") == "Calibration being made"
    assert "In force" in visitor.accept("discard").text("h1")
    visitor.accept("keep").accept("in-force").click("Calibration 1")
    assert "Superseded" in visitor.text("h1")


def test_an_own_method_is_refused_with_its_entries_kept_and_then_defined(lab):
    visitor = Visitor(lab).open("/settings/new-method")
    assert visitor.send("definition", {**SOLVENTS, "compounds.0.retention_s": "soon"}).problem
    assert visitor.html.select_one("[aria-invalid]")["name"] == "compounds.0.retention_s"
    assert visitor.form("definition")["compounds.0.name"].value == "Acetone"
    visitor.accept("definition", {"compounds.0.retention_s": "95,5"})
    visitor.accept("definition", {"title": "Thinner"})
    assert "Thinner" in visitor.text("h1")
    assert lab.catalogue.get("solvents")[1].definition["compounds"][0]["retention_s"] == 95.5


def test_an_own_method_comes_from_a_file(lab):
    lines = [f"{key} = {json.dumps(text)}" for key, text in SOLVENTS.items() if "." not in key]
    content = "\n".join(["format = 1", *lines, 'compounds = [{ key = "acetone", name = "Acetone" }]']).encode()
    visitor = Visitor(lab).open("/settings/new-method")
    assert visitor.send("file", file=("solvents.toml", b"id = ")).problem.startswith("solvents.toml")
    assert "Solvents" in visitor.accept("file", file=("solvents.toml", content)).text("h1")


def test_control_charts_show_controls_and_flag_one_that_is_out(diesel):
    control = {**DIESEL, "role": "control", "sample": "Control", "expected": {"mah": 20.4}}
    trace = diesel.trace(control)
    for mass_g in (*[1.0, 1.001, 0.999, 1.002, 0.998] * 4, 0.95):
        diesel.lab.intake.import_trace(trace, {**control, "mass_g": mass_g}, "Ivanova")
    visitor = Visitor(diesel.lab).open("/quality?method=en12916")
    assert "Out of control: beyond an action limit" in visitor.text("figcaption")
    assert "Nothing yet" not in visitor.text()
