"""The back end on Adafruit Blinka, which reaches the pins through gpiod."""

import os
from typing import Any

from hal.backends.linux import LinuxBackend, explained
from hal.interfaces import SPI, Input, Output, Pull

_REMEDY = "it needs a Raspberry Pi, and PeakPi installed with the extra peakpi[blinka]"


class _Bus:
    """Blinka identifies the board anew at every `configure`, which costs more than a transfer, so skip repeats."""

    def __init__(self, spi: SPI) -> None:
        self._spi = spi
        self._settings: tuple[int, int, int] | None = None

    def try_lock(self) -> bool:
        return self._spi.try_lock()

    def unlock(self) -> None:
        self._spi.unlock()

    def configure(self, *, baudrate: int, polarity: int, phase: int) -> None:
        if self._settings != (baudrate, polarity, phase):
            self._spi.configure(baudrate=baudrate, polarity=polarity, phase=phase)
            self._settings = baudrate, polarity, phase

    def write(self, buffer: bytes) -> None:
        self._spi.write(buffer)

    def readinto(self, buffer: bytearray) -> None:
        self._spi.readinto(buffer)

    def write_readinto(self, out_buffer: bytes, in_buffer: bytearray) -> None:
        self._spi.write_readinto(out_buffer, in_buffer)


class BlinkaBackend(LinuxBackend):
    def __init__(self) -> None:
        super().__init__()
        os.environ["BLINKA_SKIP_DEPENDENCY_CHECK"] = "1"  # or the import may wait for an answer on the terminal
        with explained("the back end blinka cannot start", _REMEDY):
            import board
            import digitalio

            if not hasattr(board, "D27"):
                raise RuntimeError("this computer has no GPIO header")
        self._board = board
        self._digitalio = digitalio

    def _open_spi(self) -> SPI:
        return _Bus(self._board.SPI())

    def _open_output(self, pin: int, high: bool) -> Output:
        line = self._line(pin)
        line.switch_to_output(high)  # this drives low first, so nothing that heats may be active low
        output: Output = line
        return output

    def _open_input(self, pin: int, pull: Pull) -> Input:
        line = self._line(pin)
        line.switch_to_input({"up": self._digitalio.Pull.UP, "down": self._digitalio.Pull.DOWN, "none": None}[pull])
        reader: Input = line
        return reader

    def _line(self, pin: int) -> Any:
        return self._digitalio.DigitalInOut(getattr(self._board, f"D{pin}"))
