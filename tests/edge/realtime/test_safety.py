"""Every fault goes in at the emulated chips and pins, and is seen at the pins and in the status."""

import pytest

from edge.realtime.messages import Refused
from tests.edge.realtime import rig
from tests.edge.realtime.rig import ONE_OVEN, in_state, instrument, journal_of, plan, with_value, words
from tests.simulation import Simulation

CRACKER = ONE_OVEN + '[zones.cracker]\nsensor = "max31856"\nthermocouple = "S"\ncs = 6\nheater = 13\nmax_c = 1250\n'


def hot_run(simulation, oven_c=80):
    simulation.start(plan(length_s=3600, oven=oven_c))
    simulation.run_until(in_state("running"))
    simulation.run_for(5)
    return simulation


def is_cold(simulation, seconds=0.0):
    """Whether the heater and the contactor are low now, and stay so."""
    backend, raised = simulation.backend, []
    for pin in (rig.OVEN, rig.CONTACTOR):
        raised.append(backend.level(pin))
        backend.pins.watch(pin, raised.append)
    simulation.run_for(seconds)
    return not any(raised)


def assert_trips(simulation, target, fault, within_s, cause):
    simulation.backend.set_fault(target, fault)
    status = simulation.run_until(in_state("fault"), within_s, every_s=0.1)
    assert is_cold(simulation), "heat is off as soon as the fault is known"
    assert cause in words(status.faults)
    journal = journal_of(simulation)
    assert (journal.end.outcome, journal.end.reason, journal.events[-1].kind) == ("aborted", status.faults[0], "fault")
    simulation.backend.clear_fault(target, fault)
    assert is_cold(simulation, 30)
    assert simulation.backend.temperature_c("oven") < 200
    with pytest.raises(Refused, match="Acknowledge the fault first"):
        simulation.hold({"oven": 50})
    simulation.acknowledge()
    assert is_cold(simulation, 10), "acknowledging asks for no heat"


CASES = [
    ("oven", "open", 5, "Oven: the temperature sensor's circuit is open"),
    ("oven", "shorted", 4, "thermocouple is shorted"),
    ("oven", "reversed", 4, "reversed"),
    ("oven", "fallen_out", 60, "has fallen out"),
    ("oven", "frozen", 25, "has not changed"),
    ("oven", "voltage", 4, "stray voltage"),
    ("oven", "miso_low", 4, "does not answer"),
    ("oven", "miso_high", 4, "does not answer"),
    ("oven", "missing", 4, "does not answer"),
    ("oven", "heater_dead", 300, "heater"),
    ("oven", "relay_stuck_on", 90, "relay is stuck on"),
    ("bus", "miso_low", 4, "does not answer"),
    ("bus", "miso_high", 4, "does not answer"),
    ("adc", "drdy_stop", 3, "stopped sending data"),
    ("adc", "drdy_low", 3, "DRDY line stays low"),
    ("adc", "brown_out", 3, "lost its settings"),
    ("emergency_stop", "active", 0.15, "emergency stop"),
    ("interlock", "active", 0.15, "interlock is open"),
]


@pytest.mark.parametrize(("target", "fault", "within_s", "cause"), CASES)
def test_a_fault_cuts_the_heat_and_latches(simulate, target, fault, within_s, cause):
    simulation = hot_run(simulate())
    assert_trips(simulation, target, fault, within_s, cause)
    if fault != "fallen_out":  # there the probe's jump back into the hot oven is itself a fault
        assert simulation.status().state == "idle"
        assert simulation.record(plan("after", length_s=3)).end.outcome == "done"


@pytest.mark.parametrize("sensor", ["max31855", "max31865"])
@pytest.mark.parametrize("fault", ["open", "miso_low", "miso_high"])
def test_the_other_temperature_chips_fail_safe_too(simulate, sensor, fault):
    assert_trips(hot_run(simulate(with_value(ONE_OVEN, "sensor", f'"{sensor}"')), 40), "oven", fault, 5, "Oven: ")


@pytest.mark.parametrize("fault", ["drdy_stop", "brown_out", "reference_low"])
def test_the_other_converter_fails_safe_too(simulate, fault):
    assert_trips(hot_run(simulate(with_value(ONE_OVEN, "chip", '"ads1263"')), 40), "adc", fault, 3, "signal converter")


@pytest.mark.parametrize("fault", ["shorted", "reversed", "fallen_out", "frozen", "heater_dead", "miso_low"])
def test_a_fault_that_is_there_from_cold_never_overheats(simulate, fault):
    simulation = simulate()
    simulation.backend.set_fault("oven", fault)
    simulation.start(plan(oven=180))
    simulation.run_until(in_state("fault"), 180)
    assert is_cold(simulation, 30)
    assert simulation.backend.temperature_c("oven") < 100


def test_a_brown_out_that_turns_type_s_into_type_k_stops_every_zone(simulate):
    simulation = simulate(CRACKER)
    simulation.hold({"oven": 60, "cracker": 850})
    simulation.run_for(200)
    simulation.backend.set_fault("cracker", "brown_out")
    simulation.run_for(0.3)
    assert not simulation.backend.level(13), "no heat on a reading that cannot be trusted"
    status = simulation.run_for(3.5)
    assert "Cracking reactor: the temperature chip lost its settings" in words(status.faults)
    assert is_cold(simulation, 5)
    simulation.acknowledge()
    true_c = simulation.backend.zones["cracker"].sensor_c
    assert simulation.run_for(1).zones[1].temperature_c == pytest.approx(true_c, abs=3)


def test_over_temperature(simulate):
    simulation = hot_run(simulate(with_value(ONE_OVEN, "max_c", 82)))
    simulation.backend.zones["oven"].stray_w = 200
    status = simulation.run_until(in_state("fault"), 600, every_s=0.1)
    assert "above the limit of 82 °C" in words(status.faults)
    assert simulation.backend.zones["oven"].sensor_c == pytest.approx(82, abs=0.1)
    assert is_cold(simulation, 0.2) and simulation.backend.level(rig.FAN)
    simulation.backend.zones["oven"].stray_w = 2000
    simulation.run_for(10)
    simulation.acknowledge()
    assert simulation.run_for(1).state == "fault", "it is still too hot"


@pytest.mark.parametrize(("target", "fault"), [("oven", "open"), ("oven", "voltage"), ("bus", "miso_low")])
def test_brief_flickers_do_not_end_a_run(simulate, target, fault):
    simulation = hot_run(simulate(), 40)
    for _ in range(15):
        simulation.backend.set_fault(target, fault, 0.3)
        assert simulation.run_for(7.3).state == "running"
    assert simulation.status().zones[0].temperature_c == pytest.approx(40, abs=0.5)


def test_a_pressed_emergency_stop_cannot_be_acknowledged_away(simulate):
    simulation = simulate()
    simulation.backend.set_fault("emergency_stop", "active")
    simulation.run_for(0.2)
    assert simulation.acknowledge().state == "fault"


def test_an_open_interlock_refuses_heat_but_is_no_fault_while_cold(simulate):
    simulation = simulate()
    simulation.backend.set_fault("interlock", "active")
    assert simulation.run_for(1).state == "idle"
    with pytest.raises(Refused, match="interlock"):
        simulation.start(plan(oven=40))


def test_a_flame_interlock_lets_the_zones_heat_but_not_a_run_go_on(simulate):
    simulation = simulate(with_value(ONE_OVEN, "interlock", "{ pin = 23, only_in_runs = true }"))
    simulation.backend.set_fault("interlock", "active")
    simulation.start(plan(length_s=600, oven=30))
    assert words(simulation.run_for(150).waiting_for) == "The gas or flame interlock is open"
    simulation.backend.clear_fault("interlock", "active")
    simulation.run_until(in_state("running"), 10)
    assert_trips(simulation, "interlock", "active", 0.15, "interlock")


def test_a_missing_converter_is_a_fault_and_the_zones_are_still_watched(simulate):
    simulation = simulate()
    simulation.backend.set_fault("adc", "missing")
    status = simulation.run_for(4)
    assert "signal converter" in words(status.faults)
    assert (status.signal, status.zones[0].temperature_c) == (None, pytest.approx(22, abs=0.5))


def test_the_heartbeat_toggles_on_every_tick(simulate):
    simulation, edges = simulate(), []
    simulation.run_for(1)
    simulation.backend.pins.watch(rig.HEARTBEAT, edges.append)
    simulation.run_for(5)
    assert len(edges) == pytest.approx(50, abs=1)


def test_a_fault_outlasts_a_restart_until_it_is_acknowledged(tmp_path):
    with Simulation(instrument(tmp_path)) as simulation:
        simulation.backend.set_fault("oven", "open")
        faults = simulation.run_until(in_state("fault"), 10).faults
    with Simulation(instrument(tmp_path)) as simulation:
        assert simulation.run_for(1).faults == faults
        simulation.acknowledge()
    with Simulation(instrument(tmp_path)) as simulation:
        assert simulation.run_for(1).state == "idle"
