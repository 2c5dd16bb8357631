"""Tunes an oven, runs a program and meets a fault, in what both MicroPython and CPython can run."""

import json

from edge.control.program import Program
from edge.control.tuning import default_tuning
from edge.control.zone import Zone

zone = Zone(default_tuning("oven"), 250, 0.25, has_fan=True)
now_s, element, oven_c, sensor_c = 0.0, 0.0, 22.0, 22.0


def run(seconds, stuck=False):
    global now_s, element, oven_c, sensor_c
    for _ in range(seconds * 4):
        zone.update(now_s, int(sensor_c * 4 + 0.5) / 4)
        element += ((zone.heater_on(now_s) or stuck) - element) / 32
        oven_c += (0.5 * element - (oven_c - 22) / (90 if zone.fan_on else 700)) / 4
        sensor_c += (oven_c - sensor_c) / 16
        now_s += 0.25
    return sensor_c


zone.start_autotune(now_s, 80)
run(900)
zone.hold(60)
held_c = run(400)
stable = zone.stable
zone.follow(Program(60, 60, [(5, 150, 0)]), now_s)
ramp_c = run(420)
run(90, stuck=True)
print(json.dumps([zone.tuning.as_dict(), held_c, stable, ramp_c, zone.fault.code]))
