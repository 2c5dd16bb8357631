"""A method's runs, back to back on the demonstration instrument, while the mains and the room change."""

import math
import random
from dataclasses import dataclass, field

import numpy as np

from edge.realtime.demo import demo_instrument
from edge.realtime.journal.reader import read_journal
from edge.realtime.journal.records import journal_path
from edge.realtime.messages import RunPlan
from methods.standards import STANDARDS
from tests.simulation import Simulation

_DISTURB_EVERY_S = 300


@dataclass
class Soak:
    runs: int = 0
    lost_samples: int = 0
    worst_c: float = 0.0  # of the oven from its program, during runs
    faults: list[str] = field(default_factory=list)


def soak(folder, method, hours, seed=0):
    result, chance = Soak(), random.Random(seed)
    with Simulation(demo_instrument(folder), seed) as simulation:
        status = simulation.status()
        while status.uptime_s < 3600 * hours and not status.faults:
            key = f"run{result.runs}"
            status = simulation.start(
                RunPlan(key=key, conditions=STANDARDS[method].conditions, method=method, role="sample")
            )
            deadline_s = status.uptime_s + status.length_s + 3600
            while status.run_key:
                assert status.uptime_s < deadline_s, f"never ready: {status.waiting_for}"
                _disturb(simulation.backend, chance, status.uptime_s)
                status = simulation.run_for(_DISTURB_EVERY_S)
            oven = read_journal(journal_path(folder, key)).temperatures["oven"]
            result.worst_c = np.nanmax([result.worst_c, *abs(oven.temperature_c - oven.setpoint_c)])
            result.runs += 1
    result.lost_samples, result.faults = status.counters.lost_samples, [str(fault) for fault in status.faults]
    return result


def _disturb(backend, chance, now_s):
    """A step in the mains within ±10 %, a room between 14 and 26 °C, and one sensor's flicker."""
    mains = chance.uniform(0.9, 1.1)
    for zone in backend.zones.values():
        zone.mains, zone.ambient_c = mains, 20 + 6 * math.sin(math.tau * now_s / 86_400)
    backend.set_fault(chance.choice(list(backend.zones)), "flicker")
