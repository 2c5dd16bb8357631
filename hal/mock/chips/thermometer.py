"""What the emulated temperature chips share."""

import math

from hal.mock.bus import Chip, Violation
from hal.mock.chips.probe import Probe
from hal.mock.clock import SimulatedClock


class Thermometer(Chip):
    MAX_HZ = 5e6

    def __init__(self, clock: SimulatedClock, faults: set[str], probe: Probe) -> None:
        super().__init__(clock, faults)
        self._probe = probe
        self._next_s = self._period_s = math.inf
        self.power_up()

    def _conversions_due(self) -> int:
        """How many have ended since the last look. Only the last of them needs working out."""
        late_s = self._clock.now_s - self._next_s
        if late_s < 0:
            return 0
        count = 1 + int(late_s / self._period_s)
        self._next_s += count * self._period_s
        return 0 if "frozen" in self.faults else count


class RegisterThermometer(Thermometer):
    """The first byte is an address, with bit 7 set to write. It counts up while the chip stays selected."""

    MODES = (1, 3)
    AT_POWER_UP: bytes
    WRITABLE: frozenset[int]

    def power_up(self) -> None:
        self.registers = bytearray(self.AT_POWER_UP)
        self._next_s = math.inf
        self._address: int | None = None

    def select(self) -> None:
        self._address = None
        if count := self._conversions_due():
            self._convert(count)

    def exchange(self, data: bytes, end_s: float) -> bytes:
        lead = b""
        if self._address is None:
            self._address, data, lead = data[0], data[1:], b"\x00"
        address = self._address
        self._address += len(data)
        if address < 0x80:
            return lead + self.registers[address : address + len(data)].ljust(len(data), b"\xff")
        for register, value in enumerate(data, address & 0x7F):
            if register not in self.WRITABLE:
                raise Violation(f"{type(self).__name__}: register {register:02X} is read-only")
            self._write(register, value)
        return lead + bytes(len(data))

    def _schedule(self, was_continuous: bool, continuous: bool, one_shot: bool, times_s: tuple[float, float]) -> None:
        first_s, period_s = times_s
        if (continuous and not was_continuous) or (one_shot and not continuous):
            self._next_s = self._clock.now_s + first_s
            self._period_s = period_s if continuous else math.inf
        elif was_continuous and not continuous:
            self._next_s = math.inf

    def _write(self, register: int, value: int) -> None:
        raise NotImplementedError

    def _convert(self, count: int) -> None:
        raise NotImplementedError
