"""What the rest of PeakPi may assume of the hardware. Pins are BCM numbers."""

from typing import Literal, Protocol

from hal.drivers.readings import Sample, Temperature

Pull = Literal["up", "down", "none"]


class BackendError(Exception):
    """The back end cannot be used. The text gives the cause and the remedy."""


class Clock(Protocol):
    @property
    def speed(self) -> float:
        """Instrument seconds per real second; infinite for an unpaced simulation."""

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float) -> None:
        """Waits at least this long; a negative time is no wait."""


class Input(Protocol):
    @property
    def value(self) -> bool: ...


class Output(Protocol):
    value: bool


class SPI(Protocol):
    """The part of CircuitPython's `busio.SPI` that the drivers use. They drive chip select themselves."""

    def try_lock(self) -> bool: ...

    def unlock(self) -> None: ...

    def configure(self, *, baudrate: int, polarity: int, phase: int) -> None: ...

    def write(self, buffer: bytes, /) -> None: ...

    def readinto(self, buffer: bytearray, /) -> None:
        """Clocks out zeros while it reads."""

    def write_readinto(self, out_buffer: bytes, in_buffer: bytearray, /) -> None: ...


class ADC(Protocol):
    """A converter that runs freely at its own pace."""

    rate_hz: float
    full_scale_v: float
    due_s: float  # when to call `read` next, on the clock; other work may fill the time until then

    def start(self) -> None:
        """Resets, configures and calibrates, in under two seconds. Raises ChipError within three."""

    def read(self, timeout_s: float) -> Sample | None:
        """The newest unread conversion, or None if none comes within the timeout."""


class Thermometer(Protocol):
    min_c: float
    max_c: float
    resolution_c: float

    def start(self) -> None:
        """Configures the chip without waiting. Call it again to recover from the fault `reset`."""

    def read(self) -> Temperature:
        """The latest conversion, without waiting."""


class Backend(Protocol):
    """One thread uses a back end and all that it hands out. Opening anything may raise BackendError."""

    @property
    def clock(self) -> Clock: ...

    @property
    def simulated(self) -> bool: ...

    def spi(self) -> SPI:
        """The one shared bus, opened on first use."""

    def output(self, pin: int, high: bool = False) -> Output: ...

    def input(self, pin: int, pull: Pull = "none") -> Input: ...

    def close(self) -> None:
        """Drives each output back to the level that it started at, and leaves it there."""
