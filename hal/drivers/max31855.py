"""MAX31855K: read-only converter for a type K thermocouple."""

from hal.drivers.device import Device, stuck_line
from hal.drivers.its90 import solve, type_k_mv
from hal.drivers.readings import COLD_JUNCTION, CORRUPT, OPEN, RANGE, SHORT, Temperature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hal.interfaces import SPI, Output

# The chip assumes this flat slope, which is 16 °C wrong at 1200 °C. The driver undoes it.
_CHIP_MV_PER_C = 0.041276
_ALWAYS_ZERO, _ANY_FAULT, _SHORTS, _OPEN = 0x20008, 0x10000, 0x06, 0x01


class MAX31855:
    min_c = -200.0
    max_c = 1350.0
    resolution_c = 0.25

    def __init__(self, spi: "SPI", cs: "Output") -> None:
        self._device = Device(spi, cs, phase=0)

    def start(self) -> None:
        """The chip has no settings, and converts from power-up."""

    def read(self) -> Temperature:
        reply = self._device.exchange(bytes(4))
        word = int.from_bytes(reply, "big")
        # Both junctions at exactly 0 °C look like a stuck line; taking it for one is the safe mistake.
        fault = stuck_line(reply) or _flagged(word)
        if fault:
            return Temperature(None, fault)
        hot_c = ((word >> 18) - (word >> 31 << 14)) / 4
        cold_c = ((word >> 4 & 0x7FF) - (word >> 4 & 0x800)) / 16
        if not -55 <= cold_c <= 125:
            return Temperature(None, COLD_JUNCTION)
        celsius = solve(type_k_mv, (hot_c - cold_c) * _CHIP_MV_PER_C + type_k_mv(cold_c), self.min_c, self.max_c)
        return Temperature(celsius, RANGE if celsius is None else None)


def _flagged(word: int) -> "str | None":
    if word & _ALWAYS_ZERO or bool(word & _ANY_FAULT) != bool(word & (_SHORTS | _OPEN)):
        return CORRUPT
    if word & _OPEN:
        return OPEN
    return SHORT if word & _SHORTS else None
