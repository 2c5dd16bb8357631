"""ADS1263: its 32-bit converter, on the internal reference."""

from hal.drivers.converter import Converter, input_pair, require
from hal.drivers.device import Device, stuck_line
from hal.drivers.readings import CORRUPT, REFERENCE, WRONG_CHIP, ChipError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hal.interfaces import SPI, Clock, Input, Output

_START1 = b"\x08"
_SFOCAL1 = b"\x19"
_RDATA1 = b"\x12" + bytes(6)
_READ_ID = b"\x20\x00\x00"
_READ_SETTINGS = b"\x21\x05" + bytes(6)  # POWER, INTERFACE, MODE0, MODE1, MODE2, INPMUX
_WRITE_SETTINGS = b"\x41\x05"
_RATE_CODES = b"\x00\x01\x02\x04\x05\x06\x07\x08"
_FIR, _SINC1 = 0x80, 0x00
_STATUS_AND_CHECKSUM = 0x05
_INPUTS_OPEN = 0xFF
_NEW, _REFERENCE_LOW, _AMPLIFIER_ALARMS, _WAS_RESET = 0x40, 0x10, 0x0E, 0x01
_REFERENCE_SETTLES_S = 0.1
_CALIBRATION_S = 1.0  # nominally 0.85


class ADS1263(Converter):
    """At gain 1 the amplifier is bypassed unless `buffer` is set: it cannot take a signal that is near ground."""

    RATES_HZ = (2.5, 5, 10, 20, 50, 60, 100, 400)
    GAINS = (1, 2, 4, 8, 16, 32)
    INPUTS = 10

    def __init__(
        self,
        spi: "SPI",
        cs: "Output",
        drdy: "Input",
        reset: "Output",
        clock: "Clock",
        *,
        rate_hz: float = 10,
        gain: int = 1,
        positive: int = 0,
        negative: int = 1,
        buffer: bool = False,
        bias: bool = False,
    ) -> None:
        require("rate", rate_hz, self.RATES_HZ)
        require("gain", gain, self.GAINS)
        super().__init__(drdy, reset, clock, rate_hz, 2.5 / gain, 32)
        self._device = Device(spi, cs, phase=1)
        common = bytes((0x01 | bias << 1, _STATUS_AND_CHECKSUM, 0x00))  # this also clears the reset flag
        amplifier = self.GAINS.index(gain) << 4 if buffer or gain > 1 else 0x80
        mode2 = amplifier | _RATE_CODES[self.RATES_HZ.index(rate_hz)]
        pair = input_pair(positive, negative, self.INPUTS)
        self._settings = common + bytes((_FIR if rate_hz <= 20 else _SINC1, mode2, pair))
        # At 20 samples a second, since slower rates take up to nine seconds to calibrate.
        self._calibration_settings = common + bytes((_FIR, amplifier | 0x04, _INPUTS_OPEN))

    def _configure(self) -> None:
        identity = self._device.exchange(_READ_ID)[2:]
        if identity[0] >> 5 != 1:
            raise ChipError(stuck_line(identity) or WRONG_CHIP)
        self._device.write(_WRITE_SETTINGS + self._calibration_settings)
        self._clock.sleep(_REFERENCE_SETTLES_S)
        self._device.write(_START1)
        self._device.write(_SFOCAL1)
        self._clock.sleep(_CALIBRATION_S)
        self._device.write(_WRITE_SETTINGS + self._settings)
        self._device.write(_START1)
        fault = self._check_settings()
        if fault:
            raise ChipError(fault)

    def _fetch(self) -> "tuple[int, bool] | str | None":
        reply = self._device.exchange(_RDATA1)
        status, data = reply[1], reply[2:6]
        if (sum(data) + 0x9B) & 0xFF != reply[6] or status & _WAS_RESET:
            return self._check_settings() or CORRUPT
        if not status & _NEW:
            return None
        if status & _REFERENCE_LOW:
            return REFERENCE
        return int.from_bytes(data, "big"), bool(status & _AMPLIFIER_ALARMS)

    def _read_settings(self) -> bytearray:
        return self._device.exchange(_READ_SETTINGS)[2:]
