"""An emulated ADS1256."""

import math

from hal.mock.bus import Violation
from hal.mock.chips.converter import Converter

_STATUS, _MUX, _ADCON, _DRATE = range(4)
_AT_POWER_UP = bytes.fromhex("30 01 20 f0 e0 000000 08ac44")
_RATES_HZ = dict(
    zip(
        bytes.fromhex("03 13 23 33 43 53 63 72 82 92 a1 b0 c0 d0 e0 f0"),
        (2.5, 5, 10, 15, 25, 30, 50, 60, 100, 500, 1000, 2000, 3750, 7500, 15000, 30000),
        strict=True,
    )
)
_RDATA, _RDATAC, _SDATAC, _RREG, _WREG = 0x01, 0x03, 0x0F, 0x10, 0x50
_WAKEUP, _CALIBRATIONS, _SYNC, _STANDBY, _RESET = (0x00, 0xFF), range(0xF0, 0xF5), 0xFC, 0xFD, 0xFE
_T6_S, _T11_S, _T11_AFTER_SYNC_S = 6.51e-6, 0.52e-6, 3.13e-6
_SETTLING_S = 0.18e-3
_BUFFER, _AUTO_CALIBRATE, _BUFFER_LIMIT_V = 0x02, 0x04, 3.0
_TOP_CODE = 0x7FFFFF


class ADS1256(Converter):
    MAX_HZ = 1.92e6
    reference_v = 2.5

    def power_up(self) -> None:
        self.registers = bytearray(_AT_POWER_UP)
        self._calibrated_for = self._front_end()
        self._continuous = False
        self._busy_until_s = self._quiet_until_s = -math.inf
        self._held = bytes(3)
        self._restart(_SETTLING_S)
        self.select()

    def select(self) -> None:
        self._command = self._reply = b""
        self._replying_with: int | None = None

    def exchange(self, data: bytes, end_s: float) -> bytes:
        if self._in_reset:
            return bytes(len(data))
        now_s = self._clock.now_s
        if now_s < self._quiet_until_s:
            raise Violation(f"ADS1256: {'t6' if self._reply else 't11'} was not waited for")
        if now_s < self._busy_until_s:
            raise Violation("ADS1256: a command was sent during calibration")
        if self._reply:
            return self._shift_out(len(data), end_s)
        if self._continuous and data[0] not in (_SDATAC, _RESET):
            return (self._result(self._latest(now_s)) * len(data))[: len(data)]
        command = self._command + data
        length = _length_of(command)
        if len(command) > length:
            raise Violation(f"ADS1256: no pause (t6 or t11) after command {command[0]:02X}")
        self._command = command if len(command) < length else b""
        if not self._command:
            self._quiet_until_s = end_s + self._obey(command, end_s)
        return bytes(len(data))

    def _obey(self, command: bytes, end_s: float) -> float:
        """Returns the pause that must follow."""
        opcode = command[0]
        if opcode in (_RDATA, _RDATAC):
            self._continuous = opcode == _RDATAC
            self._replying_with = self._latest(end_s)
            self._reply = self._result(self._replying_with)
            return _T6_S
        if opcode & 0xF0 == _RREG:
            self._reply = self._read_registers(opcode & 0x0F, command[1] + 1)
            return _T6_S
        if opcode & 0xF0 == _WREG:
            self._write_registers(opcode & 0x0F, command[2:])
        elif opcode in _CALIBRATIONS:
            self._calibrate()
        elif opcode in (_SYNC, _STANDBY):
            self._stop()
            return _T11_AFTER_SYNC_S
        elif opcode in _WAKEUP:
            if self._first_s == math.inf:
                self._restart(_SETTLING_S)
        elif opcode == _SDATAC:
            self._continuous = False
        elif opcode == _RESET:
            self.power_up()
        else:
            raise Violation(f"ADS1256: there is no command {opcode:02X}")
        return _T11_S

    def _shift_out(self, count: int, end_s: float) -> bytes:
        if count > len(self._reply):
            raise Violation("ADS1256: no pause (t11) after a reply")
        sent, self._reply = self._reply[:count], self._reply[count:]
        number = self._replying_with
        if number is not None and not self._reply:
            self._replying_with = None
            self._last_read = number
            if self._latest(end_s) != number:  # the register changed under the read
                return self._with_bit_flipped(sent)
        return sent

    def _read_registers(self, first: int, count: int) -> bytes:
        self.registers[_STATUS] = self.registers[_STATUS] & 0xFE | self.drdy()
        return bytes((self.registers * 3)[first : first + count])

    def _write_registers(self, first: int, values: bytes) -> None:
        if first + len(values) > len(self.registers):
            raise Violation("ADS1256: a write runs past the last register")
        self.registers[first : first + len(values)] = values
        self.registers[_STATUS] = 0x30 | self.registers[_STATUS] & 0x0E
        if self.registers[_DRATE] not in _RATES_HZ:
            raise Violation(f"ADS1256: data rate code {self.registers[_DRATE]:02X} is undefined")
        if self.registers[_STATUS] & _AUTO_CALIBRATE and self._calibrated_for != self._front_end():
            self._calibrate()

    def _front_end(self) -> tuple[int, int, int]:
        return self.registers[_STATUS] & _BUFFER, self.registers[_ADCON] & 0x07, self.registers[_DRATE]

    def _calibrate(self) -> None:
        self._calibrated_for = self._front_end()
        self._restart(2.07 / _RATES_HZ[self.registers[_DRATE]] + 0.5e-3)  # 1.23 s in all at the slowest rate
        self._busy_until_s = self._first_s

    def _restart(self, delay_s: float) -> None:
        rate_hz = _RATES_HZ[self.registers[_DRATE]]
        self._convert_from(self._clock.now_s + delay_s + 1 / rate_hz, rate_hz)
        self._held_number = -1

    def _result(self, number: int) -> bytes:
        """Before the first conversion ends, the register still holds the previous result."""
        if number <= self._held_number:
            return self._held
        if self._calibrated_for != self._front_end():
            raise Violation("ADS1256: no calibration after a change of gain, rate or buffer")
        self._held_number = number
        self._held = bytes(3) if self._strikes("zeros") else self._code(number).to_bytes(3, signed=True)
        return self._with_bit_flipped(self._held) if self._strikes("corrupt") else self._held

    def _code(self, number: int) -> int:
        gain = 1 << min(self.registers[_ADCON] & 0x07, 6)
        volts = self._input_v(number, self._period_s, self.registers[_MUX], 0.33e-6 * gain**-0.55)
        if self.registers[_STATUS] & _BUFFER:
            volts = min(volts, _BUFFER_LIMIT_V)
        share = 0.99 if "overload" in self.faults else volts * gain / (2 * self.reference_v)
        return max(-_TOP_CODE - 1, min(round(share * _TOP_CODE), _TOP_CODE))


def _length_of(command: bytes) -> int:
    kind = command[0] & 0xF0
    if kind == _WREG and len(command) > 1:
        return 3 + command[1]
    return 2 if kind in (_RREG, _WREG) else 1
