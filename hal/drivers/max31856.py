"""MAX31856: thermocouple converter, converting continuously."""

from hal.drivers.device import Device, explain_settings
from hal.drivers.readings import COLD_JUNCTION, CORRUPT, OPEN, RANGE, STARTING, VOLTAGE, Temperature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hal.interfaces import SPI, Clock, Output

_READ_ALL = bytes(17)
_WRITE_FROM_CR0 = b"\x80"
_CONTINUOUS, _OPEN_TEST, _FILTER_50_HZ = 0x80, 0x10, 0x01
_TYPE_CODES = {"K": 3, "S": 6}
# FAULT pin masked, the widest alarm limits, no cold-junction offset.
_OTHER_SETTINGS = b"\xff\x7f\xc0\x7f\xff\x80\x00\x00"
_FAULTS = ((0x01, OPEN), (0x02, VOLTAGE), (0x80, COLD_JUNCTION), (0x40, RANGE))
_FIRST_CONVERSION_S = 0.25

RANGES_C = {"K": (-200.0, 1372.0), "S": (-50.0, 1768.0)}


class MAX31856:
    """A brown-out silently selects type K and stops the chip, so every read fetches the settings too."""

    resolution_c = 1 / 128

    def __init__(
        self, spi: "SPI", cs: "Output", clock: "Clock", *, thermocouple: str = "K", mains_hz: int = 50
    ) -> None:
        if thermocouple not in _TYPE_CODES:
            raise ValueError(f"thermocouple type {thermocouple} is not one of K, S")
        self.min_c, self.max_c = RANGES_C[thermocouple]
        self._device = Device(spi, cs, phase=1)
        self._clock = clock
        cr0 = _CONTINUOUS | _OPEN_TEST | (_FILTER_50_HZ if mains_hz == 50 else 0)
        self._settings = bytes((cr0, _TYPE_CODES[thermocouple])) + _OTHER_SETTINGS
        self._valid_from_s = 0.0

    def start(self) -> None:
        # The filter may be changed only while the chip is stopped.
        self._device.write(_WRITE_FROM_CR0 + bytes((self._settings[0] & ~_CONTINUOUS,)) + self._settings[1:])
        self._device.write(_WRITE_FROM_CR0 + self._settings[:1])
        self._valid_from_s = self._clock.monotonic() + _FIRST_CONVERSION_S

    def read(self) -> Temperature:
        reply = self._device.exchange(_READ_ALL)
        if reply[1:11] != self._settings:
            return Temperature(None, explain_settings(reply[1:11], self._device.exchange(_READ_ALL)[1:11]))
        if self._clock.monotonic() < self._valid_from_s:
            return Temperature(None, STARTING)
        if reply[16]:
            for bit, fault in _FAULTS:
                if reply[16] & bit:
                    return Temperature(None, fault)
        code = int.from_bytes(reply[13:16], "big") >> 5
        if not (code or reply[11] or reply[12]):  # both junctions at exactly zero: nothing was converted
            return Temperature(None, CORRUPT)
        celsius = (code - (code >> 18 << 19)) / 128
        return Temperature(celsius) if self.min_c <= celsius <= self.max_c else Temperature(None, RANGE)
