from dataclasses import replace
from datetime import datetime
from functools import cache

import msgspec
import pytest

from methods.messages import InputError
from methods.method import Progress, Record
from methods.results import Outcome
from methods.rounding import round_to
from methods.standards import STANDARDS
from tests.methods.gc_families import AROMATICS, TABLE_2_UL, aromatics_batch, worst_error
from tests.methods.gc_traces import Band, Bench, assign, cut, draw, failed, peak, tabled, values, with_gap

METHOD = STANDARDS["d5917"]
TIMES_S = {key: time_s for key, (time_s, _) in AROMATICS.items()}
AREA_PER_PERCENT = dict.fromkeys(TIMES_S, 1000) | {"nonane": 800, "cumene": 1250, "o-xylene": 1100, "p-xylene": 1100}
BY_VOLUME = {"volumes_ul": TABLE_2_UL, "total_volume_ml": 100}
LENGTH_S = 1200
NOW = datetime(2026, 3, 2)


def peaks_of(percent):
    return [peak(TIMES_S[key], value * AREA_PER_PERCENT[key]) for key, value in percent.items()]


def standard(bench, size=1.0, volumes_ul=TABLE_2_UL, noise=0.003):
    percent = {key: size * volume * AROMATICS[key][1] / 861 for key, volume in volumes_ul.items()}
    record = tabled(peaks_of(percent | {"p-xylene": 99.6}), LENGTH_S, noise)
    return bench.inject("standard", BY_VOLUME | {"volumes_ul": volumes_ul}, record)


def calibrate(sizes=(1, 1, 1), **options):
    bench = Bench(METHOD, retention_s=TIMES_S)
    return bench, bench.calibrate(*(standard(bench, size, **options) for size in sizes))


calibrated = cache(calibrate)


def analyse(product, percent, extra=(), lab=None, edits=(), noise=0.003, **fields):
    mains = {"ethylbenzene": 18, "p-xylene": 19, "m-xylene": 42, "o-xylene": 20}
    peaks = peaks_of((mains if product == "mixed-xylenes" else {product: 99}) | percent)
    return analyse_record(product, tabled([*peaks, *extra], LENGTH_S, noise), lab, {"edits": edits}, **fields)


def analyse_record(product, record, lab=None, options=None, **fields):
    bench, calibration = lab or calibrated()
    fields = {"sample": "lot 7", "product": product, "density_g_ml": 0.861} | fields
    return bench.evaluate(calibration, bench.inject("sample", fields, record, **options or {}))


def toluene_trace(**options):
    bands = [Band(300, 16), Band(398, 10), Band(520, 99_000, 1.3, 1.5), Band(694, 20), Band(1000, 25)]
    return draw(bands, LENGTH_S, **options)


def test_table_2():
    """The table prints 0.100 for ethylbenzene and 0.101 for m-xylene; its own densities give the reverse."""
    amounts = {curve.key: round_to(curve.points[0].amount, 3) for curve in calibrated()[1].curves}
    assert amounts == dict.fromkeys(("benzene", "toluene", "cumene", "pdeb"), "0.020") | {
        "nonane": "0.017",
        "o-xylene": "0.102",
        "ethylbenzene": "0.101",
        "m-xylene": "0.100",
    }


def test_a_weighed_mixture():
    bench = Bench(METHOD, retention_s=TIMES_S)
    fields = {"masses_g": dict.fromkeys(TABLE_2_UL, 0.04), "total_mass_g": 80}
    record = tabled(peaks_of(dict.fromkeys(TABLE_2_UL, 0.05) | {"p-xylene": 99.6}), LENGTH_S)
    calibration = bench.calibrate(*(bench.inject("standard", fields, record) for _ in range(3)))
    assert calibration.valid
    assert {c.key: 1 / c.slope for c in calibration.curves} == pytest.approx(
        {k: AREA_PER_PERCENT[k] for k in TABLE_2_UL}
    )


@pytest.mark.parametrize(("spread", "passed"), [(0.1, True), (0.1001, False)])
def test_rf_cv(spread, passed):
    lab = calibrate([1 / (1 - spread), 1, 1 / (1 + spread)])
    assert (failed(lab[1]), lab[1].valid) == (set() if passed else {"rf_cv"}, passed)
    assert analyse("toluene", {}, lab=lab).valid is passed


def test_three_injections_are_needed_and_counted():
    bench, two = calibrate([1, 1])
    assert (two.complete, failed(two)) == (False, set())
    assert not analyse("toluene", {}, lab=(bench, two)).valid
    step = METHOD.next_step(Progress(NOW, pending=[Record("standard", BY_VOLUME)] * 2, candidate=two), {})
    assert (step.role, step.fields) == ("standard", BY_VOLUME)
    assert "injection 3 of 3" in str(step.text)
    assert METHOD.next_step(Progress(NOW, calibrated()[1]), {}).role == "sample"


def test_groups_factors_and_density_follow_clause_14():
    others = [peak(300, 8), peak(760, 4), peak(900, 25), peak(1000, 12.5)]
    percent = {"nonane": 0.005, "benzene": 0.01, "p-xylene": 0.008, "cumene": 0.004, "pdeb": 0.002}
    outcome = analyse("toluene", percent, others, density_g_ml=0.867)
    truth = dict.fromkeys(("ethylbenzene", "m-xylene", "o-xylene"), 0) | percent
    truth |= {"non_aromatics": truth.pop("nonane") + 0.015, "c9_plus": 0.03, "total_impurities": 0.074}
    truth = {key: value * 0.861 / 0.867 for key, value in truth.items()}
    assert outcome.valid
    assert values(outcome) == pytest.approx(truth | {"purity": 100 - truth["total_impurities"]})
    assert (outcome.results["total_impurities"].reported, outcome.results["purity"].reported) == ("0.07", "99.93")
    assert msgspec.json.decode(msgspec.json.encode(outcome), type=Outcome) == outcome


def test_the_density_of_table_2_serves_when_none_is_given():
    outcome = analyse("toluene", {"benzene": 0.1}, density_g_ml="")
    assert values(outcome)["benzene"] == pytest.approx(0.1 * 0.861 / 0.867)
    assert "0.867" in str(outcome.notes[0])


def test_uncalibrated_pdeb_is_a_c9_plus_aromatic():
    lab = calibrate(volumes_ul={key: volume for key, volume in TABLE_2_UL.items() if key != "pdeb"})
    outcome = analyse("p-xylene", {"pdeb": 0.05}, lab=lab)
    assert (outcome.valid, "pdeb" in outcome.results, values(outcome)["c9_plus"]) == (True, False, pytest.approx(0.04))


def test_mixed_xylenes_have_four_main_components():
    outcome = analyse("mixed-xylenes", {"toluene": 0.6, "cumene": 0.01})
    assert (outcome.valid, values(outcome)["purity"]) == (True, pytest.approx(99.39))
    assert not {"ethylbenzene", "p-xylene", "m-xylene", "o-xylene"} & set(outcome.results)


@pytest.mark.parametrize(("percent", "reported", "total"), [(0.00099, "<0.001", 0), (0.001, "0.001", 0.001)])
def test_under_the_limit_counts_as_zero(percent, reported, total):
    outcome = analyse("toluene", {"benzene": percent})
    assert (outcome.results["benzene"].reported, values(outcome)["total_impurities"]) == (
        reported,
        pytest.approx(total),
    )


@pytest.mark.parametrize(
    ("key", "percent", "valid"),
    [("nonane", 2.5, True), ("nonane", 2.501, False), ("toluene", 1, True), ("toluene", 1.001, False)],
)
def test_range(key, percent, valid):
    outcome = analyse("mixed-xylenes", {key: percent})
    assert (outcome.valid, failed(outcome)) == (valid, set() if valid else {"range"})


@pytest.mark.parametrize(("noise", "passed"), [(0.0250, True), (0.0251, False)])  # 0.001 % of nonane is 0.3006 high
def test_sensitivity(noise, passed):
    for judged in (calibrate(noise=noise)[1], analyse("toluene", {}, noise=noise)):
        assert (judged.valid, failed(judged)) == (passed, set() if passed else {"sensitivity"})


@pytest.mark.parametrize(("key", "side"), [("ethylbenzene", -1), ("m-xylene", 1)])
@pytest.mark.parametrize(("apart_s", "passed"), [(6.2, True), (5.8, False)])
def test_valley(key, side, apart_s, passed):
    """The sum of these two Gaussians dips to half the smaller one's top when they are 6.0 s apart."""
    time_s = TIMES_S["p-xylene"] + side * apart_s
    outcome = analyse("p-xylene", {}, [peak(time_s, 100)], edits=[assign(time_s + side * 2, key)])
    assert (outcome.valid, failed(outcome)) == (passed, set() if passed else {"valley"})


def test_an_impurity_buried_in_p_xylene_is_not_called_absent():
    outcome = analyse_record("p-xylene", draw([Band(716, 110_000, 1.4, 6), Band(737, 20), Band(836, 50)], LENGTH_S))
    assert (outcome.valid, "valley" in failed(outcome)) == (False, True)


def test_the_tail_of_p_xylene_is_not_m_xylene():
    bands = [Band(520, 10), Band(716, 110_000, 1.4, 1.9), Band(737, 120, 1.4), Band(836, 50)]
    outcome = analyse_record("p-xylene", draw(bands, LENGTH_S, ceiling=5000))
    assert (outcome.valid, values(outcome)["m-xylene"]) == (True, pytest.approx(0.12, abs=0.001))


@pytest.mark.parametrize(("apart_s", "merged"), [(4.2, True), (12, False)])
def test_benzene_merged_with_non_aromatics_is_reported_with_them(apart_s, merged):
    outcome = analyse("p-xylene", {"benzene": 0.008, "toluene": 0.01}, [peak(398 - apart_s, 8)])
    assert (outcome.valid, "benzene" not in outcome.results, "Benzene" in str(outcome.notes[0])) == (
        True,
        merged,
        merged,
    )
    assert values(outcome)["non_aromatics"] == pytest.approx(0.02 if merged else 0.01)


def test_in_xylenes_a_peak_that_may_be_benzene_goes_with_the_non_aromatics():
    outcome = analyse("mixed-xylenes", {"toluene": 0.5}, [peak(398 - 8, 400)])
    assert (outcome.valid, "benzene" in outcome.results) == (True, False)
    assert values(outcome)["non_aromatics"] == pytest.approx(400 / 800)


def test_readings_lost_under_the_main_peak_cost_nothing():
    outcome = analyse_record("toluene", with_gap(toluene_trace(ceiling=5000), 519.5, 522.5))
    assert outcome.valid
    assert values(outcome)["non_aromatics"] == pytest.approx(16 / 800, rel=0.01)


@pytest.mark.parametrize(("scale", "valid"), [(0.87, True), (1.13, True), (1.2, False)])
def test_a_mixture_is_recognised_far_from_the_set_times(scale, valid):
    bench = Bench(METHOD, retention_s={key: time_s / scale for key, time_s in TIMES_S.items()})
    calibration = bench.calibrate(*(standard(bench) for _ in range(3)))
    assert calibration.valid is valid
    if valid:
        assert calibration.retention_s == pytest.approx(TIMES_S)


def test_the_operator_can_merge_benzene():
    outcome = analyse("mixed-xylenes", {"benzene": 0.008}, benzene_merged=True)
    assert ("benzene" in outcome.results, values(outcome)["non_aromatics"]) == (False, pytest.approx(0.01))


@pytest.mark.parametrize(("area", "valid"), [(0.7, True), (10, False)])
def test_a_doubt_matters_only_if_it_could_be_reported(area, valid):
    outcome = analyse("toluene", {"o-xylene": 0.01}, [peak(395, area), peak(401, area)])
    assert (outcome.valid, failed(outcome)) == (valid, set() if valid else {"identification"})


@pytest.mark.parametrize(("percent", "valid"), [(25, True), (24.8, False)])
def test_a_failed_injection_is_not_a_pure_product(percent, valid):
    outcome = analyse("p-xylene", {"p-xylene": percent})
    assert (outcome.valid, failed(outcome)) == (valid, {"injection_volume" if valid else "main_component"})


@pytest.mark.parametrize(
    ("share", "clipped", "warns"),
    [(0.79, False, True), (0.81, False, False), (1.19, False, False), (1.21, False, True), (0.5, True, False)],
)
def test_injection_volume(share, clipped, warns):
    main = peak(TIMES_S["p-xylene"], share * 99.6 * 1100, clipped=clipped)
    outcome = analyse_record("p-xylene", tabled([main], LENGTH_S))
    assert (outcome.valid, failed(outcome)) == (True, {"injection_volume"} if warns else set())


@pytest.mark.parametrize("trace", [toluene_trace(), draw([], LENGTH_S)])
def test_the_wrong_product_or_a_blank_is_invalid(trace):
    outcome = analyse_record("p-xylene", trace)
    assert (outcome.valid, "main_component" in failed(outcome), values(outcome)["purity"]) == (False, True, None)


@pytest.mark.parametrize(
    ("trace", "check"),
    [
        (toluene_trace(ceiling=8), "peak_integrity"),
        (with_gap(toluene_trace(), 693.5, 694.5), "peak_integrity"),
        (with_gap(toluene_trace(), 290, 310), "run_coverage"),
        (cut(toluene_trace(), 950), "run_coverage"),
        (cut(toluene_trace(), 1170), "run_coverage"),
    ],
)
def test_a_damaged_record_never_gives_a_higher_purity(trace, check):
    outcome = analyse_record("toluene", trace)
    assert (outcome.valid, check in failed(outcome), values(outcome)["purity"]) == (False, True, None)


def test_the_main_component_may_clip():
    outcome = analyse_record("toluene", cut(toluene_trace(ceiling=5000), 1180))
    assert (outcome.valid, values(outcome)["purity"]) == (True, pytest.approx(99.93, abs=0.001))


def test_provisional_results_grow():
    stages = [
        analyse_record("toluene", cut(toluene_trace(), end_s), None, {"running": True}) for end_s in (350, 600, 1050)
    ]
    assert not any(stage.valid or stage.complete for stage in stages)
    assert [values(stage)["total_impurities"] for stage in stages] == pytest.approx([0.02, 0.03, 0.07], abs=0.001)
    assert [values(stage)["ethylbenzene"] is None for stage in stages] == [True, True, False]


def test_times_taught_on_one_injection_serve_all_three():
    bench = Bench(METHOD)
    assert not analyse("toluene", {}, lab=(bench, bench.calibrate())).valid
    first, second, third = (standard(bench) for _ in range(3))
    untaught = bench.calibrate(first, second, third)
    proposed = [named for named in untaught.annotations[second.name].peaks if named.doubtful]
    assert {named.key: named.peak.rt_s for named in proposed} == {key: TIMES_S[key] for key in TABLE_2_UL}
    assert not untaught.complete
    progress = Progress(NOW, pending=[Record("standard", BY_VOLUME)], candidate=untaught)
    assert "name its peaks" in str(METHOD.next_step(progress, {}).text)

    second = replace(second, edits=tuple(assign(named.peak.rt_s, named.key) for named in proposed))
    taught = bench.calibrate(first, second, third)
    assert (taught.valid, taught.retention_s) == (True, pytest.approx(TIMES_S, abs=0.6))
    outcome = analyse("toluene", {"p-xylene": 0.008}, lab=(bench, taught))
    assert (outcome.valid, values(outcome)["p-xylene"]) == (True, pytest.approx(0.008))


@pytest.mark.parametrize(
    ("product", "key", "level", "limits"),
    [
        ("toluene", "non_aromatics", 0.017, (0.0040, 0.0083)),
        ("toluene", "non_aromatics", 0.034, (0.0040, 0.0083)),
        ("toluene", "non_aromatics", 0.035, (None, None)),
        ("toluene", "non_aromatics", 0.008, (None, None)),
        ("toluene", "benzene", 0.01, (None, None)),
        ("toluene", "purity", 99.94, (0.0160, 0.0210)),
        ("toluene", "purity", 99.5, (None, None)),
        ("mixed-xylenes", "toluene", 0.675, (0.0244, 0.1580)),
        ("p-xylene", "m-xylene", 0.142, (0.0038, None)),
    ],
)
def test_precision(product, key, level, limits):
    precision = METHOD.precision(key, level, {"product": product})
    assert (precision.repeatability, precision.reproducibility) == limits


SAMPLE = {"sample": "lot 7", "product": "toluene"}


@pytest.mark.parametrize(
    ("role", "fields", "field"),
    [
        ("sample", SAMPLE | {"density_g_ml": 867}, "density_g_ml"),
        ("sample", SAMPLE | {"product": "benzene"}, "product"),
        ("sample", SAMPLE | {"product": "mixed-xylenes"}, "density_g_ml"),
        ("sample", SAMPLE | {"benzene_merged": True}, "benzene_merged"),
        ("standard", {}, "volumes_ul"),
        ("standard", {"volumes_ul": TABLE_2_UL}, "total_volume_ml"),
        ("standard", BY_VOLUME | {"total_volume_ml": 1}, "total_volume_ml"),
        ("standard", BY_VOLUME | {"masses_g": {"benzene": 0.02}}, "masses_g"),
        ("standard", BY_VOLUME | {"volumes_ul": TABLE_2_UL | {"benzene": -20}}, "volumes_ul.benzene"),
        ("standard", BY_VOLUME | {"volumes_ul": TABLE_2_UL | {"styrene": 20}}, "volumes_ul.styrene"),
        ("standard", BY_VOLUME | {"volumes_ul": TABLE_2_UL | {"cumene": ""}}, "volumes_ul.cumene"),
    ],
)
def test_impossible_fields_are_refused_by_name(role, fields, field):
    with pytest.raises(InputError) as refusal:
        Bench(METHOD).read(role, fields)
    assert refusal.value.field == field


@pytest.mark.parametrize("seed", range(12))
def test_seeded_batches_recover_their_composition(seed):
    for outcome, truth in aromatics_batch(seed):
        assert outcome.valid
        assert worst_error(outcome, truth)[0] <= 1
