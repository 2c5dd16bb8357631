"""MAX31865: converter for a platinum resistance thermometer, converting continuously."""

from hal.drivers.converter import require
from hal.drivers.device import Device, explain_settings
from hal.drivers.its90 import solve
from hal.drivers.readings import OPEN, RANGE, SHORT, STARTING, VOLTAGE, Temperature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hal.interfaces import SPI, Clock, Output

_READ_ALL = bytes(9)
_WRITE_CONFIG = 0x80
_BIAS, _CONTINUOUS, _THREE_WIRES, _CLEAR_FAULTS, _FILTER_50_HZ = 0x80, 0x40, 0x10, 0x02, 0x01
_WRITE_LIMITS = b"\x83"
_WIDEST_LIMITS = b"\xff\xff\x00\x00"
_VOLTAGE_FAULT = 0x04
_OPEN_CODE = 0x7FF0
_SHORT_RATIO = 0.1  # the element has 0.185 of its nominal resistance at -200 °C
_FIRST_CONVERSION_S = 0.1


def platinum_ratio(celsius: float) -> float:
    """Resistance over that at 0 °C (IEC 60751)."""
    ratio = 1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2
    return ratio if celsius >= 0 else ratio - 4.183e-12 * (celsius - 100) * celsius**3


class MAX31865:
    min_c = -200.0
    max_c = 850.0

    def __init__(
        self,
        spi: "SPI",
        cs: "Output",
        clock: "Clock",
        *,
        rtd_ohm: float = 100.0,
        reference_ohm: float = 430.0,
        wires: int = 2,
        mains_hz: int = 50,
    ) -> None:
        require("wires", wires, (2, 3, 4))
        if not 0 < 2 * rtd_ohm <= reference_ohm <= 10 * rtd_ohm:
            raise ValueError(f"a reference of {reference_ohm:g} ohm does not suit an RTD of {rtd_ohm:g} ohm")
        self._device = Device(spi, cs, phase=1)
        self._clock = clock
        self._ratio_per_code = reference_ohm / rtd_ohm / 32768
        self.resolution_c = self._ratio_per_code / 3.85e-3
        self._stopped = _BIAS | (_THREE_WIRES if wires == 3 else 0) | (_FILTER_50_HZ if mains_hz == 50 else 0)
        self._settings = bytes((self._stopped | _CONTINUOUS,)) + _WIDEST_LIMITS
        self._valid_from_s = 0.0

    def start(self) -> None:
        # The filter may be changed only while the chip is stopped.
        self._device.write(bytes((_WRITE_CONFIG, self._stopped)))
        self._device.write(_WRITE_LIMITS + _WIDEST_LIMITS)
        self._convert_and_clear_faults()
        self._valid_from_s = self._clock.monotonic() + _FIRST_CONVERSION_S

    def read(self) -> Temperature:
        reply = self._device.exchange(_READ_ALL)
        if _settings_in(reply) != self._settings:
            again = self._device.exchange(_READ_ALL)
            return Temperature(None, explain_settings(_settings_in(reply), _settings_in(again)))
        if self._clock.monotonic() < self._valid_from_s:
            return Temperature(None, STARTING)
        if reply[8]:
            self._convert_and_clear_faults()  # they latch
        if reply[8] & _VOLTAGE_FAULT:
            self._valid_from_s = self._clock.monotonic() + _FIRST_CONVERSION_S  # conversions halt during this fault
            return Temperature(None, VOLTAGE)
        return self._temperature(reply[2] << 7 | reply[3] >> 1)

    def _temperature(self, code: int) -> Temperature:
        ratio = code * self._ratio_per_code
        if code >= _OPEN_CODE:
            return Temperature(None, OPEN)
        if ratio < _SHORT_RATIO:
            return Temperature(None, SHORT)
        celsius = solve(platinum_ratio, ratio, self.min_c, self.max_c)
        return Temperature(celsius, RANGE if celsius is None else None)

    def _convert_and_clear_faults(self) -> None:
        self._device.write(bytes((_WRITE_CONFIG, self._settings[0] | _CLEAR_FAULTS)))


def _settings_in(reply: bytearray) -> bytearray:
    return reply[1:2] + reply[4:8]
