"""Instruments and plans for the realtime tests."""

import re

from edge.realtime.instrument import load_instrument
from edge.realtime.journal.reader import read_journal
from edge.realtime.journal.records import journal_path
from edge.realtime.messages import RunPlan
from methods.conditions import Conditions, ZoneProgram

OVEN, CONTACTOR, HEARTBEAT, READY, VALVE, FAN = 12, 26, 25, 24, 19, 20

SIGNAL_ONLY = """
version = 1
backend = "mock"
data = "data"
[adc]
chip = "ads1256"
[inputs]
start = 4
"""
ONE_OVEN = f"""{SIGNAL_ONLY}
stop = 21
emergency_stop = 27
interlock = 23
[pins]
contactor = {CONTACTOR}
heartbeat = {HEARTBEAT}
ready = {READY}
[outputs]
gas_valve = {VALVE}
fan = {FAN}
[zones.oven]
sensor = "max31856"
cs = 5
heater = {OVEN}
max_c = 200
fan = "fan"
"""
BY_HAND = "\n[mock]\nauto_inject = false\n"


def instrument_file(folder, text):
    path = folder / "instrument.toml"
    path.write_text(text, encoding="utf-8")
    return path


def instrument(folder, text=ONE_OVEN):
    return load_instrument(instrument_file(folder, text))


def with_value(text, key, value):
    """The file with the first line that sets `key` changed."""
    changed, count = re.subn(rf"(?m)^{key} = .*$", lambda _: f"{key} = {value}", text, count=1)
    assert count == 1
    return changed


def plan(key="run", length_s=20.0, rate_hz=10.0, oven=None, outputs=(), **details):
    zones = {} if oven is None else {"oven": oven if isinstance(oven, ZoneProgram) else ZoneProgram(oven)}
    conditions = Conditions(length_s, rate_hz, zones, tuple(outputs))
    return RunPlan(key=key, conditions=conditions, method="example", role="sample", **details)


def journal_of(simulation, key="run"):
    simulation.run_for(0)
    return read_journal(journal_path(simulation.instrument.data_dir, key))


def in_state(state):
    return lambda status: status.state == state


def words(messages):
    return " | ".join(map(str, messages))
