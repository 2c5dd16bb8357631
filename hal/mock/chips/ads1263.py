"""An emulated ADS1263, without its second converter."""

import math

from hal.mock.bus import Violation
from hal.mock.chips.converter import Converter

_POWER, _INTERFACE, _MODE0, _MODE1, _MODE2, _INPMUX = range(1, 7)
_REFMUX = 0x0F
_AT_POWER_UP = bytes.fromhex("23 11 05 00 80 04 01 000000 000040 bb00 00 000000000000 01 000000 40")
_RATES_HZ = (2.5, 5, 10, 50 / 3, 20, 50, 60, 100, 400, 1200, 2400, 4800, 7200, 14400, 19200, 38400)
_NOP, _RESET, _START1, _STOP1, _RDATA1, _SFOCAL1, _RREG, _WREG = 0x00, 0x06, 0x08, 0x0A, 0x12, 0x19, 0x20, 0x40
_FIR = 4
_NEW, _EXTERNAL_CLOCK, _REFERENCE_LOW, _AMPLIFIER_LOW, _OVER_RANGE = 0x40, 0x20, 0x10, 0x08, 0x02


class ADS1263(Converter):
    """The signal's low side is at ground unless the mid-supply bias is on."""

    MAX_HZ = 8e6

    def power_up(self) -> None:
        self.registers = bytearray(_AT_POWER_UP)
        self._running = False
        self._busy_until_s = -math.inf
        self._restart()
        self.select()

    def select(self) -> None:
        self._command = self._reply = b""

    def exchange(self, data: bytes, end_s: float) -> bytes:
        if self._in_reset:
            return bytes(len(data))
        sent = b""
        while len(sent) < len(data):
            if self._reply:
                count = len(data) - len(sent)
                sent, self._reply = sent + self._reply[:count], self._reply[count:]
            else:
                self._command += data[len(sent) : len(sent) + 1]
                sent += b"\x00"
                if self._obey(self._command):
                    self._command = b""
        return sent

    def _obey(self, command: bytes) -> bool:
        """False while the command is incomplete."""
        opcode = command[0]
        if self._clock.now_s < self._busy_until_s:
            raise Violation("ADS1263: a command was sent during calibration")
        if opcode & 0xE0 in (_RREG, _WREG):
            return self._access_registers(command)
        if opcode == _RDATA1:
            self._reply = self._result()
        elif opcode in (_START1, _STOP1):
            self._running = opcode == _START1
            self._restart()
        elif opcode == _SFOCAL1:
            self._calibrate()
        elif opcode == _RESET:
            self.power_up()
        elif opcode != _NOP:
            raise Violation(f"ADS1263: command {opcode:02X} is unknown")
        return True

    def _access_registers(self, command: bytes) -> bool:
        if len(command) < 2:
            return False
        first, count = command[0] & 0x1F, command[1] + 1
        if command[0] & 0xE0 == _RREG:
            self._reply = bytes(self.registers[first : first + count]).ljust(count, b"\x00")
            return True
        if len(command) < 2 + count:
            return False
        if first == 0 or first + count > len(self.registers):
            raise Violation("ADS1263: a write to the ID register, or past the last one")
        self.registers[first : first + count] = command[2:]
        if (first <= _INPMUX and first + count > _MODE0) or first <= _REFMUX < first + count:
            self._restart()
        return True

    def _restart(self) -> None:
        self._held, self._alarms = bytes(4), 0
        if not self._running:
            self._stop()
            return
        rate_hz, order = _RATES_HZ[self.registers[_MODE2] & 0x0F], (self.registers[_MODE1] >> 5) + 1
        if order > _FIR and rate_hz not in (2.5, 5, 10, 20):
            raise Violation(f"ADS1263: the FIR filter cannot run at {rate_hz:g} samples a second")
        latency_s = (1 if order > _FIR else order) / (rate_hz * self.oscillator) + 0.4e-3
        self._convert_from(self._clock.now_s + latency_s, rate_hz)

    def _calibrate(self) -> None:
        if not self._running or self.registers[_INPMUX] != 0xFF:
            raise Violation("ADS1263: self-calibration needs a running converter with its inputs open")
        self._restart()
        self._first_s = self._busy_until_s = self._first_s + 16 * self._period_s

    def _result(self) -> bytes:
        number = self._latest(self._clock.now_s)
        new = number > self._last_read
        if new:
            self._last_read = number
            code, self._alarms = self._code(number)
            self._held = bytes(4) if self._strikes("zeros") else code.to_bytes(4, signed=True)
        status = _NEW * new | _EXTERNAL_CLOCK | self._alarms | self.registers[_POWER] >> 4 & 1
        data = self._with_bit_flipped(self._held) if self._strikes("corrupt") else self._held
        interface = self.registers[_INTERFACE]
        if interface & 0x02:
            raise Violation("ADS1263: the CRC mode is not emulated")
        check = bytes([(sum(self._held) + 0x9B) & 0xFF]) if interface & 0x01 else b""
        return (bytes([status]) if interface & 0x04 else b"") + data + check

    def _code(self, number: int) -> tuple[int, int]:
        amplified = not self.registers[_MODE2] & 0x80
        gain = 1 << (self.registers[_MODE2] >> 4 & 0x07) if amplified else 1
        # The FIR filter nulls 50 and 60 Hz even at 20 samples a second, as a mean over 0.1 s does.
        window_s = max(self._period_s, 0.1) if self.registers[_MODE1] >> 5 == _FIR else self._period_s
        share = self._input_v(number, window_s, self.registers[_INPMUX], 0.25e-6 * gain**-0.73) * gain / 2.5
        alarms = _OVER_RANGE if amplified and abs(share) > 1.05 else 0
        if amplified and not self.registers[_POWER] & 0x02:
            alarms |= _AMPLIFIER_LOW
        if "overload" in self.faults:
            share, alarms = 0.8, alarms | _AMPLIFIER_LOW
        if "reference_low" in self.faults or not self.registers[_POWER] & 0x01:
            alarms |= _REFERENCE_LOW
        return max(-(2**31), min(round(share * 2**31), 2**31 - 1)), alarms
