from dataclasses import replace
from datetime import datetime

import msgspec
import pytest

from methods.messages import InputError
from methods.method import Progress, Record
from methods.quality.specification import judge
from methods.results import Outcome
from methods.standards import SPECIFICATIONS, STANDARDS
from tests.methods.gc_families import petrol_batch, worst_error
from tests.methods.gc_traces import Band, Bench, assign, cut, draw, failed, peak, tabled, values, with_gap

METHOD = STANDARDS["en1601"]
TIMES_S = {"air": 90, "water": 108, "methanol": 127, "ethanol": 154, "mtbe": 259, "sba": 306, "etbe": 380}
AREA_PER_G = {"methanol": 2000, "ethanol": 1600, "mtbe": 800, "sba": 1000, "etbe": 500}
MIXTURE = {"masses_g": {"methanol": 0.3, "ethanol": 0.9, "mtbe": 0.6, "sba": 0.4, "etbe": 0.5}, "diluent_g": 10}
PORTION = {"sample": "petrol", "mass_g": 10, "internal_standard_g": 0.4, "density_kg_m3": 750}
NOW = datetime(2026, 3, 2)


def peaks_of(masses_g, times_s=TIMES_S):
    blanks = [peak(times_s["air"], 50), peak(times_s["water"], 80)]
    return blanks + [peak(times_s[key], mass_g * AREA_PER_G[key]) for key, mass_g in masses_g.items()]


def petrol(**percent):
    return peaks_of({"sba": 0.4} | {key: value / 10 for key, value in percent.items()})


def calibrated(mixture=MIXTURE, times_s=TIMES_S, **settings):
    bench = Bench(METHOD, retention_s=times_s, **settings)
    record = tabled(peaks_of(mixture["masses_g"], times_s), 480)
    return bench, bench.calibrate(bench.inject("standard", mixture, record))


def analyse(peaks, edits=(), lab=None, **fields):
    bench, calibration = lab or calibrated()
    return bench.evaluate(calibration, bench.inject("sample", PORTION | fields, tabled(peaks, 480), edits=edits))


def analyse_trace(change=lambda trace: trace, running=False, ceiling=1e9):
    bench, calibration = calibrated()
    trace = draw([Band(one.rt_s, one.area) for one in petrol(ethanol=9, etbe=3)], 480, ceiling=ceiling)
    return bench.evaluate(calibration, bench.inject("sample", PORTION, change(trace), running=running))


def test_factors_follow_formula_2():
    _, calibration = calibrated()
    assert calibration.valid
    assert {c.key: c.slope for c in calibration.curves} == pytest.approx(
        {"methanol": 0.5, "ethanol": 0.625, "mtbe": 1.25, "etbe": 2}
    )


@pytest.mark.parametrize(("scale", "valid"), [(0.87, True), (1.13, True), (1.2, False)])
def test_a_mixture_is_recognised_far_from_the_set_times(scale, valid):
    bench = Bench(METHOD, retention_s={key: time_s / scale for key, time_s in TIMES_S.items()})
    calibration = bench.calibrate(bench.inject("standard", MIXTURE, tabled(peaks_of(MIXTURE["masses_g"]), 480)))
    assert calibration.valid is valid
    if valid:
        assert calibration.retention_s == pytest.approx(TIMES_S)


def test_the_worked_example_gives_2_39_percent_oxygen():
    outcome = analyse(petrol(methanol=2, ethanol=4))
    reported = {key: result.reported for key, result in outcome.results.items()}
    assert outcome.valid
    assert not failed(outcome)
    assert (reported["oxygen"], reported["methanol"], reported["ethanol"]) == ("2.39", "2.0", "4.0")
    assert values(outcome)["ethanol_vv"] == pytest.approx(4 * 750 / 794.8)
    assert (reported["mtbe"], values(outcome)["mtbe"]) == ("<0.17", 0)
    assert "sba" not in reported
    assert msgspec.json.decode(msgspec.json.encode(outcome), type=Outcome) == outcome


@pytest.mark.parametrize(("percent", "reported"), [(0.169, "<0.17"), (0.17, "0.2"), (1.05, "1.0"), (0.35, "0.4")])
def test_reporting(percent, reported):
    assert analyse(petrol(mtbe=percent)).results["mtbe"].reported == reported


@pytest.mark.parametrize(("percent", "valid"), [(15, True), (15.01, False)])
def test_range(percent, valid):
    outcome = analyse(petrol(mtbe=percent))
    assert (outcome.valid, failed(outcome)) == (valid, set() if valid else {"range"})
    assert valid or any("dilute" in str(check.message) for check in outcome.checks)


@pytest.mark.parametrize(("diluent_g", "usual"), [(4.9, False), (5, True), (10, True), (10.1, False)])
def test_dilution(diluent_g, usual):
    outcome = analyse(petrol(ethanol=12), dilution={"sample_g": 5, "diluent_g": diluent_g})
    assert outcome.valid
    assert ("dilution" not in failed(outcome)) is usual
    assert values(outcome)["ethanol"] == pytest.approx(12 * (5 + diluent_g) / 5)
    assert values(outcome)["oxygen"] == pytest.approx(12 * (5 + diluent_g) / 5 * 16 / 46.07)


@pytest.mark.parametrize(("ethanol", "warned"), [(11.22, set()), (11.24, {"oxygen_scope"})])
def test_oxygen_beyond_the_scope_only_warns(ethanol, warned):
    outcome = analyse(petrol(ethanol=ethanol))
    assert (outcome.valid, failed(outcome)) == (True, warned)


@pytest.mark.parametrize(
    ("internal_g", "petrol_g", "passed"),
    [(0.2, 10, True), (0.199, 10, False), (0.5, 10, True), (0.501, 10, False), (0.05, 2, True), (0.049, 2, False)],
)
def test_internal_standard_mass(internal_g, petrol_g, passed):
    outcome = analyse(petrol(mtbe=2), internal_standard_g=internal_g, mass_g=petrol_g)
    _, calibration = calibrated({"masses_g": {"mtbe": 0.1, "sba": internal_g}, "diluent_g": petrol_g})
    for judged in (outcome, calibration):
        assert ("internal_standard_mass" not in failed(judged), judged.valid) == (passed, passed)


@pytest.mark.parametrize(("percent", "passed"), [(69, False), (71, True), (129, True), (131, False)])
def test_internal_standard_response(percent, passed):
    as_in_the_mixture_g = 0.4 * (0.4 / 10.4) / (0.4 / 12.7)
    outcome = analyse(peaks_of({"sba": as_in_the_mixture_g * percent / 100}))
    assert (outcome.valid, "internal_standard_response" not in failed(outcome)) == (True, passed)


@pytest.mark.parametrize(("moved", "beside"), [("ethanol", "methanol"), ("water", "air")])
@pytest.mark.parametrize(("apart_s", "passed"), [(4.24, True), (4.23, False)])  # 1.18 × 4.237 / (2.5 + 2.5) = 1
def test_resolution(moved, beside, apart_s, passed):
    _, calibration = calibrated(times_s=TIMES_S | {moved: TIMES_S[beside] + apart_s})
    assert (failed(calibration), calibration.valid) == (set() if passed else {"resolution"}, passed)


def test_resolution_fails_when_two_compounds_give_one_peak():
    bench = Bench(METHOD, retention_s=TIMES_S | {"etbe": 260})
    record = tabled(peaks_of({"methanol": 0.3, "ethanol": 0.9, "mtbe": 1.1, "sba": 0.4}), 480)
    assert failed(bench.calibrate(bench.inject("standard", MIXTURE, record))) == {"resolution", "identification"}


@pytest.mark.parametrize(("second", "passed"), [(1.05, True), (1.06, False)])
def test_factor_agreement(second, passed):
    bench = Bench(METHOD, retention_s=TIMES_S)
    records = [tabled(peaks_of(MIXTURE["masses_g"] | {"mtbe": 0.6 / size}), 480) for size in (1, second)]
    calibration = bench.calibrate(*(bench.inject("standard", MIXTURE, record) for record in records))
    assert (calibration.valid, not failed(calibration)) == (True, passed)
    assert calibration.curves[2].slope == pytest.approx(1.25 * (1 + second) / 2)


@pytest.mark.parametrize(("area", "warned"), [(3.9, set()), (4.1, {"unidentified_peaks"})])  # 0.01 % of oxygen: 3.97
def test_an_unidentified_peak_is_shown_and_warned_of(area, warned):
    outcome = analyse([*petrol(ethanol=4), peak(205, area)])
    assert (outcome.valid, failed(outcome)) == (True, warned)
    assert [named.peak.rt_s for named in next(iter(outcome.annotations.values())).peaks if not named.key] == [205]


def test_a_known_compound_without_a_factor_is_invalid():
    lab = calibrated({"masses_g": {"ethanol": 0.9, "sba": 0.4}, "diluent_g": 10})
    assert analyse(petrol(ethanol=4), lab=lab).valid
    assert "calibrated" in failed(outcome := analyse(petrol(ethanol=4, mtbe=3), lab=lab))
    assert not outcome.valid


def test_a_calibration_against_another_internal_standard_is_not_used():
    outcome = analyse(petrol(ethanol=4, mtbe=4), lab=(Bench(METHOD, internal_standard="mtbe"), calibrated()[1]))
    assert ("calibrated" in failed(outcome), outcome.valid, values(outcome)) == (True, False, {"oxygen": None})


def test_a_doubtful_peak_is_invalid_until_it_is_named():
    peaks = [*petrol(ethanol=4), peak(256.5, 200), peak(261.5, 160)]
    assert "identification" in failed(analyse(peaks))
    outcome = analyse(peaks, [assign(262, "mtbe")])
    assert (outcome.valid, values(outcome)["mtbe"]) == (True, pytest.approx(2))


def test_no_internal_standard_gives_no_number():
    outcome = analyse(peaks_of({"ethanol": 0.4, "etbe": 0.3}))
    assert ("identification" in failed(outcome), set(values(outcome).values())) == (True, {None})


@pytest.mark.parametrize(
    ("options", "check", "key"),
    [
        ({"ceiling": 300}, "peak_integrity", "ethanol"),
        ({"change": lambda trace: with_gap(trace, 153, 154.5)}, "peak_integrity", "ethanol"),
        ({"change": lambda trace: with_gap(trace, 368, 392)}, "run_coverage", "etbe"),
        ({"change": lambda trace: cut(trace, 340)}, "run_coverage", "etbe"),
        ({"change": lambda trace: cut(trace, 381.5)}, "run_coverage", "etbe"),
    ],
)
def test_a_damaged_record_never_gives_a_smaller_number(options, check, key):
    outcome = analyse_trace(**options)
    assert (outcome.valid, check in failed(outcome)) == (False, True)
    assert (values(outcome)[key], values(outcome)["oxygen"]) == (None, None)


def test_a_gap_away_from_every_compound_is_harmless():
    assert analyse_trace(lambda trace: with_gap(trace, 200, 210)).valid


def test_provisional_results_grow():
    early, late = (analyse_trace(lambda trace, end_s=end_s: cut(trace, end_s), True) for end_s in (340, 420))
    assert not any((early.valid, early.complete, late.valid, failed(early)))
    assert (values(early)["etbe"], values(late)["etbe"]) == (None, pytest.approx(3, abs=0.01))
    assert (values(early)["oxygen"], values(late)["oxygen"]) == pytest.approx((3.126, 3.595), abs=0.01)


def test_times_are_taught_from_nothing():
    bench = Bench(METHOD)
    assert str(METHOD.next_step(Progress(NOW), bench.settings).text) == "Inject the calibration mixture"
    assert not analyse(petrol(ethanol=4), lab=(bench, bench.calibrate())).valid
    standard = bench.inject("standard", MIXTURE, tabled([*peaks_of(MIXTURE["masses_g"]), peak(200, 1)], 480))
    untaught = bench.calibrate(standard)
    proposed = [named for named in untaught.annotations[standard.name].peaks if named.doubtful]
    assert {named.key: named.peak.rt_s for named in proposed} == TIMES_S
    assert (untaught.complete, untaught.retention_s) == (False, {})
    progress = Progress(NOW, pending=[Record("standard", standard.fields)], candidate=untaught)
    assert "name its peaks" in str(METHOD.next_step(progress, bench.settings).text)

    taught = bench.calibrate(replace(standard, edits=tuple(assign(one.peak.rt_s, one.key) for one in proposed)))
    assert (taught.valid, taught.retention_s) == (True, TIMES_S)
    assert METHOD.next_step(Progress(NOW, taught), bench.settings).role == "sample"
    assert values(analyse(petrol(ethanol=4), lab=(bench, taught)))["ethanol"] == pytest.approx(4)


def test_dilution_is_advised_only_after_a_result_above_the_range():
    bench, calibration = calibrated()
    usual = METHOD.next_step(Progress(NOW, calibration, last_fields=PORTION), bench.settings)
    assert (usual.notices, usual.fields) == ((), {})
    step = METHOD.next_step(Progress(NOW, calibration, last_fields=PORTION, last_failed=["range"]), bench.settings)
    assert [str(notice) for notice in step.notices] == ["petrol: A compound above 15 %: dilute and repeat"]
    assert step.fields == {"sample": "petrol", "density_kg_m3": 750}


def test_laboratory_densities_are_used_and_declared():
    assert not analyse(petrol(ethanol=4)).deviations
    default = analyse(petrol(etbe=5))
    assert values(default)["etbe_vv"] == pytest.approx(5 * 750 / 745)
    assert ["ETBE: 745 kg/m³" in str(deviation) for deviation in default.deviations] == [True]
    own = analyse(petrol(etbe=5), lab=calibrated(densities_kg_m3={"etbe": "742,0"}))
    assert values(own)["etbe_vv"] == pytest.approx(5 * 750 / 742)
    assert ["ETBE: 742 kg/m³" in str(deviation) for deviation in own.deviations] == [True]


DME = {"key": "dme", "molar_mass_g_mol": 90.12, "oxygen_atoms": 2, "density_kg_m3": 872}


@pytest.mark.parametrize(("internal", "oxygen"), [("sba", 4 * 32 / 90.12), ("dme", 4 * 16 / 74.12)])
def test_an_own_compound_is_an_analyte_or_the_internal_standard(internal, oxygen):
    bench = Bench(METHOD, own_compounds=[DME], internal_standard=internal, retention_s={"sba": 306, "dme": 400})
    record = tabled([peak(306, 400), peak(400, 650)], 480)
    standard = bench.inject("standard", {"masses_g": {"sba": 0.4, "dme": 0.4}, "diluent_g": 10}, record)
    outcome = bench.evaluate(bench.calibrate(standard), bench.inject("sample", PORTION, record))
    assert (outcome.valid, values(outcome)["oxygen"]) == (True, pytest.approx(oxygen))


@pytest.mark.parametrize(
    ("key", "level", "limits"),
    [
        ("mtbe", 0.09, (None, None)),
        ("mtbe", 1.0, (0.05, 0.1)),
        ("mtbe", 1.01, (0.1, 0.3)),
        ("ethanol_vv", 5, (0.1, 0.4)),
        ("ethanol", 6, (0.2, 0.5)),
        ("ethanol", 8, (0.2, 0.6)),
        ("ethanol", 10, (0.2, 0.8)),
        ("ethanol", 12, (0.3, 0.9)),
        ("ethanol", 15, (0.3, 1.0)),
        ("ethanol", 15.1, (None, None)),
        ("oxygen", 1.49, (None, None)),
        ("oxygen", 2.104, (0.08, 0.30)),
        ("oxygen", 2.106, (0.05, 0.41)),
        ("oxygen", 3.91, (None, None)),
    ],
)
def test_precision(key, level, limits):
    precision = METHOD.precision(key, level, {})
    assert (precision.repeatability, precision.reproducibility) == limits
    assert METHOD.precision(key, level, {"dilution": {"sample_g": 5, "diluent_g": 5}}).repeatability is None


def test_en_228_verdicts():
    outcome = analyse(petrol(ethanol=9))
    decisions = [judge(specification, METHOD, outcome, PORTION).decision for specification in SPECIFICATIONS["en1601"]]
    assert decisions == ["does_not_conform", "conforms"]


@pytest.mark.parametrize(("expected", "valid"), [(4.25, True), (4.3, False)])  # R / √2 is 0.28
def test_control(expected, valid):
    bench, calibration = calibrated()
    control = bench.inject("control", PORTION | {"expected": {"ethanol": expected}}, tabled(petrol(ethanol=4), 480))
    assert bench.evaluate(calibration, control).valid is valid


@pytest.mark.parametrize(
    ("role", "change", "field"),
    [
        ("sample", {"mass_g": -9.5}, "mass_g"),
        ("sample", {"internal_standard_g": 0}, "internal_standard_g"),
        ("sample", {"density_kg_m3": 0.75}, "density_kg_m3"),
        ("sample", {"dilution": {"sample_g": 5}}, "dilution.diluent_g"),
        ("standard", {"masses_g": {"sba": 0.4, "etanol": 1}}, "masses_g.etanol"),
        ("standard", {"masses_g": {"sba": 0.4, "ethanol": -1}}, "masses_g.ethanol"),
        ("standard", {"masses_g": {"ethanol": 1}}, "masses_g.sba"),
        ("standard", {"masses_g": {"sba": 0.4, "ethanol": 0}}, "masses_g"),
    ],
)
def test_impossible_fields_are_refused_by_name(role, change, field):
    with pytest.raises(InputError) as refusal:
        Bench(METHOD).read(role, (PORTION if role == "sample" else MIXTURE) | change)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"internal_standard": "water"}, "internal_standard"),
        ({"retention_s": {"benzene": 100}}, "retention_s.benzene"),
        ({"densities_kg_m3": {"etbe": 0.745}}, "densities_kg_m3.etbe"),
        ({"own_compounds": [DME | {"key": "oxygen"}]}, "own_compounds.0.key"),
        ({"own_compounds": [DME | {"key": "mtbe_vv"}]}, "own_compounds.0.key"),
        ({"own_compounds": [DME | {"oxygen_atoms": 6}]}, "own_compounds.0.oxygen_atoms"),
    ],
)
def test_impossible_settings_are_refused_by_name(settings, field):
    with pytest.raises(InputError) as refusal:
        METHOD.read_settings(settings)
    assert refusal.value.field == field


@pytest.mark.parametrize("seed", range(12))
def test_seeded_batches_recover_their_composition(seed):
    for outcome, truth in petrol_batch(seed):
        assert outcome.valid
        assert worst_error(outcome, truth)[0] <= 1


@pytest.mark.parametrize("scale", [0.8, 0.85, 0.88, 1.12, 1.18, 1.22])
def test_a_drift_too_large_to_trust_never_gives_a_valid_wrong_result(scale):
    outcome = analyse([peak(one.rt_s * scale, one.area) for one in petrol(ethanol=5, mtbe=4, etbe=6)])
    assert (outcome.valid, "identification" in failed(outcome)) == (False, True)
