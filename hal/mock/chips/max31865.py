"""An emulated MAX31865, without its fault-detection cycle."""

from hal.drivers.max31865 import platinum_ratio
from hal.mock.bus import Violation
from hal.mock.chips.thermometer import RegisterThermometer

_CONFIG, _STATUS = 0x00, 0x07
_BIAS, _CONTINUOUS, _ONE_SHOT, _FAULT_CYCLE, _CLEAR, _FILTER_50_HZ = 0x80, 0x40, 0x20, 0x0C, 0x02, 0x01
_TOO_HIGH, _TOO_LOW, _VOLTAGE = 0x80, 0x40, 0x04
_TOP_CODE = 0x7FFF


class MAX31865(RegisterThermometer):
    AT_POWER_UP = bytes.fromhex("00 0000 ffff 0000 00")
    WRITABLE = frozenset({0, 3, 4, 5, 6})
    rtd_over_reference = 100 / 430

    def _write(self, register: int, value: int) -> None:
        old = self.registers[register]
        self.registers[register] = value
        if register != _CONFIG:
            return
        if old & value & _CONTINUOUS and (old ^ value) & _FILTER_50_HZ:
            raise Violation("MAX31865: the mains filter was changed while converting")
        if value & (_CONTINUOUS | _ONE_SHOT) and not value & _BIAS:
            raise Violation("MAX31865: a conversion was started with the bias off")
        if value & _FAULT_CYCLE:
            raise Violation("MAX31865: the fault-detection cycle is not emulated")
        if value & _CLEAR:
            self.registers[_STATUS] = 0
            self.registers[0x02] &= 0xFE
        self.registers[_CONFIG] &= ~(_ONE_SHOT | _CLEAR)
        times_s = (0.0625, 1 / 50) if value & _FILTER_50_HZ else (0.052, 1 / 60)
        self._schedule(bool(old & _CONTINUOUS), bool(value & _CONTINUOUS), bool(value & _ONE_SHOT), times_s)

    def _convert(self, count: int) -> None:
        registers = self.registers
        if "voltage" in self.faults:
            registers[_STATUS] |= _VOLTAGE
            registers[0x02] |= 1
            return
        code = self._code()
        if code >= int.from_bytes(registers[0x03:0x05]) >> 1:
            registers[_STATUS] |= _TOO_HIGH
        if code <= int.from_bytes(registers[0x05:0x07]) >> 1:
            registers[_STATUS] |= _TOO_LOW
        registers[0x01:0x03] = (code << 1 | bool(registers[_STATUS])).to_bytes(2)

    def _code(self) -> int:
        if "open" in self.faults or "flicker" in self.faults:
            return _TOP_CODE
        if "shorted" in self.faults:
            return 0
        return min(round(platinum_ratio(self._probe.sensed_c()) * self.rtd_over_reference * 32768), _TOP_CODE)
