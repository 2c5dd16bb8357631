"""Run by MicroPython: repeats a recorded conversation between a driver and its chip, and prints what it returned."""

import json
import sys

sys.path.insert(0, sys.argv[1])


class Tape:
    """Stands for bus, pins and clock at once, and stops at the first call that differs from the record."""

    def __init__(self, calls):
        self._calls = iter(calls)

    def _play(self, name, argument=None):
        expected_name, expected, answer = next(self._calls)
        same = abs(argument - expected) < 1e-9 if name == expected_name == "sleep" else argument == expected
        assert name == expected_name and same, (name, argument, expected_name, expected)
        return answer

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def configure(self, *, baudrate, polarity, phase):
        self._play("configure", [baudrate, polarity, phase])

    def write(self, buffer):
        self._play("transfer", list(buffer))

    def readinto(self, buffer):
        self.write_readinto(bytes(len(buffer)), buffer)

    def write_readinto(self, sent, received):
        received[:] = bytes(self._play("transfer", list(sent)))

    def monotonic(self):
        return self._play("monotonic")

    def sleep(self, seconds):
        self._play("sleep", seconds)

    @property
    def value(self):
        return self._play("get")

    @value.setter
    def value(self, high):
        self._play("set", high)


with open(sys.argv[2]) as file:
    record = json.load(file)
module = __import__("hal.drivers." + record["chip"], None, None, ["*"])
driver = getattr(module, record["chip"].upper())(*[Tape(record["calls"])] * record["parts"])
driver.start()
readings = [driver.read(*record["arguments"]) for _ in range(record["reads"])]
print(json.dumps([[reading.fault, getattr(reading, record["field"])] for reading in readings]))
