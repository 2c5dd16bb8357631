import sqlite3

import pytest

from edge.lab.errors import Conflict
from edge.realtime.messages import Busy, Refused
from methods.messages import InputError
from tests.workbench import DIESEL, WHO


def running(bench, past_s=0):
    run = bench.lab.acquisition.start(DIESEL, WHO)
    bench.until(lambda: bench.instrument.status().elapsed_s > past_s)
    return run


def status_of(bench, run):
    return bench.lab.traces.run(run.id).status


def test_a_run_goes_through_its_states(diesel):
    run, seen = diesel.lab.acquisition.start(DIESEL, WHO), []

    def note():
        seen.append((diesel.instrument.status().state, status_of(diesel, run)))
        return seen[-1][1] == "done"

    diesel.until(note, every_s=1.5)
    assert list(dict.fromkeys(seen)) == [
        ("equilibrating", "waiting"),
        ("ready", "waiting"),
        ("running", "running"),
        ("idle", "done"),
    ]
    assert diesel.lab.store.runs.recording(run.id).points == pytest.approx(1620 * 2, abs=2)
    assert diesel.result(run).outcome.valid


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"mass_g": -1}, "mass_g"),
        ({"mass_g": "heavy"}, "mass_g"),
        ({"mass": 1}, "mass"),
        ({"sample": ""}, "sample"),
        ({"method": "en590"}, "method"),
        ({"method": ["en12916"]}, "method"),
        ({"role": "blank"}, "role"),
    ],
)
def test_a_bad_field_starts_and_changes_nothing(bench, change, field):
    with pytest.raises(InputError) as refusal:
        bench.lab.acquisition.start(DIESEL | change, WHO)
    assert refusal.value.field == field
    assert bench.instrument.status().state == "idle"
    assert bench.lab.store.runs.newest() is None
    assert bench.lab.store.audit.newest(1) == []


def test_a_second_start_is_refused_and_leaves_no_run(bench):
    first = bench.lab.acquisition.start(DIESEL, WHO)
    with pytest.raises(Busy):
        bench.lab.acquisition.start(DIESEL, WHO)
    assert bench.lab.store.runs.newest().id == first.id


def test_a_start_that_the_instrument_refuses_leaves_no_run(bench):
    bench.instrument.backend.set_fault("oven", "open")
    bench.lab.acquisition.warm_up("en12916", WHO)
    bench.until(lambda: bench.instrument.status().faults, every_s=2)
    with pytest.raises(Refused):
        bench.lab.acquisition.start(DIESEL, WHO)
    assert bench.lab.store.runs.newest() is None


def test_provisional_results_grow_and_are_never_valid(diesel):
    run, totals = running(diesel, 200), []
    for past_s in (330, 600, 1500):
        diesel.until(lambda past_s=past_s: diesel.instrument.status().elapsed_s > past_s)
        diesel.restart_web()
        outcome = diesel.lab.acquisition.live(run).provisional().outcome
        assert not outcome.valid
        totals.append(outcome.results["total"].value or 0.0)
    diesel.until(lambda: status_of(diesel, run) == "done")
    assert totals[0] < totals[1] < totals[2] == pytest.approx(diesel.value(run, "total"), abs=0.1)


def test_a_stopped_run_keeps_its_trace_and_has_no_result(diesel):
    run = running(diesel, 100)
    diesel.lab.acquisition.stop(run.id, WHO)
    diesel.until(lambda: status_of(diesel, run) == "aborted")
    assert len(diesel.lab.traces.raw(run)) > 200
    assert diesel.result(run) is None
    with pytest.raises(Conflict, match="did not finish"):
        diesel.lab.issuing.current_file(run.id, "en", "pdf")


def test_a_late_stop_does_not_reach_the_next_run(bench):
    old = bench.add()
    new = bench.lab.acquisition.start(DIESEL, WHO)
    with pytest.raises(Conflict, match="already ended"):
        bench.lab.acquisition.stop(old.id, WHO)
    assert bench.instrument.status().run_key == new.key


def test_a_lengthened_run_is_longer_and_says_so(diesel):
    run = running(diesel)
    diesel.lab.acquisition.extend(run.id, 180, WHO)
    diesel.until(lambda: status_of(diesel, run) == "done")
    assert diesel.lab.traces.raw(run).time_s[-1] == pytest.approx(1800, abs=1)
    assert "The run was lengthened to 30.0 min." in map(str, diesel.result(run).outcome.deviations)


def test_a_run_ended_among_the_aromatics_is_invalid(diesel):
    run = running(diesel, 420)
    diesel.lab.acquisition.finish(run.id, WHO)
    diesel.until(lambda: status_of(diesel, run) == "done")
    assert not diesel.result(run).outcome.valid


def test_a_run_that_ends_while_the_web_process_is_away_gets_its_result(diesel):
    run = running(diesel)
    diesel.instrument.run_until(lambda status: status.run_key is None, every_s=60)
    diesel.restart_web()
    diesel.lab.tick()
    assert diesel.result(run).outcome.valid


def test_a_cut_journal_makes_an_interrupted_run(diesel):
    run = running(diesel, 100)
    path = diesel.lab.traces.path(run)
    diesel.power_up()
    so_far = path.read_bytes()
    path.write_bytes(so_far + so_far[-40:-20])
    diesel.lab.tick()
    assert status_of(diesel, run) == "interrupted"
    assert diesel.lab.traces.raw(run).time_s[-1] > 98
    assert diesel.lab.review.view(run.id).result is None


def test_a_run_whose_entry_was_never_stored_is_taken_from_its_journal(diesel):
    lab = diesel.lab
    plan = lab.intake.plan(lab.intake.order(DIESEL), WHO)
    diesel.instrument.record(plan)
    lab.acquisition.adopt_strays()
    lab.acquisition.adopt_strays()
    (run,) = lab.store.runs.named("en12916", "sample", "Tank 7", 10)
    assert (run.operator, run.valid) == (WHO, True)


def test_heaters_go_off_even_if_nothing_can_be_stored(bench):
    running(bench)
    bench.lab.store.database.execute("PRAGMA query_only = ON")
    bench.lab.acquisition.heaters_off(WHO)
    assert all(zone.setpoint_c is None for zone in bench.instrument.run_for(1).zones)
    with pytest.raises(sqlite3.OperationalError):
        bench.lab.tick()


def test_changed_raw_data_is_refused_not_evaluated(diesel):
    run = diesel.add()
    path = diesel.lab.traces.path(run)
    path.write_bytes(path.read_bytes() + b"\0")
    with pytest.raises(Conflict, match="has changed"):
        diesel.lab.review.evaluate_afresh(run.id, WHO)
