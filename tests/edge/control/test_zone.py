import math
from dataclasses import replace

import pytest

from edge.control.program import Program
from edge.control.tuning import Tuning, default_tuning
from edge.control.zone import Zone
from tests.edge.control.rig import COARSE_C, FINE_C, Rig, varied

STRONG = {"power": 1.3, "capacity": 0.7, "loss": 0.7, "lag": 1.3}
WEAK = {"power": 0.7, "capacity": 1.3, "lag": 0.7}


def worst_c(temperatures_c, setpoint_c):
    return max(abs(celsius - setpoint_c) for celsius in temperatures_c)


@pytest.mark.parametrize("mains", [0.9, 1.1])
@pytest.mark.parametrize(
    ("name", "celsius", "band_c"),
    [
        ("oven", 30, 0.1),
        ("oven", 150, 0.1),
        ("injector", 270, 2),
        ("hydrogenator", 300, 2),
        ("purifier", 600, 2),
        ("cracker", 1200, 2),
    ],
)
def test_default_gains_arrive_without_overshoot_and_hold(name, celsius, band_c, mains):
    rig = Rig(name, tick_s=0.25)
    rig.plant.mains = mains
    assert max(rig.settle(celsius) + rig.run(200)) < celsius + 1
    assert worst_c(rig.run(300), celsius) < band_c


@pytest.mark.parametrize("change", [STRONG, WEAK])
def test_tuned_oven_follows_a_program_and_cools_for_the_next(change):
    plant = varied("oven", **change)
    rig = Rig(plant=plant, tuning=Rig(plant=plant).autotune(100))
    rig.settle(60)
    rig.zone.follow(Program(60, 120, [(5, 150, 0)]), rig.now_s)
    for tick, celsius in enumerate(rig.run(1400)):
        assert celsius == pytest.approx(min(150, 60 + max(0, tick / 10 - 120) / 12), abs=0.5)
    cooling_c = rig.settle(60)
    assert len(cooling_c) < 3000, "without the fan this takes a quarter of an hour"
    assert min(cooling_c + rig.run(200)) > 59


def test_gains_are_stable_when_all_the_lag_is_dead_time():
    rig = Rig(plant=replace(varied("oven"), heater_lag_s=0, sensor_lag_s=0, dead_time_s=10))
    rig.plant.mains = 1.1
    rig.settle(100)
    rig.run(400)
    assert worst_c(rig.run(200), 100) < 0.2


def test_a_long_time_out_of_reach_winds_nothing_up():
    rig = Rig("injector", ambient_c=35, tick_s=0.25)
    rig.zone.hold(34.7)
    rig.run(3600)
    rig.plant.ambient_c = 20
    assert min(rig.run(600)) > 33.7


@pytest.mark.parametrize("resolution_c", [FINE_C, COARSE_C])
@pytest.mark.parametrize(("name", "celsius"), [("oven", 30), ("oven", 100), ("detector", 250)])
@pytest.mark.parametrize("change", [STRONG, WEAK])
def test_autotune_finds_the_plant(name, celsius, change, resolution_c):
    plant = varied(name, **change)
    rig = Rig(name, plant, resolution_c=resolution_c, tick_s=0.2, ambient_c=15)
    tuning = rig.autotune(celsius)
    assert tuning.rate_c_s == pytest.approx(plant.power_w / plant.capacity_j_k, rel=0.2)
    assert tuning.lag_s == pytest.approx(plant.heater_lag_s + plant.dead_time_s + plant.sensor_lag_s, rel=0.3)
    assert tuning.hold_per_c == pytest.approx(plant.loss_w_k / plant.power_w, rel=0.1)
    assert rig.zone.tuning is tuning
    assert (rig.zone.setpoint_c, rig.zone.heater_on(rig.now_s)) == (None, False)


def test_autotune_gives_up_on_a_zone_that_never_cools():
    rig = Rig(ambient_c=33, tick_s=0.5)
    assert rig.autotune(30) is None
    assert (rig.zone.autotune.failure, rig.zone.setpoint_c) == ("timeout", None)


def test_a_fault_ends_autotune_and_keeps_the_old_gains():
    rig = Rig()
    rig.heater, before = 0, rig.zone.tuning
    assert rig.autotune(100) is None
    assert (rig.zone.fault.code, rig.zone.autotune.failure, rig.zone.tuning) == ("no_heat", "cancelled", before)


def test_stable_needs_time_in_the_band_and_survives_the_same_setpoint():
    rig = Rig(start_c=40)
    rig.zone.hold(40)
    rig.run(25)
    assert (rig.zone.in_tolerance, rig.zone.stable) == (True, False)
    rig.run(10)
    rig.zone.hold(40)
    assert rig.zone.stable
    rig.zone.hold(45)
    assert not rig.zone.stable


@pytest.mark.parametrize(
    "command",
    [
        lambda zone: zone.hold(251),
        lambda zone: zone.hold(math.nan),
        lambda zone: zone.follow(Program(40, 0, [(5, 260, 0), (5, 40, 0)]), 0),
        lambda zone: zone.start_autotune(0, 240),
    ],
)
def test_nothing_may_aim_past_the_limit(command):
    zone = Rig().zone
    with pytest.raises(ValueError, match="limit"):
        command(zone)
    assert zone.setpoint_c is None


def test_a_measured_zone_is_free_to_rise():
    zone = Zone(default_tuning("oven"), 250, FINE_C, heated=False)
    zone.hold(200)
    for tick in range(2000):
        zone.update(tick / 10, 22 + tick / 20)
        assert not zone.heater_on(tick / 10)
    assert zone.fault is None


def test_saved_gains_load_again_and_bad_ones_do_not():
    saved = default_tuning("cracker").as_dict()
    assert vars(Tuning(**saved)) == saved
    for bad in (0, -1, math.inf, math.nan):
        with pytest.raises(ValueError):
            Tuning(**{**saved, "lag_s": bad})
