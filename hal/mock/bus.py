"""An emulated SPI bus. Chip select frames a command, however many transfers it takes."""

from functools import partial

from hal.mock.clock import SimulatedClock
from hal.mock.pins import Pins

# From a transfer's last bit to whatever comes next. Any real call to the bus takes longer.
_CALL_S = 2e-6


class Violation(Exception):
    """The driver broke a rule of the datasheet."""


class Chip:
    MODES: tuple[int, ...]
    MAX_HZ: float

    def __init__(self, clock: SimulatedClock, faults: set[str]) -> None:
        self.faults = faults
        self._clock = clock

    def power_up(self) -> None:
        """Forgets all settings, as after a brown-out."""
        raise NotImplementedError

    def select(self) -> None:
        raise NotImplementedError

    def deselect(self) -> None:
        """Most chips have nothing to finish."""

    def exchange(self, data: bytes, end_s: float) -> bytes:
        """The reply to bytes that are clocked from now until `end_s`."""
        raise NotImplementedError


class Bus:
    """Has the interface of CircuitPython's `busio.SPI`, so Adafruit's libraries run on it too."""

    def __init__(self, clock: SimulatedClock, pins: Pins) -> None:
        self.faults: set[str] = set()
        self._clock = clock
        self._pins = pins
        self._selected: list[Chip] = []
        self._locked = False
        self._baudrate = 100_000
        self._mode = 0

    def attach(self, chip: Chip, cs: int) -> None:
        self._pins.watch(cs, partial(self._on_chip_select, chip))
        if not self._pins.level(cs):
            self._on_chip_select(chip, False)

    def try_lock(self) -> bool:
        was_free = not self._locked
        self._locked = True
        return was_free

    def unlock(self) -> None:
        self._locked = False

    def configure(self, *, baudrate: int = 100_000, polarity: int = 0, phase: int = 0) -> None:
        self._baudrate = baudrate
        self._mode = polarity << 1 | phase

    def write(self, buffer: bytes, *, end: int | None = None) -> None:
        self.transfer(bytes(buffer[:end]))

    def readinto(self, buffer: bytearray, *, end: int | None = None) -> None:
        buffer[:end] = self.transfer(bytes(len(buffer) if end is None else end))

    def write_readinto(self, out_buffer: bytes, in_buffer: bytearray) -> None:
        if len(out_buffer) != len(in_buffer):
            raise Violation("the buffers of a transfer must be of equal length")
        in_buffer[:] = self.transfer(out_buffer)

    def transfer(self, data: bytes) -> bytes:
        if not self._locked:
            raise Violation("the bus is used without its lock")
        if len(self._selected) > 1:
            raise Violation("two chips are selected at once")
        end_s = self._clock.now_s + 8 * len(data) / self._baudrate
        chip = self._selected[0] if self._selected else None
        if chip is None or "missing" in chip.faults:
            reply = bytes(len(data))
        elif self._mode not in chip.MODES or self._baudrate > chip.MAX_HZ:
            raise Violation(f"the {type(chip).__name__} cannot take SPI mode {self._mode} at {self._baudrate} Hz")
        else:
            reply = chip.exchange(data, end_s)
            if chip.faults:
                reply = _over_the_wire(reply, chip.faults)
        self._clock.now_s = end_s + _CALL_S
        return _over_the_wire(reply, self.faults) if self.faults else reply

    def _on_chip_select(self, chip: Chip, high: bool) -> None:
        if chip in self._selected:
            self._selected.remove(chip)
            chip.deselect()
        if not high:
            self._selected.append(chip)
            chip.select()


def _over_the_wire(reply: bytes, faults: set[str]) -> bytes:
    if "miso_low" in faults:
        return bytes(len(reply))
    return b"\xff" * len(reply) if "miso_high" in faults else reply
