"""One chip on the shared SPI bus."""

from hal.drivers.readings import CORRUPT, MISO_HIGH, MISO_LOW, RESET

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hal.interfaces import SPI, Output

# Within every chip's limit, and slow enough for loose wires.
_BAUDRATE = 1_000_000


class Device:
    """`with device as spi:` holds the chip selected. `cs` is an output that is already high."""

    def __init__(self, spi: "SPI", cs: "Output", phase: int) -> None:
        self._spi = spi
        self._cs = cs
        self._phase = phase

    def __enter__(self) -> "SPI":
        spi = self._spi
        if not spi.try_lock():
            raise RuntimeError("the SPI bus is in use; only one thread may use it")
        try:
            spi.configure(baudrate=_BAUDRATE, polarity=0, phase=self._phase)
            self._cs.value = False
        except BaseException:
            spi.unlock()
            raise
        return spi

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._cs.value = True
        self._spi.unlock()

    def write(self, data: bytes) -> None:
        with self as spi:
            spi.write(data)

    def exchange(self, data: bytes) -> bytearray:
        reply = bytearray(len(data))
        with self as spi:
            spi.write_readinto(data, reply)
        return reply


def stuck_line(reply: bytearray) -> "str | None":
    if max(reply) == 0x00:
        return MISO_LOW
    if min(reply) == 0xFF:
        return MISO_HIGH
    return None


def explain_settings(first: bytearray, second: bytearray) -> str:
    """Why settings read back wrong, given a second reading of them. What does not repeat was noise on the bus."""
    if first != second:
        return CORRUPT
    return stuck_line(first) or RESET
