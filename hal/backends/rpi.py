"""The back end on spidev and the RPi.GPIO interface, which either RPi.GPIO or rpi-lgpio provides."""

from typing import Any

from hal.backends.linux import LinuxBackend, explained
from hal.interfaces import SPI, Input, Output, Pull

_REMEDY = "it needs a Raspberry Pi with the packages python3-spidev and python3-rpi-lgpio, or the extra peakpi[rpi]"


class _Bus:
    def __init__(self, device: Any) -> None:
        self._device = device
        self._locked = False
        self._baudrate = 0

    def try_lock(self) -> bool:
        was_free = not self._locked
        self._locked = True
        return was_free

    def unlock(self) -> None:
        self._locked = False

    def configure(self, *, baudrate: int, polarity: int, phase: int) -> None:
        self._baudrate = baudrate
        mode = polarity << 1 | phase
        if self._device.mode != mode:  # reading it is free; setting it is a system call
            self._device.mode = mode

    def write(self, buffer: bytes) -> None:
        self._device.xfer2(list(buffer), self._baudrate)

    def readinto(self, buffer: bytearray) -> None:
        self.write_readinto(bytes(len(buffer)), buffer)

    def write_readinto(self, out_buffer: bytes, in_buffer: bytearray) -> None:
        in_buffer[:] = self._device.xfer2(list(out_buffer), self._baudrate)


class _Pin:
    def __init__(self, gpio: Any, number: int) -> None:
        self._gpio = gpio
        self._number = number

    @property
    def value(self) -> bool:
        return bool(self._gpio.input(self._number))

    @value.setter
    def value(self, high: bool) -> None:
        self._gpio.output(self._number, int(high))


class RpiBackend(LinuxBackend):
    """It never calls `GPIO.cleanup`, which would leave the relay pins floating."""

    def __init__(self) -> None:
        super().__init__()
        with explained("the back end rpi cannot start", _REMEDY):
            import spidev
            from RPi import GPIO

            GPIO.setwarnings(False)  # the pins are rightly still outputs after a restart
            GPIO.setmode(GPIO.BCM)
        self._spidev = spidev
        self._gpio = GPIO

    def _open_spi(self) -> SPI:
        device = self._spidev.SpiDev()
        device.open(0, 0)
        return _Bus(device)

    def _open_output(self, pin: int, high: bool) -> Output:
        self._gpio.setup(pin, self._gpio.OUT, initial=int(high))
        return _Pin(self._gpio, pin)

    def _open_input(self, pin: int, pull: Pull) -> Input:
        gpio = self._gpio
        gpio.setup(pin, gpio.IN, pull_up_down={"up": gpio.PUD_UP, "down": gpio.PUD_DOWN, "none": gpio.PUD_OFF}[pull])
        return _Pin(gpio, pin)
