"""Faults to put on a Rig, and the phases in which to put them."""

import math

from edge.control.program import Program


def _fallen_out(rig):
    from_c, from_s, room_c = rig.plant.sensor_c, rig.now_s, rig.plant.ambient_c
    return lambda: room_c + (from_c - room_c) * math.exp((from_s - rig.now_s) / 20) + _noise_c(rig)


def _noise_c(rig):
    return rig.plant.read_c() - rig.plant.sensor_c


def _frozen(rig):
    last_c = rig.plant.read_c()
    return lambda: last_c


_SENSORS = {
    "open": lambda rig: lambda: "open",
    "shorted": lambda rig: lambda: rig.plant.ambient_c + _noise_c(rig),
    "reversed": lambda rig: lambda: 2 * rig.plant.ambient_c - rig.plant.read_c(),
    "fallen out": _fallen_out,
    "frozen": _frozen,
}
_HEATERS = {"dead heater": 0, "relay stuck on": 1}
FAULTS = (*_SENSORS, *_HEATERS)
PHASES = ("cold start", "heating", "hold", "ramp", "cool-down")


def enter(rig, phase, celsius):
    """Brings a cold rig to a phase of working at `celsius`."""
    room_c = rig.plant.ambient_c
    span_c = celsius - room_c
    if phase in ("cold start", "heating"):
        rig.zone.hold(celsius)
        rig.run(3600, until=lambda: phase == "cold start" or rig.plant.sensor_c > room_c + span_c / 2)
        return
    start_c = celsius - min(span_c / 2, 30) if phase == "ramp" else celsius
    rig.plant.temperature_c = rig.plant.sensor_c = start_c
    rig.settle(start_c)
    rig.run(120)
    if phase == "ramp":
        rig.zone.follow(Program(start_c, 0, [(5, celsius, 0)]), rig.now_s)
    elif phase == "cool-down":
        rig.zone.hold(celsius - span_c / 2)
    rig.run(20)


def suffer(rig, fault, longest_s=3600):
    """Seconds until the trip (None without one), and the true peak, which comes after it."""
    if fault in _SENSORS:
        rig.sensor = _SENSORS[fault](rig)
    else:
        rig.heater = _HEATERS[fault]
    from_s = rig.now_s
    temperatures_c = rig.run(longest_s, until=lambda: rig.zone.fault)
    took_s = rig.now_s - from_s if rig.zone.fault else None
    return took_s, max(temperatures_c + rig.run(60))
