"""ADS1256: 24-bit converter, on a 7.68 MHz clock."""

from hal.drivers.converter import Converter, input_pair, require
from hal.drivers.device import Device, stuck_line
from hal.drivers.readings import CORRUPT, DRDY_STUCK, WRONG_CHIP, ChipError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hal.interfaces import SPI, Clock, Input, Output

_RDATA = b"\x01"
_READ_SETTINGS = b"\x10\x03"  # STATUS, MUX, ADCON, DRATE
_WRITE_SETTINGS = b"\x50\x03"
_SELFCAL = b"\xf0"
_ID = 0x30
_RATE_CODES = b"\x03\x13\x23\x33\x43\x53\x63\x72\x82\x92\xa1"
# From a command to its reply. The other pauses (t10, t11) are shorter than any call to the bus.
_T6_S = 7e-6
# The buffer passes 3 V at most; a little below that, a reading is already in doubt.
_BUFFER_LIMIT_V = 2.95


class ADS1256(Converter):
    """The chip has no checksum and no reset flag, so each code is read twice, with the settings read in between."""

    RATES_HZ = (2.5, 5, 10, 15, 25, 30, 50, 60, 100, 500, 1000)
    GAINS = (1, 2, 4, 8, 16, 32, 64)
    INPUTS = 8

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
        reference_v: float = 2.5,
    ) -> None:
        require("rate", rate_hz, self.RATES_HZ)
        require("gain", gain, self.GAINS)
        super().__init__(drdy, reset, clock, rate_hz, 2 * reference_v / gain, 24)
        self._device = Device(spi, cs, phase=1)
        self._volts_per_code = self.full_scale_v / 0x7FFFFF
        if buffer:
            self._overload_v = min(self._overload_v, _BUFFER_LIMIT_V)
        pair = input_pair(positive, negative, self.INPUTS)
        rate_code = _RATE_CODES[self.RATES_HZ.index(rate_hz)]
        self._settings = bytes((_ID | buffer << 1, pair, self.GAINS.index(gain), rate_code))

    def _configure(self) -> None:
        found = self._read_settings()
        if found[0] & 0xF0 != _ID:
            raise ChipError(stuck_line(found) or WRONG_CHIP)
        self._device.write(_WRITE_SETTINGS + self._settings)
        busy_until_s = self._clock.monotonic() + 2 * self._period_s
        self._device.write(_SELFCAL)
        self._clock.sleep(1e-4)
        if not self._drdy.value and self._clock.monotonic() < busy_until_s:  # it is high while the chip calibrates
            raise ChipError(DRDY_STUCK)

    def _fetch(self) -> "tuple[int, bool] | str":
        with self._device as spi:
            code = self._ask(spi, _RDATA, 3)
            settings = self._ask(spi, _READ_SETTINGS, 4)
            again = self._ask(spi, _RDATA, 3)
        settings[0] &= 0xFE  # the lowest bit mirrors DRDY
        if settings != self._settings:
            return self._check_settings() or CORRUPT
        if not self._drdy.value:
            return DRDY_STUCK
        return (int.from_bytes(code, "big"), False) if code == again else CORRUPT

    def _read_settings(self) -> bytearray:
        with self._device as spi:
            found = self._ask(spi, _READ_SETTINGS, 4)
        if not stuck_line(found):
            found[0] &= 0xFE
        return found

    def _ask(self, spi: "SPI", command: bytes, length: int) -> bytearray:
        reply = bytearray(length)
        spi.write(command)
        self._clock.sleep(_T6_S)
        spi.readinto(reply)
        return reply
