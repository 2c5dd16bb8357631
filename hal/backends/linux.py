"""What the two back ends for a Raspberry Pi share."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from hal.interfaces import SPI, BackendError, Input, Output, Pull
from hal.waiting import wait

_SPI_REMEDY = "put dtparam=spi=on in /boot/firmware/config.txt, add this user to the group spi, and reboot"
_PIN_REMEDY = "use a free BCM number, stop any other program that holds it, and add this user to the group gpio"


class SystemClock:
    speed = 1.0

    def monotonic(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        wait(seconds)


@contextmanager
def explained(what: str, remedy: str) -> Iterator[None]:
    """The libraries raise many types, some of their own, for a missing board, device or permission."""
    try:
        yield
    except Exception as error:
        cause = " ".join(str(error).split()).partition(". ")[0].rstrip(".!")
        raise BackendError(f"{what} ({cause}); {remedy}") from error


class LinuxBackend(ABC):
    simulated = False

    def __init__(self) -> None:
        self.clock = SystemClock()
        self._spi: SPI | None = None
        # It also keeps every output alive, since gpiod lets go of a line that is garbage-collected.
        self._on_close = ExitStack()

    def spi(self) -> SPI:
        if self._spi is None:
            with explained("cannot open the SPI bus /dev/spidev0.0", _SPI_REMEDY):
                self._spi = self._open_spi()
        return self._spi

    def output(self, pin: int, high: bool = False) -> Output:
        with explained(f"cannot use GPIO {pin} as an output", _PIN_REMEDY):
            output = self._open_output(pin, high)
        self._on_close.callback(setattr, output, "value", high)
        return output

    def input(self, pin: int, pull: Pull = "none") -> Input:
        with explained(f"cannot use GPIO {pin} as an input", _PIN_REMEDY):
            return self._open_input(pin, pull)

    def close(self) -> None:
        """A pin that fails does not keep the others from being driven."""
        self._on_close.close()

    @abstractmethod
    def _open_spi(self) -> SPI: ...

    @abstractmethod
    def _open_output(self, pin: int, high: bool) -> Output: ...

    @abstractmethod
    def _open_input(self, pin: int, pull: Pull) -> Input: ...
