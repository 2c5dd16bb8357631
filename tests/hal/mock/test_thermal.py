import math
import statistics
from dataclasses import replace

import pytest

from hal.mock.thermal import Plant, ThermalZone, default_plant

# 100 W into 100 J/K with 1 W/K of losses: 100 °C of rise, with a time constant of 100 s.
SIMPLE = Plant(power_w=100, capacity_j_k=100, loss_w_k=1, heater_lag_s=0, dead_time_s=0, sensor_lag_s=0, fan_loss_w_k=3)


def run(zone, seconds, heater, fan=False, step_s=0.1):
    for _ in range(round(seconds / step_s)):
        zone.step(step_s, heater, fan)
    return zone.temperature_c


def test_heats_along_the_exponential():
    assert run(ThermalZone(SIMPLE), 100, 1) == pytest.approx(22 + 100 * (1 - math.exp(-1)), abs=0.05)


@pytest.mark.parametrize(
    ("change", "fan", "rise_c"),
    [({"mains": 1.1}, False, 121), ({}, True, 25), ({"extra_loss_w_k": 1}, False, 50), ({"stray_w": 10}, False, 110)],
)
def test_settles_where_gains_meet_losses(change, fan, rise_c):
    zone = ThermalZone(SIMPLE)
    vars(zone).update(change)
    assert run(zone, 1500, 1, fan, step_s=1) == pytest.approx(22 + rise_c, abs=0.01)


@pytest.mark.parametrize("step_s", [0.02, 0.1, 0.25])
def test_lags_add_up_whatever_the_step(step_s):
    zone = ThermalZone(replace(SIMPLE, loss_w_k=0, heater_lag_s=5, dead_time_s=2.1, sensor_lag_s=3))
    assert run(zone, 2, 1, step_s=step_s) == 22
    assert run(zone, 98, 1, step_s=step_s) == pytest.approx(22 + 100 - 7.1, abs=0.01)
    assert zone.sensor_c == pytest.approx(22 + 100 - 10.1, abs=0.01)


def test_radiation_is_given_at_1000_degrees():
    zone = ThermalZone(replace(SIMPLE, loss_w_k=0, radiation_w=50), start_c=1000)
    assert run(zone, 0.1, 0) == pytest.approx(999.95, abs=0.001)


def test_noise_has_the_stated_size():
    zone = ThermalZone(SIMPLE)
    assert statistics.stdev(zone.read_c() for _ in range(2000)) == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize(("name", "needed_c"), [("oven", 300), ("cracker", 1200), ("purifier", 600), ("other", 300)])
def test_default_plants_reach_their_work_on_low_mains(name, needed_c):
    zone = ThermalZone(default_plant(name))
    zone.mains = 0.9
    assert run(zone, 1800, 1, step_s=1) > needed_c
