"""PND F: several injections to one result, daily checks and consumables."""

from dataclasses import replace

import pytest

from edge.lab.errors import Conflict
from tests.workbench import WHO, sample_orders

METHOD = "pndf13-25"
SAMPLE = sample_orders(METHOD)
STABILITY = {"method": METHOD, "role": "stability", "methane_mg_m3": 81.0, "pressure_kpa": 100.8}


@pytest.fixture
def air(bench):
    bench.calibrate(METHOD)
    return bench


def weak(bench, order):
    trace = bench.trace(order)
    return bench.lab.intake.import_trace(replace(trace, signal=trace.signal * 0.7), order, WHO)


def test_six_injections_make_one_result_and_the_next_starts_another(air):
    runs = [air.add(order) for order in SAMPLE[:-1]]
    assert runs[-1].valid is None
    assert "3 of 3" in str(air.lab.guidance.advise(METHOD).step.text)
    with pytest.raises(Conflict, match="More injections"):
        air.lab.issuing.approve(runs[0].id, air.result(runs[0]).number, WHO)
    last, following = air.add(SAMPLE[-1]), air.add(SAMPLE[0])
    assert (last.valid, last.group_id, following.group_id) == (True, runs[0].id, following.id)


def test_a_bad_replicate_is_excluded_and_made_again(air):
    bad = weak(air, SAMPLE[0])
    assert [air.add(order) for order in SAMPLE[1:]][-1].valid is False
    air.lab.review.exclude(bad.id, 1, WHO, "the syringe leaked")
    again = air.add(SAMPLE[0])
    assert (again.group_id, again.valid) == (bad.id, True)
    assert [one.excluded_because for one in air.lab.issuing.report(again.id).injections][:2] == [
        "the syringe leaked",
        "",
    ]


def test_two_failed_stability_checks_invalidate_later_samples(air):
    assert [weak(air, STABILITY).valid for _ in range(2)] == [False, False]
    assert [air.add(order) for order in SAMPLE][-1].valid is False
    assert air.lab.guidance.advise(METHOD).step.role == "standard"


def test_the_cartridge_is_spent_after_ten_injections_through_it(air):
    def notices():
        return " ".join(map(str, air.lab.guidance.advise(METHOD).step.notices))

    def inject(order):
        run = air.lab.acquisition.start(order, WHO)
        air.until(lambda: air.instrument.status().elapsed_s > 0)
        air.lab.acquisition.stop(run.id, WHO)
        air.until(lambda: not air.lab.store.runs.under_way(), every_s=1)

    air.add(SAMPLE[-1])
    for order in (SAMPLE[0], *[SAMPLE[-1]] * 9):
        inject(order)
    assert "spent" not in notices()
    inject(SAMPLE[-1])
    assert "spent: 10 of 10" in notices()
    (spent,) = [wear for wear in air.lab.guidance.advise(METHOD).wear if wear.spent]
    air.lab.guidance.replace_consumable(METHOD, spent.consumable.key, WHO)
    assert "spent" not in notices()


def test_a_control_chart_flags_a_drop_in_response(air):
    for _ in range(6):
        air.add(STABILITY)
    assert all(series.chart.flags[-1] != ("action",) for series in air.lab.trends.controls(METHOD))
    weak(air, STABILITY)
    assert any("action" in series.chart.flags[-1] for series in air.lab.trends.controls(METHOD))
    assert [len(series.points) for series in air.lab.trends.retention_times(METHOD)] == [15 + 7]
    assert [len(series.points) for series in air.lab.trends.responses(METHOD)] == [1]


def test_a_replicate_that_proves_to_be_another_sample_is_not_averaged_in(air):
    runs = [air.add(order) for order in SAMPLE]
    fields = air.lab.store.runs.revision(runs[2].id).fields | {"sample": "Another stack"}
    air.lab.review.correct(runs[2].id, 1, WHO, "the syringes were swapped", fields=fields)
    assert air.result(runs[0]).outcome.valid is False
    air.lab.review.exclude(runs[2].id, 2, WHO, "another sample")
    assert air.add(SAMPLE[2]).valid


def test_one_trace_does_not_pass_for_several_replicates(air):
    runs = [air.add(order) for order in SAMPLE[:-1]]
    assert air.lab.intake.reuse(runs[-1].id, SAMPLE[-1], WHO).valid is False


def test_gas_sampled_at_another_time_is_another_sample(air):
    morning = air.add(SAMPLE[0], sampled_at="2026-03-04T08:00")
    assert air.add(SAMPLE[1]).group_id == morning.id
    assert air.add(SAMPLE[0], sampled_at="2026-03-04T11:00").group_id != morning.id


def test_a_new_round_of_monitoring_does_not_fill_the_gap_in_the_last(air):
    last_round = [air.add(order) for order in SAMPLE]
    air.lab.review.exclude(last_round[0].id, 1, WHO, "the valve stuck")
    air.lab.sequence.set_options({"repeat_every_min": 120}, WHO)
    air.lab.sequence.add(SAMPLE, WHO)
    air.lab.sequence.start(WHO)
    air.lab.tick()
    (started,) = air.lab.store.runs.under_way()
    assert started.group_id == started.id
