import math
import random

import pytest

from edge.control.program import Program
from tests.edge.control.faults import FAULTS, PHASES, enter, suffer
from tests.edge.control.rig import COARSE_C, FINE_C, Rig, varied

CODES = {
    "open": {"sensor"},
    "shorted": {"jump", "no_heat", "falling"},
    "reversed": {"jump", "too_cold", "falling"},
    "fallen out": {"jump", "no_heat", "falling"},
    "frozen": {"frozen"},
    "dead heater": {"no_heat", "falling"},
    "relay stuck on": {"stuck_on"},
}
both_chips = pytest.mark.parametrize("resolution_c", [FINE_C, COARSE_C])


def holding(celsius, name="oven", **options):
    rig = Rig(name, **{"tick_s": 0.25, **options})
    enter(rig, "hold", celsius)
    return rig


@pytest.mark.parametrize("phase", PHASES)
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("name", "celsius", "max_c"), [("oven", 30, 60), ("oven", 150, 250), ("cracker", 1200, 1260)])
def test_each_fault_trips_before_the_zone_truly_passes_its_limit(name, celsius, max_c, fault, phase):
    rig = Rig(name, max_c=max_c, tick_s=0.25)
    rig.plant.mains = 1.1
    enter(rig, phase, celsius)
    _, peak_c = suffer(rig, fault)
    assert rig.zone.fault.code in CODES[fault]
    assert peak_c < min(max_c, celsius + 50)


@pytest.mark.parametrize("off_c", [-0.25, -1])
def test_a_coarse_sensor_frozen_just_under_the_setpoint(off_c):
    rig = holding(150, resolution_c=COARSE_C)
    rig.sensor = lambda: 150 + off_c
    assert max(rig.run(3600, until=lambda: rig.zone.fault)) < 175
    assert rig.zone.fault.code == "frozen"


def test_a_sensor_that_drops_out_of_a_hot_oven_gets_less_patience_than_a_door():
    took_s, peak_c = suffer(holding(150), "fallen out")
    assert took_s < 45
    assert peak_c < 170


def test_a_loose_sensor_in_a_room_at_nearly_the_setpoint():
    rig = Rig(tick_s=0.25)
    rig.zone.hold(22.2)
    _, peak_c = suffer(rig, "fallen out")
    assert rig.zone.fault.code == "no_heat"
    assert peak_c < 85


def test_a_sensor_that_feels_a_tenth_of_the_heat():
    rig = Rig()
    rig.sensor = lambda: 22 + (rig.plant.read_c() - 22) / 10
    rig.zone.hold(60)
    assert max(rig.run(600, until=lambda: rig.zone.fault)) < 120
    assert rig.zone.fault.code == "no_heat"


def test_over_temperature_latches_and_stays_off_after_acknowledging():
    rig = holding(58, max_c=60)
    rig.plant.stray_w = 400
    rig.run(600, until=lambda: rig.zone.fault)
    assert (rig.zone.fault.code, rig.zone.fan_on) == ("over_temperature", True)
    assert 60 < rig.zone.fault.celsius < 60.3
    rig.plant.stray_w = 0
    rig.zone.hold(58)
    assert rig.run(200)[-1] < 40
    assert rig.zone.fault.code == "over_temperature"
    rig.zone.acknowledge()
    assert rig.run(60)[-1] < 40
    assert (rig.zone.fault, rig.zone.setpoint_c) == (None, None)
    rig.settle(50)


def test_acknowledging_does_not_clear_a_cause_that_remains():
    rig = holding(40)
    assert suffer(rig, "open")[0] == pytest.approx(3, abs=0.3)
    rig.zone.acknowledge()
    rig.run(3.5)
    assert (rig.zone.fault.code, rig.zone.fault.sensor) == ("sensor", "open")


@pytest.mark.parametrize(("celsius", "code"), [(None, "open"), (math.nan, None), (0.0, None), (1e4, None)])
def test_one_bad_reading_stops_the_heat_at_once_but_is_forgiven(celsius, code):
    rig = Rig()
    enter(rig, "heating", 150)
    assert rig.zone.heater_on(rig.now_s)
    rig.zone.update(rig.now_s, celsius, code)
    assert (rig.zone.heater_on(rig.now_s), rig.zone.temperature_c) == (False, None)
    rig.settle(150)


@pytest.mark.parametrize(("bad_s", "every_s", "trips"), [(0.3, 5, False), (2, 60, False), (1, 2, True)])
def test_flickers_trip_only_when_they_crowd(bad_s, every_s, trips):
    rig = holding(60, tick_s=0.1)
    rig.sensor = lambda: "open" if rig.now_s % every_s < bad_s else rig.plant.read_c()
    rig.run(300)
    assert (bool(rig.zone.fault), rig.zone.stable) == (trips, not trips)


def test_a_stalled_loop_is_no_fault():
    rig = Rig()
    enter(rig, "heating", 150)
    for _ in range(100):
        rig.plant.step(0.1, rig.zone.heater_on(rig.now_s))
        rig.now_s += 0.1
    rig.settle(150)


@both_chips
@pytest.mark.parametrize("celsius", [30, 60, 150])
def test_a_door_open_for_a_minute_is_no_fault(celsius, resolution_c):
    rig = holding(celsius, resolution_c=resolution_c)
    rig.plant.extra_loss_w_k = 20
    rig.run(60)
    rig.plant.extra_loss_w_k = 0
    rig.run(300)
    assert rig.zone.stable


def test_air_that_recovers_when_the_door_shuts_is_no_stuck_relay():
    rig = holding(150)
    rig.zone.off()
    rig.run(120)
    shut_s = rig.now_s + 20
    rig.sensor = lambda: rig.plant.read_c() - 25 * math.exp(-abs(rig.now_s - shut_s) / 8)
    rig.run(200)
    assert rig.zone.fault is None


@both_chips
@pytest.mark.parametrize(
    ("name", "stray_w", "celsius"), [("injector", 15, None), ("oven", 100, None), ("oven", 100, 40)]
)
def test_heat_from_a_neighbour_is_no_stuck_relay(name, stray_w, celsius, resolution_c):
    rig = Rig(name, resolution_c=resolution_c, tick_s=0.25)
    rig.plant.stray_w = stray_w
    if celsius:
        rig.zone.hold(celsius)
    assert max(rig.run(2400)) > 41
    assert rig.zone.fault is None


@both_chips
def test_a_van_that_warms_from_frost_to_past_the_setpoint(resolution_c):
    rig = Rig(resolution_c=resolution_c, tick_s=0.25, ambient_c=-15)
    rig.plant.mains = 0.9
    rig.settle(30)
    rig.run(1800)
    for _ in range(55):
        rig.plant.ambient_c += 1
        rig.run(60)
    assert rig.zone.fault is None


@pytest.mark.parametrize("change", [{"capacity": 3.5}, {"power": 2.5}, {"lag": 2.5}])
def test_a_zone_far_from_the_default_survives_its_first_autotune(change):
    assert Rig(plant=varied("oven", **change), tick_s=0.25).autotune(80)


@pytest.mark.parametrize("seed", range(12))
def test_no_false_trip_in_random_work_on_untuned_plants(seed):
    draw = random.Random(seed)
    name, top_c = [("oven", 150), ("detector", 250), ("cracker", 1100)][seed % 3]
    plant = varied(name, *(draw.uniform(0.75, 1.3) for _ in range(4)))
    rig = Rig(name, plant, resolution_c=draw.choice([FINE_C, COARSE_C]), tick_s=0.25, seed=seed)
    for _ in range(10):
        rig.plant.mains = draw.choice([0.9, 1.1])
        from_c, to_c = draw.uniform(25, top_c), draw.uniform(25, top_c)
        rig.zone.follow(Program(from_c, 200, [(draw.uniform(1, 30), to_c, 0)]), rig.now_s)
        rig.run(draw.uniform(5, 900))
        if draw.random() < 0.3:
            rig.zone.off()
            rig.run(draw.uniform(5, 300))
    assert rig.zone.fault is None
