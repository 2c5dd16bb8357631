"""An emulated MAX31856, for types K and S."""

from hal.drivers.its90 import solve
from hal.mock.bus import Violation
from hal.mock.chips.probe import BOARD_C, CURVES_MV
from hal.mock.chips.thermometer import RegisterThermometer

_CR0, _CR1, _STATUS = 0x00, 0x01, 0x0F
_CONTINUOUS, _ONE_SHOT, _OPEN_TEST, _LATCH, _CLEAR, _FILTER_50_HZ = 0x80, 0x40, 0x30, 0x04, 0x02, 0x01
_AVERAGING = 0x70
_TYPES = {3: ("K", -200.0, 1372.0), 6: ("S", -50.0, 1768.0)}
_OPEN, _VOLTAGE, _TOO_LOW, _TOO_HIGH, _RANGE = 0x01, 0x02, 0x04, 0x08, 0x40
_OPEN_TEST_EVERY = 16
_COLD_JUNCTION = round(BOARD_C * 256).to_bytes(2)


class MAX31856(RegisterThermometer):
    """While converting continuously it notices an open circuit, and its repair, only at every 16th conversion."""

    AT_POWER_UP = bytes.fromhex("00 03 ff 7f c0 7fff 8000 00 0000 000000 00")
    WRITABLE = frozenset(range(0x0C))
    _until_open_test = 0

    def _write(self, register: int, value: int) -> None:
        old, running = self.registers[register], bool(self.registers[_CR0] & _CONTINUOUS)
        if register == _CR1 and value & 0x0F not in _TYPES:
            raise Violation("MAX31856: only types K and S are emulated")
        if running and register == _CR1 and (old ^ value) & _AVERAGING:
            raise Violation("MAX31856: averaging was changed while converting")
        self.registers[register] = value
        if register != _CR0:
            return
        if running and value & _CONTINUOUS and (old ^ value) & _FILTER_50_HZ:
            raise Violation("MAX31856: the mains filter was changed while converting")
        if value & _CLEAR:
            self.registers[_CR0] &= ~_CLEAR
            self.registers[_STATUS] = 0
        if not running:
            self._until_open_test = 0
        self._schedule(running, bool(value & _CONTINUOUS), bool(value & _ONE_SHOT), self._conversion_times_s())

    def _conversion_times_s(self) -> tuple[float, float]:
        extra = 2 ** min(self.registers[_CR1] >> 4, 4) - 1
        if self.registers[_CR0] & _FILTER_50_HZ:
            return 0.169 + 0.040 * extra, 0.098 + 0.020 * extra
        return 0.143 + 0.033 * extra, 0.082 + 0.017 * extra

    def _convert(self, count: int) -> None:
        registers = self.registers
        registers[_CR0] &= ~_ONE_SHOT
        status = registers[_STATUS] & (0xFF if registers[_CR0] & _LATCH else _OPEN)
        self._until_open_test -= count
        if self._until_open_test < 0:
            self._until_open_test %= _OPEN_TEST_EVERY
            if "open" in self.faults and registers[_CR0] & _OPEN_TEST:
                status |= _OPEN
            elif not registers[_CR0] & _LATCH:
                status = 0
        if "voltage" in self.faults or "flicker" in self.faults:
            status |= _VOLTAGE
        elif "open" not in self.faults:  # an open input keeps its last voltage on the filter capacitors
            status |= self._measure()
        registers[0x0A:0x0C] = _COLD_JUNCTION
        registers[_STATUS] = status

    def _measure(self) -> int:
        """Fills the temperature registers and returns the fault bits."""
        letter, low_c, high_c = _TYPES[self.registers[_CR1] & 0x0F]
        if letter == self._probe.thermocouple and not self.faults:
            celsius = self._probe.sensed_c()
        else:
            curve = CURVES_MV[letter]
            millivolts = self._probe.terminal_mv(self.faults) + curve(BOARD_C)
            solved_c = solve(curve, millivolts, low_c, high_c)
            celsius = solved_c if solved_c is not None else high_c + 1 if millivolts > 0 else low_c - 1
        status = 0
        if not low_c <= celsius <= high_c:
            status, celsius = _RANGE, min(max(celsius, low_c), high_c)
        self.registers[0x0C:0x0F] = (round(celsius * 128) << 5).to_bytes(3, signed=True)
        if celsius * 16 > int.from_bytes(self.registers[0x05:0x07], signed=True):
            status |= _TOO_HIGH
        if celsius * 16 < int.from_bytes(self.registers[0x07:0x09], signed=True):
            status |= _TOO_LOW
        return status
