"""PND F 13.1:2:3.25-99."""

from datetime import datetime, timedelta

import pytest

from methods import engine
from methods.messages import InputError
from methods.method import Progress, Record
from methods.signal.model import Edit
from methods.trace import Trace
from tests.methods.air_lab import AROMATICS, METHOD, TYPICAL, Lab, family_member, settings_of
from tests.methods.drawn import check, clipped, failed, injection, until, values, warned, with_gap

LAB = Lab()
SETTINGS = settings_of()
NOW = datetime(2026, 3, 2, 10)
TOMORROW = NOW + timedelta(days=1)


def calibrate(runs, settings=SETTINGS):
    return engine.calibrate(METHOD, runs, settings)


@pytest.fixture(scope="module")
def standards():
    return LAB.standards(made_at=NOW)


@pytest.fixture(scope="module")
def sample():
    return LAB.sample()


@pytest.fixture(scope="module")
def evaluate(standards):
    usual = calibrate(standards)
    return lambda runs, settings=SETTINGS, controls=(), calibration=usual: engine.evaluate(
        METHOD, runs, calibration, settings, controls
    )


def assert_true(outcome, truth=TYPICAL):
    assert outcome.valid, failed(outcome)
    assert {key: values(outcome)[key] for key in TYPICAL} == pytest.approx(
        dict.fromkeys(TYPICAL, 0) | truth, rel=0.01, abs=0.01
    )


@pytest.mark.parametrize("seed", range(24))
def test_a_wide_family_is_recovered_within_two_percent(seed):
    outcome, truth = family_member(seed)
    assert outcome.valid
    # Toluene and ethylbenzene overlap, so a little of the larger can pass to the smaller.
    shared = 0.003 * max(truth["toluene"], truth["ethylbenzene"])
    for key, true in truth.items():
        slack = shared if key in ("toluene", "ethylbenzene") else 0.01
        assert values(outcome)[key] == pytest.approx(true, abs=0.02 * true + slack), key


def test_the_factor_is_the_harmonic_mean():
    runs = [*LAB.mixture(5, [1.06] * 3), *LAB.mixture(24, [1] * 3), *LAB.mixture(80, [0.96] * 3)]
    assert calibrate(runs).curves[0].slope == pytest.approx(3 / (9 * (1.06 + 1 + 0.96)), rel=3e-4)


@pytest.mark.parametrize(("response", "passes"), [(1.16, True), (1.17, False)])
def test_factor_spread(standards, response, passes):
    by_hand = 100 * (1 - 1 / response) * (2 + response) / 3
    found = check(calibrate([*standards[:6], *LAB.mixture(81, [response] * 3)]), "factor_spread")
    assert (found.passed, found.value) == (passes, pytest.approx(by_hand, abs=0.1))


@pytest.mark.parametrize(("half", "failures"), [(0.049, set()), (0.051, {"replicate_spread"})])
def test_replicate_spread(standards, sample, evaluate, half, failures):
    responses = (1 - half, 1, 1 + half)
    assert failed(calibrate([*standards[3:], *LAB.mixture(5.1, responses)])) == failures
    assert failed(evaluate([*LAB.series(TYPICAL, False, responses), *sample[3:]])) == failures
    assert failed(evaluate([*sample[:3], *LAB.series(TYPICAL, True, responses)])) == failures


@pytest.mark.parametrize(
    ("styrene", "valid"), [((0.05, 0.1, 0.15), True), ((0.2, 0.25, 0.3), False), ((0, 0, 0.5), False)]
)
def test_the_spread_applies_only_within_the_range(sample, evaluate, styrene, valid):
    runs = [
        LAB.run(LAB.air(TYPICAL | {"styrene": level}, False), False, str(place)) for place, level in enumerate(styrene)
    ]
    assert evaluate([*runs, *sample[3:]]).valid == valid


def test_the_spread_of_aliphatics_above_the_range_counts_for_the_unsaturates(evaluate):
    """Both results are in range, though the peak that holds the two is not."""
    rich = {"saturated": 800, "unsaturated": 500}
    outcome = evaluate([*LAB.series(rich, False, (0.9, 1, 1.1)), *LAB.series(rich, True)])
    assert failed(outcome) == {"replicate_spread"}
    assert check(outcome, "replicate_spread").value == pytest.approx(20, abs=0.1)


def test_a_repeat_injection_names_the_certified_value():
    record = Record("standard", {"methane_mg_m3": 24.3, "pressure_kpa": 100})
    step = METHOD.next_step(Progress(NOW, pending=[record]), SETTINGS)
    assert str(step.text) == "Inject the methane mixture of 24.3 mg/m³ again: injection 2 of 3"


def test_too_few_mixtures_are_counted(standards):
    assert [str(one.message) for one in calibrate(standards[:3]).checks if one.id == "factor_spread"] == [
        "1 of 3 mixtures"
    ]


def test_three_injections_and_three_mixtures_are_needed(standards, sample, evaluate):
    assert not calibrate(standards[:6]).complete
    assert failed(calibrate(standards[1:])) == {"replicate_spread"}
    for runs in (sample[1:], sample[:5], sample[:3], sample[3:]):
        outcome = evaluate(runs)
        assert (outcome.complete, outcome.valid, failed(outcome)) == (False, False, {"replicate_spread"})


def test_attenuation_and_pressure_may_differ_between_injections(sample, evaluate):
    labs = [LAB, LAB.but(attenuation=4), LAB.but(pressure_kpa=86)]
    assert_true(evaluate([*(lab.run(lab.air(TYPICAL, False), False, str(lab)) for lab in labs), *sample[3:]]))


def test_a_result_by_hand(evaluate):
    """Area 90 × A 0.83 × K 1/9 × z 100/93.5 × f 1.07 = 9.498; Δ = 2.18."""
    lab = LAB.but(pressure_kpa=93.5)
    runs = [lab.run(LAB.trace([(1.45, 10 * (place < 3))]), place >= 3, str(place)) for place in range(6)]
    results = evaluate(runs).results
    assert results["toluene"].value == pytest.approx(9.498, rel=1e-3)
    assert (results["toluene"].reported, results["toluene"].uncertainty) == ("9.5", "2.2")
    assert [results[key].reported for key in ("saturated", "unsaturated", "xylenes")] == ["<0.2", "<1", "<0.2"]


def test_reporting(evaluate):
    levels = {
        "saturated": 0.21,
        "unsaturated": 0.97,
        "benzene": 0.19,
        "mp-xylene": 632,
        "o-xylene": 1020,
        "styrene": 43.3,
    }
    outcome = evaluate(LAB.sample(levels))
    assert {key: (result.reported, result.uncertainty) for key, result in outcome.results.items()} == {
        "saturated": ("0.210", "0.048"),
        "unsaturated": ("<1", ""),
        "benzene": ("<0.2", ""),
        "toluene": ("<0.2", ""),
        "ethylbenzene": ("<0.2", ""),
        "mp-xylene": ("630", "150"),
        "o-xylene": (">1000", ""),
        "styrene": ("43", "10"),
        "xylenes": (">1000", ""),
    }
    assert values(outcome)["xylenes"] == pytest.approx(1652, rel=0.002)


def test_options_of_the_laboratory(sample, evaluate):
    outcome = evaluate(sample, settings_of(saturated_as="propane", unsaturated_as="dienes", error_percent=10))
    assert_true(outcome, TYPICAL | {"saturated": 30 * 0.92 / 0.75, "unsaturated": 12 * 0.85 / 0.88})
    assert outcome.results["toluene"].uncertainty == "1.5"
    assert [str(deviation) for deviation in outcome.deviations] == [
        "Set by the laboratory: Stability limit: 10 %",
        "Set by the laboratory: The laboratory's error bound: 10 %",
    ]


@pytest.mark.parametrize("key", AROMATICS)
@pytest.mark.parametrize("benzene_s", [115, 125])
def test_a_lone_aromatic_is_named_despite_drift(evaluate, key, benzene_s):
    lab = LAB.but(benzene_s=benzene_s)
    results = values(evaluate([lab.run(lab.air({key: 10}, False), False, "run")]))
    assert {name: results[name] for name in AROMATICS} == pytest.approx(
        dict.fromkeys(AROMATICS, 0) | {key: 10}, rel=0.01
    )


def test_a_peak_far_out_in_its_window_is_named_with_a_warning(sample, evaluate):
    outcome = evaluate([*LAB.series(TYPICAL | {"styrene": 0}, False, extra=[(4.6, 3 / 0.81)]), *sample[3:]])
    assert_true(outcome)
    assert warned(outcome) == {"identification"}


def test_unknown_peaks(sample, evaluate):
    outcome = evaluate([*LAB.series(TYPICAL, False, extra=[(1.22, 2), (3.4, 2)]), *sample[3:]])
    assert_true(outcome)
    assert warned(outcome) == {"unknown_peaks"}
    assert [named.key for named in outcome.annotations["False-0"].peaks].count("") == 2
    assert not warned(evaluate(sample))


def test_naming_a_peak_in_one_replicate_teaches_them_all(evaluate):
    runs = LAB.sample({"toluene": 10})
    runs[1] = LAB.run(runs[1].trace, False, "named", edits=[Edit("assign", 174, name="ethylbenzene")])
    assert_true(evaluate(runs), {"ethylbenzene": 10})


def test_without_times_methane_gives_them(standards, sample, evaluate):
    assert_true(evaluate(sample, calibration=calibrate(standards, METHOD.read_settings({}))))


def test_the_retention_mixture_teaches_the_times(standards):
    slow = LAB.but(benzene_s=145).air(TYPICAL, False)
    mixture = injection(METHOD, "retention", slow, edits=[Edit("assign", 145, name="benzene")])
    calibration = calibrate([*standards, mixture], METHOD.read_settings({}))
    expected = {key: 145 * ratio for key, (ratio, _) in AROMATICS.items()}
    assert calibration.retention_s == pytest.approx(expected | {"methane": 37.2}, abs=0.2)
    assert check(calibration, "resolution").passed


@pytest.mark.parametrize(("resolution", "passes"), [(1.53, True), (1.47, False)])
def test_resolution(evaluate, resolution, passes):
    lab = LAB.but(width=0.45 / (2.3548 * (0.023 + 0.0311)) / resolution)
    found = check(evaluate([lab.run(lab.air({"benzene": 9, "toluene": 9}, False), False, "run")]), "resolution")
    assert (found.passed, found.value) == (passes, pytest.approx(resolution, rel=0.01))


@pytest.mark.parametrize(("estimate", "verdict"), [(1.55, None), (1.45, False)])
def test_resolution_is_estimated_without_the_pair(evaluate, estimate, verdict):
    """At o-xylene's width for its time, w = 2.3548 × (0.005 + 0.018 × 2.92) / 2.92 × t, and R = 0.45 / (2.45 w/t)."""
    lab = LAB.but(width=0.45 / (2.45 * 2.3548 * 0.05756 / 2.92) / estimate)
    found = check(evaluate([lab.run(lab.air({"o-xylene": 9}, False), False, "run")]), "resolution")
    assert (found.passed, found.value) == (verdict, None if verdict is None else pytest.approx(estimate, rel=0.01))


def test_toluene_lost_in_ethylbenzene_on_a_spent_column_is_invalid(evaluate):
    outcome = evaluate(LAB.but(width=3.2).sample(TYPICAL | {"toluene": 4, "ethylbenzene": 25, "styrene": 0}))
    assert not outcome.valid
    assert "resolution" in failed(outcome)


@pytest.mark.parametrize(("noise", "passes"), [(0.004, True), (0.012, False)])
def test_signal_to_noise(evaluate, noise, passes):
    """The peak is 0.22 high, and the noise band six standard deviations wide: 2H/h is 19 and 6."""
    lab = LAB.but(noise=noise)
    assert (
        check(evaluate([lab.run(lab.air({"styrene": 0.5}, False), False, "run")]), "signal_to_noise").passed is passes
    )


@pytest.mark.parametrize(("attenuation", "warnings"), [(8, set()), (16, {"detection_limit"})])
def test_detection_limit(evaluate, attenuation, warnings):
    assert warned(evaluate(LAB.but(attenuation=attenuation).sample(TYPICAL | {"styrene": 0}))) == warnings


def test_absence_cannot_be_stated_of_a_run_far_too_insensitive(sample, evaluate):
    assert failed(evaluate([*sample[:3], *LAB.but(noise=30).series(TYPICAL, True)])) == {"detection_limit"}


@pytest.mark.parametrize(("every", "passes"), [(4, True), (5, False)])
def test_sampling_rate(sample, evaluate, every, passes):
    sparse = Trace(sample[3].trace.time_s[::every], sample[3].trace.signal[::every], "mV")
    assert check(evaluate([LAB.run(sparse, True, "sparse")]), "sampling_rate").passed is passes


@pytest.mark.parametrize(("toluene", "warnings"), [(150, set()), (154, {"calibrated_range"})])
def test_calibrated_range(evaluate, toluene, warnings):
    assert warned(evaluate(LAB.sample({"toluene": toluene}))) == warnings


@pytest.mark.parametrize(("through", "failures"), [(0.09, set()), (0.12, {"cartridge"})])
def test_cartridge(sample, evaluate, through, failures):
    assert failed(evaluate([*sample[:3], *LAB.series(TYPICAL, True, extra=[(1.45, through * 15 / 0.83)])])) == failures


def test_runs_entered_the_wrong_way_round_fail(evaluate):
    runs = LAB.sample({"saturated": 20, "unsaturated": 20})
    assert failed(evaluate([LAB.run(run.trace, not run.fields["cartridge"], run.name) for run in runs])) == {
        "cartridge"
    }


def test_replicates_of_different_kinds_of_air_fail(sample, evaluate):
    other = LAB.run(sample[0].trace, False, "other", {"matrix": "workplace"})
    assert failed(evaluate([*sample, other])) == {"replicate_entries"}


@pytest.mark.parametrize(
    ("damage", "lost"),
    [
        (lambda trace: clipped(trace, 30), "unsaturated"),
        (lambda trace: with_gap(trace, 170, 178), "toluene"),
        (lambda trace: with_gap(trace, 320, 380), "o-xylene"),
        (lambda trace: until(trace, 420), "styrene"),
        (lambda trace: until(trace, 0), "benzene"),
    ],
    ids=["clipped", "gap", "a peak inside a gap", "short", "empty"],
)
def test_a_damaged_run_gives_no_smaller_number(sample, evaluate, damage, lost):
    outcome = evaluate([LAB.run(damage(sample[0].trace), False, "damaged"), *sample[1:]])
    assert failed(outcome) & {"peak_integrity", "run_coverage"}
    assert (outcome.results[lost].value, outcome.results[lost].reported) == (None, "—")


def test_a_run_in_progress_does_not_lower_the_mean(sample, evaluate):
    growing = LAB.run(until(sample[1].trace, 200), False, "growing", running=True)
    assert values(evaluate([sample[1], growing]))["styrene"] == pytest.approx(3, rel=0.01)
    assert values(evaluate([growing]))["benzene"] == pytest.approx(8, rel=0.01)


def test_methane_peak(standards):
    assert "methane_peak" in failed(calibrate([*standards, LAB.methane(5.1, response=0)]))


@pytest.mark.parametrize(
    ("key", "inside", "outside"),
    [
        ("pressure_kpa", 84, 83.9),
        ("pressure_kpa", 106.7, 106.8),
        ("room_c", 15, 14.9),
        ("room_c", 25, 25.1),
        ("humidity_percent", 80, 81),
    ],
)
def test_room_conditions(sample, evaluate, key, inside, outside):
    for value, passes in ((inside, True), (outside, False)):
        outcome = evaluate([LAB.run(sample[0].trace, False, "run", {key: value})])
        assert ("room_conditions" not in failed(outcome)) == passes


@pytest.mark.parametrize(("minutes", "passed"), [(300, True), (301, False), (-60, None)])
def test_sample_age(sample, evaluate, minutes, passed):
    run = LAB.run(sample[0].trace, False, "run", {"sampled_at": NOW - timedelta(minutes=minutes)}, made_at=NOW)
    assert check(evaluate([run]), "sample_age").passed is passed
    step = METHOD.next_step(
        Progress(NOW, calibrate(LAB.standards()), open_sample=[Record("sample", run.fields)]), SETTINGS
    )
    assert ["older than 5 h" in str(notice) for notice in step.notices] == [True] * (passed is False)


@pytest.mark.parametrize(
    ("response", "limit", "valid"),
    [(1.098, 10, True), (1.102, 10, False), (0.902, 10, True), (0.898, 10, False), (1.06, 5, False)],
)
def test_stability(evaluate, response, limit, valid):
    run = LAB.but(pressure_kpa=90).methane(24.3, response, role="stability")
    outcome = evaluate([run], settings_of(stability_limit_percent=limit))
    assert (outcome.valid, check(outcome, "stability").value) == (valid, pytest.approx(100 * (response - 1), abs=0.1))


@pytest.mark.parametrize(
    ("verdicts", "day", "passed", "valid", "step"),
    [
        ((), NOW, True, True, "sample"),
        ((), TOMORROW, False, True, "stability"),
        ((True,), TOMORROW, True, True, "sample"),
        ((True,), TOMORROW + timedelta(days=1), False, True, "stability"),
        ((False,), TOMORROW, False, False, "stability"),
        ((False, True), TOMORROW, True, True, "sample"),
        ((False, False, True), TOMORROW, False, False, "standard"),
    ],
)
def test_what_stability_checks_mean_for_samples(standards, sample, evaluate, verdicts, day, passed, valid, step):
    controls = [Record("stability", {"methane_mg_m3": 24.3}, TOMORROW, verdict) for verdict in verdicts]
    outcome = evaluate([*sample[:5], LAB.run(sample[5].trace, True, "last", made_at=day)], controls=controls)
    assert (check(outcome, "stability").passed, outcome.valid) == (passed, valid)
    assert METHOD.next_step(Progress(day, calibrate(standards), controls=controls), SETTINGS).role == step


@pytest.mark.parametrize(
    ("compound", "ratio", "a", "gamma"), [("ethylene", 0.35, 0.88, 1.16), ("benzene", 1, 0.81, 3.24)]
)
@pytest.mark.parametrize(
    ("recovery", "own", "valid"),
    [(1.19, {}, True), (1.196, {}, False), (0.81, {}, True), (0.804, {}, False), (1.11, {"error_percent": 10}, False)],
)
def test_control(evaluate, compound, ratio, a, gamma, recovery, own, valid):
    """0.84 × 23 % is 19.32 %."""
    trace = LAB.trace([(ratio, 30 * gamma * recovery / a)])
    runs = [LAB.inject("control", trace, str(place), {"compound": compound, "ppm": 30}) for place in range(3)]
    assert failed(evaluate(runs, settings_of(**own))) == (set() if valid else {"control"})


def test_guidance_through_a_calibration(standards):
    texts = []
    for count in range(10):
        pending = [Record("standard", run.fields) for run in standards[:count]]
        step = METHOD.next_step(Progress(NOW, pending=pending, candidate=calibrate(standards[:count])), SETTINGS)
        texts.append((step.role, step.fields.get("methane_mg_m3"), str(step.text)[-6:], len(step.notices)))
    levels = [5.0, 5.1, 5.1, 24.0, 24.3, 24.3, 80.0, 81.0, 81.0]
    assert texts[:9] == [("standard", level, f"{place % 3 + 1} of 3", 0) for place, level in enumerate(levels)]
    assert texts[9][0] == "sample"


def test_guidance_through_a_sample(standards, sample):
    records = [Record("sample", run.fields) for run in sample]
    steps = [
        METHOD.next_step(Progress(NOW, calibrate(standards), open_sample=records[:count]), SETTINGS)
        for count in range(6)
    ]
    assert [step.fields["cartridge"] for step in steps] == [False] * 3 + [True] * 3
    assert str(steps[1].text) == "Injection 2 of 3 without the cartridge"
    assert str(steps[5].text) == "Injection 3 of 3 through the cartridge"


def test_two_laboratories_agree_within_29_percent_inside_the_range():
    assert METHOD.precision("benzene", 10, {}).reproducibility == pytest.approx(2.9)
    assert METHOD.precision("unsaturated", 0.9, {}).reproducibility is None


def test_impossible_input_is_refused_by_name():
    with pytest.raises(InputError, match="pressure_kpa"):
        LAB.but(pressure_kpa=760).methane(24)
    with pytest.raises(InputError, match=r"retention_s\.toluene"):
        settings_of(retention_s={"benzene": 120, "toluene": 100})
    with pytest.raises(InputError, match="error_percent"):
        settings_of(error_percent=24)


def test_the_cartridge_is_switched_and_counted_only_when_used():
    flags = {field.key for field in METHOD.role("sample", SETTINGS).fields if field.kind == "flag"}
    assert {event.output: event.when for event in METHOD.conditions.outputs} == {
        "gas_valve": "",
        "cartridge": "cartridge",
    }
    assert [(consumable.life, consumable.when in flags) for consumable in METHOD.consumables] == [
        (30, False),
        (10, True),
    ]
