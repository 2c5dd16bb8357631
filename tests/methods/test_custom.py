import json
from dataclasses import replace
from datetime import datetime

import pytest

from methods.conditions import Conditions, Ramp, TimedOutput, ZoneProgram
from methods.custom import build_method
from methods.messages import InputError
from methods.method import Progress, Record
from tests.methods.gc_traces import Band, Bench, assign, cut, draw, failed, peak, tabled, values

COMPOUNDS = [{"key": "acetone", "retention_s": 100}, {"key": "toluene", "name": "Толуол {x}", "retention_s": 200}]
EXTERNAL = {
    "id": "solvents",
    "title": "Solvents",
    "quantitation": "external_standard",
    "unit": "mg/L",
    "compounds": COMPOUNDS,
}
INTERNAL = EXTERNAL | {"quantitation": "internal_standard", "internal_standard": "toluene"}
BY_AREA = EXTERNAL | {"quantitation": "area_percent", "unit": "", "length_s": 300}
NOW = datetime(2026, 3, 2)


def record(acetone, toluene, *others):
    return tabled([*(peak(t, area) for t, area in ((100, acetone), (200, toluene)) if area), *others], 300)


def laboratory(definition, *levels):
    """Each level is the two amounts and their two areas."""
    bench = Bench(build_method(definition))
    standards = [
        bench.inject("standard", {"amounts": {"acetone": a, "toluene": t}}, record(*areas)) for a, t, *areas in levels
    ]
    return bench, bench.calibrate(*standards)


def analyse(lab, chromatogram, **fields):
    return lab[0].evaluate(lab[1], lab[0].inject("sample", {"sample": "x"} | fields, chromatogram))


def test_external_standard():
    outcome = analyse(laboratory(EXTERNAL, (10, 20, 100, 400)), record(50, 0, peak(150)), dilution_factor="2,5")
    assert (outcome.valid, values(outcome)) == (True, {"acetone": pytest.approx(12.5), "toluene": 0})
    assert (outcome.results["acetone"].reported, outcome.results["acetone"].unit) == ("12.50", "mg/L")
    assert (str(outcome.results["toluene"].label), str(outcome.notes[0])[-2:]) == ("Толуол {x}", "1.")


def test_a_line_with_an_intercept_needs_two_levels():
    definition, low = EXTERNAL | {"fit": "line"}, (2, 2, 10, 10)
    bench, one_level = laboratory(definition, low, (2, 2, 10.1, 10.1))
    assert not one_level.complete
    progress = Progress(NOW, pending=[Record("standard", {})] * 2, candidate=one_level)
    assert "new level of acetone" in str(bench.method.next_step(progress, {}).text)
    lab = laboratory(definition, low, (6, 6, 50, 50), (11, 11, 100, 100))
    assert values(analyse(lab, record(30, 0))) == pytest.approx({"acetone": 4, "toluene": 0})
    assert [failed(analyse(lab, record(area, 0))) for area in (10.1, 9.9)] == [set(), {"lowest_standard"}]


def test_internal_standard_cancels_the_size_of_the_injection():
    lab = laboratory(INTERNAL, (10, 20, 100, 400))
    for size in (0.5, 2):
        outcome = analyse(lab, record(40 * size, 400 * size), internal_standard_amount=25)
        assert (outcome.valid, values(outcome)) == (True, {"acetone": pytest.approx(5)})
    without = analyse(lab, record(40, 0), internal_standard_amount=25)
    assert (without.valid, values(without)) == (False, {"acetone": None})
    with pytest.raises(InputError, match=r"amounts\.toluene"):
        lab[0].read("standard", {"amounts": {"acetone": 1}})


def test_area_percent_needs_no_standard_and_counts_unknown_peaks():
    lab = laboratory(BY_AREA | {"compounds": [COMPOUNDS[0] | {"response_factor": 2}, COMPOUNDS[1]]})
    assert lab[0].method.next_step(Progress(NOW), {}).role == "sample"
    outcome = analyse(lab, record(100, 700, peak(250, 100)))
    assert (outcome.valid, values(outcome)) == (True, pytest.approx({"acetone": 20, "toluene": 70, "unknown": 10}))


@pytest.mark.parametrize(
    ("chromatogram", "check"),
    [
        (record(0, 0), "total_area"),
        (record(100, 100, peak(250, clipped=True)), "peak_integrity"),
        (cut(draw([Band(100, 50), Band(200, 50), Band(280, 50)], 300), 250), "run_coverage"),
    ],
)
def test_area_percent_needs_every_peak_whole(chromatogram, check):
    outcome = analyse(laboratory(BY_AREA), chromatogram)
    assert (outcome.valid, failed(outcome), set(values(outcome).values())) == (False, {check}, {None})


def test_events_reach_the_integrator_and_a_group_is_summed():
    events = [{"kind": "off", "end_s": 60}, {"kind": "group", "start_s": 180, "end_s": 290, "name": "heavy"}]
    lab = laboratory(BY_AREA | {"compounds": [*COMPOUNDS, {"key": "heavy"}], "events": events})
    outcome = analyse(lab, draw([Band(30, 900), Band(102, 50), Band(204, 20), Band(240, 10), Band(270, 20)], 300))
    assert outcome.valid
    assert values(outcome) == pytest.approx({"acetone": 50, "toluene": 20, "heavy": 30, "unknown": 0}, abs=0.2)


@pytest.mark.parametrize(("area", "valid"), [(120, True), (120.1, False)])
def test_range(area, valid):
    outcome = analyse(laboratory(EXTERNAL, (10, 20, 100, 400)), record(area, 100))
    assert (outcome.valid, failed(outcome)) == (valid, set() if valid else {"range"})


@pytest.mark.parametrize(("area", "valid"), [(120, True), (120.1, False)])  # 120 reads back 10 % high
def test_fit_residual(area, valid):
    _, calibration = laboratory(EXTERNAL, (10, 20, 100, 400), (10, 20, area, 400))
    assert (calibration.valid, failed(calibration)) == (valid, set() if valid else {"fit_residual"})


@pytest.mark.parametrize(("area", "reported"), [(4.9, "<1"), (5, "1.00")])
def test_the_reporting_limit_follows_the_dilution(area, reported):
    lab = laboratory(EXTERNAL | {"compounds": [COMPOUNDS[0] | {"report_limit": 0.5}, COMPOUNDS[1]]}, (10, 20, 100, 400))
    assert analyse(lab, record(area, 100), dilution_factor=2).results["acetone"].reported == reported


def test_a_doubtful_or_missing_reference_peak_is_invalid():
    lab = laboratory(EXTERNAL | {"compounds": [COMPOUNDS[0], COMPOUNDS[1] | {"reference": True}]}, (10, 20, 100, 400))
    for chromatogram in (record(50, 0), record(0, 100, peak(98), peak(102))):
        assert failed(analyse(lab, chromatogram)) == {"identification"}


def test_times_are_taught_and_the_injections_counted():
    bench = Bench(build_method(EXTERNAL | {"compounds": [{"key": "acetone"}, {"key": "toluene"}], "standards": 2}))
    first, second = (bench.inject("standard", {"amounts": {"acetone": 1, "toluene": 1}}, record(9, 9)) for _ in "12")
    assert not analyse((bench, bench.calibrate(first, second)), record(9, 9)).valid
    first = replace(first, edits=(assign(100, "acetone"), assign(200, "toluene")))
    progress = Progress(NOW, pending=[Record("standard", first.fields)], candidate=bench.calibrate(first))
    assert "injection 2 of 2" in str(bench.method.next_step(progress, {}).text)
    assert analyse((bench, bench.calibrate(first, second)), record(9, 9)).valid


def test_conditions_and_the_stored_definition():
    method = build_method(
        EXTERNAL
        | {
            "zones": [{"start_c": "40", "hold_s": 120}, {"zone": "detector", "start_c": 250, "tolerance_c": 5}],
            "ramps": [{"rate_c_min": 10, "to_c": 100, "hold_s": 60}],
            "outputs": [{"output": "gas_valve", "time_s": 30}, {"output": "gas_valve", "time_s": 0, "on": True}],
        }
    )
    zones = {"oven": ZoneProgram(40, 120, (Ramp(10, 100, 60),)), "detector": ZoneProgram(250, tolerance_c=5)}
    outputs = (TimedOutput("gas_valve", 0, True), TimedOutput("gas_valve", 30, False))
    assert method.conditions == Conditions(540, 10, zones, outputs)
    stored = json.loads(json.dumps(method.definition))
    assert (stored["format"], build_method(stored).definition) == (1, method.definition)


@pytest.mark.parametrize(
    ("definition", "field"),
    [
        (EXTERNAL | {"format": 2, "novelty": 1}, "format"),
        (EXTERNAL | {"id": "../x"}, "id"),
        (EXTERNAL | {"unit": ""}, "unit"),
        (EXTERNAL | {"unit": "{x}"}, "unit"),
        (EXTERNAL | {"compounds": [{"key": ""}]}, "compounds"),
        (EXTERNAL | {"compounds": [{"key": "a.b"}]}, "compounds.0.key"),
        (EXTERNAL | {"compounds": COMPOUNDS * 2}, "compounds.2.key"),
        (EXTERNAL | {"compounds": [{"key": "a", "response_factor": 2}]}, "compounds.0.response_factor"),
        (EXTERNAL | {"internal_standard": "toluene"}, "internal_standard"),
        (EXTERNAL | {"length_s": 150}, "compounds.1.retention_s"),
        (EXTERNAL | {"zones": [{"start_c": 40}, {"start_c": 50}]}, "zones.1.zone"),
        (EXTERNAL | {"ramps": [{"rate_c_min": 5, "to_c": 90}]}, "ramps.0.zone"),
        (EXTERNAL | {"outputs": [{"output": "fan", "time_s": 5, "when": "hot"}]}, "outputs.0.when"),
        (EXTERNAL | {"length_s": 300, "outputs": [{"output": "fan", "time_s": 301}]}, "outputs.0.time_s"),
        (EXTERNAL | {"events": [{"kind": "min_area"}]}, "events.0.value"),
        (EXTERNAL | {"events": [{"kind": "off", "start_s": 9, "end_s": 5}]}, "events.0.end_s"),
        (EXTERNAL | {"events": [{"kind": "skim", "name": "cubic"}]}, "events.0.name"),
        (EXTERNAL | {"events": [{"kind": "group", "name": "heavy"}]}, "events.0.name"),
        (INTERNAL | {"internal_standard": "benzene"}, "internal_standard"),
        (INTERNAL | {"compounds": COMPOUNDS[1:]}, "compounds"),
        (BY_AREA | {"length_s": None}, "length_s"),
        (BY_AREA | {"compounds": [{"key": "a"}]}, "compounds.0.retention_s"),
    ],
)
def test_a_bad_definition_is_refused_by_name(definition, field):
    with pytest.raises(InputError) as refusal:
        build_method(definition)
    assert refusal.value.field == field
