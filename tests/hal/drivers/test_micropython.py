"""Each driver must hold the same conversation with its emulated chip under MicroPython, faults included."""

import importlib
import json
import subprocess
from pathlib import Path

import pytest

from tests.hal.rig import ZONE_CS, adc_rig, zone_backend
from tests.support import ROOT, find_tool


class Recorder:
    """Passes calls on to the bus, a pin or the clock, and notes them."""

    def __init__(self, target, calls):
        self._target, self._calls = target, calls

    def __getattr__(self, name):
        return getattr(self._target, name)

    def _note(self, name, argument=None, answer=None):
        self._calls.append((name, argument, answer))
        return answer

    def configure(self, **settings):
        self._note("configure", list(settings.values()), self._target.configure(**settings))

    def write(self, buffer):
        self.write_readinto(buffer, bytearray())

    def readinto(self, buffer):
        self.write_readinto(bytes(len(buffer)), buffer)

    def write_readinto(self, sent, received):
        received[:] = self._note("transfer", list(sent), list(self._target.transfer(sent)))

    def monotonic(self):
        return self._note("monotonic", None, self._target.monotonic())

    def sleep(self, seconds):
        self._note("sleep", seconds, self._target.sleep(seconds))

    @property
    def value(self):
        return self._note("get", None, self._target.value)

    @value.setter
    def value(self, high):
        self._target.value = high
        self._note("set", high)


def set_up(chip):
    if chip.startswith("ads"):
        backend, _ = adc_rig(chip, -1.2345, start=False)
        parts = backend.spi(), backend.output(22, True), backend.input(17), backend.output(18, True), backend.clock
        return backend, parts, "adc", ("zeros", "corrupt", "overload", "drdy_stop")
    backend, _ = zone_backend(chip, -12.5)
    parts = backend.spi(), backend.output(ZONE_CS, True), backend.clock
    return backend, parts[:2] if chip == "max31855" else parts, "oven", ("open", "voltage", "shorted")


@pytest.mark.parametrize("chip", ["ads1256", "ads1263", "max31855", "max31856", "max31865"])
def test_a_driver_behaves_the_same_under_micropython(chip, tmp_path):
    backend, parts, target, faults = set_up(chip)
    arguments, field = ([5.0], "volts") if target == "adc" else ([], "celsius")
    calls, readings = [], []
    kind = getattr(importlib.import_module(f"hal.drivers.{chip}"), chip.upper())
    driver = kind(*(Recorder(part, calls) for part in parts))
    driver.start()
    for fault in (*faults, "miso_low", "miso_high", "brown_out"):
        for _ in range(30):
            backend.clock.sleep(0.13)
            readings.append(driver.read(*arguments))
        backend.set_fault(target, fault, 2.0)
    readings.append(driver.read(*arguments))
    assert len({reading.fault for reading in readings}) >= 5

    record = {"chip": chip, "parts": len(parts), "arguments": arguments, "field": field, "reads": len(readings)}
    (tmp_path / "record.json").write_text(json.dumps(record | {"calls": calls}))
    script = Path(__file__).with_name("micropython_replay.py")
    command = [find_tool("micropython"), "-X", "heapsize=32M", script, ROOT, tmp_path / "record.json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads(done.stdout) == [[reading.fault, pytest.approx(getattr(reading, field))] for reading in readings]
