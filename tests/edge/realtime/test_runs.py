import itertools
import math
import time

import numpy as np
import pytest

from edge.realtime.messages import Busy, Refused
from hal.mock.chromatograph import Replay
from methods.conditions import Ramp, TimedOutput, ZoneProgram
from tests.edge.realtime import rig
from tests.edge.realtime.rig import BY_HAND, ONE_OVEN, SIGNAL_ONLY, in_state, journal_of, plan, words

MANUAL = ONE_OVEN + BY_HAND


def running(simulation, run):
    simulation.start(run)
    simulation.run_until(in_state("running"), every_s=0.1)
    return simulation


def deviations(journal):
    return words(event.message for event in journal.events if event.kind == "deviation")


def test_a_run_from_cold_to_standby(simulate):
    simulation = simulate(MANUAL)
    level = simulation.backend.level
    assert simulation.run_for(2).state == "idle" and not level(rig.CONTACTOR)
    simulation.start(plan(length_s=150, oven=ZoneProgram(40, 20, (Ramp(5, 50),))))
    status = simulation.run_for(5)
    assert (status.state, status.run_key) == ("equilibrating", "run")
    assert "Oven: heating" in words(status.waiting_for) and "baseline" in words(status.waiting_for)
    assert level(rig.CONTACTOR) and not level(rig.READY)
    simulation.run_until(in_state("ready"))
    assert level(rig.READY) and simulation.backend.temperature_c("oven") == pytest.approx(40, abs=1)
    simulation.backend.set_fault("start", "active", 0.3)
    status = simulation.run_for(10)
    assert (status.state, status.elapsed_s, level(rig.READY)) == ("running", pytest.approx(10, abs=0.2), False)
    status = simulation.run_until(lambda status: status.run_key is None)
    assert (status.state, status.zones[0].setpoint_c) == ("idle", 40)
    simulation.run_for(2)
    assert level(rig.FAN)
    journal = journal_of(simulation)
    assert [(event.kind, event.name) for event in journal.events] == [("ready", ""), ("injected", "contact")]
    assert (journal.end.outcome, journal.header.source.controlled_zones) == ("done", ("oven",))
    oven = journal.temperatures["oven"]
    programmed_c = np.interp(oven.time_s, [20, 140], [40, 50])
    assert len(oven.time_s) == pytest.approx(150, abs=1)
    assert oven.setpoint_c == pytest.approx(programmed_c, abs=0.01)
    assert oven.temperature_c == pytest.approx(programmed_c, abs=1)


def test_signal_only_passes_over_zones_and_outputs_that_it_lacks(simulate):
    journal = simulate(SIGNAL_ONLY).record(plan(oven=900, outputs=[TimedOutput("backflush", 1, True)]))
    assert (journal.end.outcome, journal.temperatures, journal.header.source.controlled_zones) == ("done", {}, ())
    assert [event.kind for event in journal.events] == ["ready", "injected"]


def test_a_zone_with_no_heater_is_only_recorded(simulate):
    journal = simulate(ONE_OVEN.replace("heater = 12", "")).record(plan(oven=100))
    assert journal.temperatures["oven"].temperature_c == pytest.approx(22, abs=0.5)
    assert journal.header.source.controlled_zones == ()


def test_timed_outputs_switch_on_time_and_end_off(simulate):
    simulation, changes = simulate(MANUAL), []
    simulation.backend.pins.watch(rig.VALVE, lambda high: changes.append((simulation.backend.clock.now_s, high)))
    outputs = [TimedOutput("gas_valve", *event) for event in [(7.5, True), (0, True), (3.333, False)]]
    journal = simulation.record(plan(length_s=10, outputs=outputs, inject_when_ready=True))
    assert [high for _, high in changes] == [True, False, True, False]
    assert [at_s - changes[0][0] for at_s, _ in changes[:3]] == pytest.approx([0, 3.333, 7.5], abs=0.005)
    assert [event.value for event in journal.events if event.kind == "output"] == [1, 0, 1]
    assert journal.injection.name == "automatic"


def test_an_early_start_contact_is_recorded_with_a_deviation(simulate):
    simulation = simulate(MANUAL)
    simulation.start(plan(oven=100))
    simulation.run_for(3)
    simulation.backend.set_fault("start", "active")
    simulation.run_for(25)
    journal = journal_of(simulation)
    assert (journal.end.outcome, len(journal.trace)) == ("done", 201)
    assert "Injected before the instrument was ready (Oven: heating" in deviations(journal)
    simulation.start(plan("next"))
    assert simulation.run_for(5).state == "ready", "a contact that stays closed starts nothing more"


def test_a_spike_and_the_bounce_of_an_opening_contact_start_nothing(simulate):
    simulation = simulate(MANUAL)
    simulation.backend.set_fault("start", "active", 2)
    simulation.backend.clock.after(2.12, lambda: simulation.backend.set_fault("start", "active", 0.11))
    assert "was not recorded" in words(simulation.run_for(1).warnings)
    simulation.start(plan())
    simulation.run_for(3)
    for spike in range(100):
        simulation.backend.clock.after(0.3001 * spike, lambda: simulation.backend.set_fault("start", "active", 0.0015))
    assert simulation.run_for(31).state == "ready"


def test_a_second_injection_in_a_run_is_a_deviation(simulate):
    simulation = running(simulate(), plan())
    simulation.run_for(10)
    simulation.backend.set_fault("start", "active", 0.3)
    simulation.run_for(11)
    assert "closed again 10 s into the run" in deviations(journal_of(simulation))


@pytest.mark.parametrize(
    ("points", "complaint"),
    [
        ([(0, 5), (600, 15)], "drifts by 1 mV/min"),
        ([(step / 2, 5 + 2 * (step % 2)) for step in range(200)], "noise is 1."),
        ([(0, 6000)], "beyond the converter's range"),
    ],
)
def test_a_restless_baseline_keeps_it_from_being_ready(simulate, points, complaint):
    simulation = simulate(SIGNAL_ONLY)
    simulation.start(plan())
    simulation.backend.chromatograph = Replay(*zip(*points, strict=True))
    simulation.backend.inject()
    status = simulation.run_for(60)
    assert status.state == "equilibrating" and complaint in words(status.waiting_for)


def test_ready_is_withdrawn_when_the_oven_leaves_its_band(simulate):
    simulation = simulate(MANUAL)
    simulation.start(plan(oven=40))
    simulation.run_until(in_state("ready"))
    simulation.backend.zones["oven"].temperature_c -= 3
    assert simulation.run_for(5).state == "equilibrating" and not simulation.backend.level(rig.READY)


def test_a_run_is_lengthened(simulate):
    simulation = running(simulate(), plan())
    for seconds in (0, -5, math.nan, 86_400):
        with pytest.raises(Refused):
            simulation.extend(seconds)
    assert simulation.extend(10).length_s == 30
    simulation.run_for(31)
    journal = journal_of(simulation)
    assert journal.trace.time_s[-1] == pytest.approx(30, abs=0.1)
    assert (journal.events[-1].kind, journal.events[-1].value) == ("lengthened", 30)


@pytest.mark.parametrize(
    ("ending", "outcome", "reason", "setpoint_c"),
    [
        (lambda simulation: simulation.stop(), "aborted", "stopped the run", 30),
        (lambda simulation: simulation.heaters_off(), "aborted", "heaters off", None),
        (lambda simulation: simulation.finish(), "done", "ended early, after 5 of 20 s", 30),
        (lambda simulation: simulation.backend.set_fault("stop", "active", 0.3), "done", "ended early", 30),
    ],
)
def test_ways_to_end_a_run(simulate, ending, outcome, reason, setpoint_c):
    simulation = running(simulate(), plan(oven=30))
    simulation.run_for(5)
    ending(simulation)
    status = simulation.run_for(0.3)
    end = journal_of(simulation).end
    assert (status.state, status.run_key, status.zones[0].setpoint_c) == ("idle", None, setpoint_c)
    assert end.outcome == outcome and reason in str(end.reason)
    assert simulation.backend.level(rig.CONTACTOR) == (setpoint_c is not None)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (plan(oven=ZoneProgram(40, 10, (Ramp(5, 250),))), "Oven: 250 °C is not below this instrument's limit of 200"),
        (plan(oven=200), "limit of 200"),
        (plan(oven=math.nan), "the program needs"),
        (plan(oven=ZoneProgram(40, 10, (Ramp(0, 50),))), "the program needs"),
        (plan(oven=ZoneProgram(40, -1)), "the program needs"),
        (plan(oven=40, rate_hz=101), "from 1 to 100 Hz"),
        (plan(oven=40, length_s=0), "at most 24 h"),
        (plan(oven=40, length_s=math.inf), "at most 24 h"),
        (plan(oven=40, outputs=[TimedOutput("fan", math.nan, True)]), "needs a time"),
        (plan("../a", oven=40), "key must be"),
    ],
)
def test_an_impossible_plan_is_refused_before_anything_heats(simulate, tmp_path, bad, reason):
    simulation = simulate()
    with pytest.raises(Refused, match=reason):
        simulation.start(bad)
    status = simulation.run_for(2)
    assert (status.state, status.zones[0].setpoint_c, simulation.backend.level(rig.CONTACTOR)) == ("idle", None, False)
    assert list((tmp_path / "data" / "runs").iterdir()) == []


def test_one_run_at_a_time_and_each_key_once(simulate):
    simulation = running(simulate(), plan())
    assert simulation.start(plan()).state == "running"
    for command in (lambda: simulation.start(plan("b")), lambda: simulation.hold({}), simulation.inject):
        with pytest.raises(Busy):
            command()
    simulation.stop()
    simulation.run_for(0)
    with pytest.raises(Refused, match="already been recorded"):
        simulation.start(plan())
    for command in (simulation.inject, simulation.finish, lambda: simulation.extend(5)):
        with pytest.raises(Refused, match="No run is under way"):
            command()


def test_standby_holds_the_zones_that_it_names(simulate):
    simulation = simulate()
    simulation.hold({"oven": 35, "cracker": 850})
    with pytest.raises(Refused, match="limit"):
        simulation.hold({"oven": 300})
    status = simulation.run_until(lambda status: status.zones[0].stable)
    assert (status.state, status.zones[0].temperature_c) == ("idle", pytest.approx(35, abs=1))
    assert simulation.hold({}).zones[0].setpoint_c is None


def test_wall_clock_jumps_change_nothing_but_the_labels(simulate, monkeypatch):
    wall_times = itertools.cycle([0.0, 4e9, 1e9])
    monkeypatch.setattr(time, "time", lambda: next(wall_times))
    journal = simulate().record(plan(oven=ZoneProgram(30, 0, (Ramp(6, 40),))))
    assert np.diff(journal.trace.time_s) == pytest.approx(0.1, abs=0.003)
    assert journal.end.time_s == pytest.approx(20, abs=0.2)
    assert journal.temperatures["oven"].setpoint_c[10] == pytest.approx(31, abs=0.02)
    assert len({event.wall_time for event in journal.events}) == 2
