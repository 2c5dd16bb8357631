"""Runs a real back end over the emulated chips, and prints what it saw. Arguments: back end, converter.

It needs a process of its own, because Blinka settles on a board when it is imported. For Blinka, only the kernel's
side is replaced. For `rpi`, the libraries are stand-ins that keep the checks of spidev 3.8 and rpi-lgpio 0.6.
"""

import ctypes
import gc
import json
import math
import os
import struct
import sys
from pathlib import Path
from types import SimpleNamespace

from hal.backends import open_backend
from hal.chips import open_adc, open_thermometer
from hal.interfaces import BackendError
from hal.mock.backend import MockBackend
from hal.wiring import AdcWiring, InputWiring, ThermometerWiring, Wiring, ZoneWiring
from tests.hal.rig import HEATER, hold_signal, hold_temperature, samples

KERNEL_OWNS = (7, 8)


class Kernel:
    def __init__(self, mock, has_spi):
        self.mock, self.has_spi = mock, has_spi
        self.outputs, self.inputs, self.pulls, self.released = {}, {}, {}, []
        mock.spi().try_lock()

    def claim(self, pin):
        if pin in KERNEL_OWNS:
            raise OSError(16, "Device or resource busy")

    def set_output(self, pin, level):
        self.inputs.pop(pin, None)
        self.outputs[pin] = self.mock.output(pin, bool(level))

    def set_input(self, pin, pull):
        self.outputs.pop(pin, None)
        self.inputs[pin], self.pulls[pin] = self.mock.input(pin, pull), pull

    def level(self, pin):
        return (self.outputs.get(pin) or self.inputs[pin]).value

    def transfer(self, data, mode, hz):
        self.mock.spi().configure(baudrate=hz, polarity=mode >> 1, phase=mode & 1)
        return self.mock.spi().transfer(data)


class LineRequest:
    def __init__(self, kernel, pin):
        import gpiod.line

        kernel.claim(pin)
        self._kernel, self._pin, self._names = kernel, pin, gpiod.line

    def reconfigure_lines(self, config):
        settings, bias = config[self._pin], self._names.Bias
        if settings.direction is self._names.Direction.OUTPUT:
            self._kernel.set_output(self._pin, settings.output_value.value)
        else:
            self._kernel.set_input(self._pin, {bias.PULL_UP: "up", bias.PULL_DOWN: "down"}.get(settings.bias, "none"))

    def set_value(self, pin, value):
        self._kernel.outputs[pin].value = bool(value.value)

    def get_value(self, pin):
        return self._names.Value(int(self._kernel.level(pin)))

    def release(self):
        self._kernel.released.append(self._pin)


def fit_blinka(kernel):
    os.environ.update(BLINKA_FORCECHIP="BCM2XXX", BLINKA_FORCEBOARD="RASPBERRY_PI_4B")
    import gpiod
    from adafruit_blinka.microcontroller.generic_linux import raspberry_pi_pin
    from Adafruit_PureIO import spi

    settings = {1: b"\0", 3: b"\x08", 4: bytes(4)}  # mode, bits and speed, by the request's low byte

    def ioctl(_, request, argument, *flags):
        if request & 0xFF == 0:
            sent, received, length = struct.unpack("QQIIHBBBBH", argument)[:3]
            reply = kernel.transfer(ctypes.string_at(sent, length), settings[1][0], *struct.unpack("I", settings[4]))
            if received:
                ctypes.memmove(received, reply, length)
        elif request >> 30 == 1:
            settings[request & 0xFF] = bytes(argument)
        else:
            memoryview(argument).cast("B")[:] = settings[request & 0xFF]

    spi.ioctl = ioctl
    spi.os = SimpleNamespace(path=SimpleNamespace(exists=lambda _: kernel.has_spi), open=lambda *_: -1, O_RDWR=2)
    raspberry_pi_pin._chip_paths = lambda: [Path("/dev/gpiochip0")]
    gpiod.Chip = lambda _: SimpleNamespace(
        get_info=lambda: SimpleNamespace(label="pinctrl-bcm2711", num_lines=58),
        request_lines=lambda config, consumer: LineRequest(kernel, *config),
        close=lambda: None,
    )


class Gpio:
    BCM, OUT, IN, PUD_OFF, PUD_DOWN, PUD_UP = 11, 0, 1, 20, 21, 22

    def __init__(self, kernel):
        self._kernel, self._mode = kernel, None

    def setwarnings(self, on):
        pass

    def setmode(self, mode):
        self._mode = mode

    def setup(self, pin, direction, pull_up_down=PUD_OFF, initial=None):
        if self._mode != self.BCM:
            raise RuntimeError("no numbering mode is set")
        if pull_up_down != self.PUD_OFF if direction == self.OUT else initial is not None:
            raise ValueError("that parameter does not go with this direction")
        self._kernel.claim(pin)
        if direction == self.OUT:
            self._kernel.set_output(pin, self._kernel.mock.level(pin) if initial is None else initial)
        else:
            self._kernel.set_input(pin, {self.PUD_OFF: "none", self.PUD_DOWN: "down", self.PUD_UP: "up"}[pull_up_down])

    def input(self, pin):
        return int(self._kernel.level(pin))

    def output(self, pin, value):
        self._kernel.outputs[pin].value = bool(value)


class SpiDev:
    def __init__(self, kernel):
        self._kernel, self._is_open = kernel, False
        self.mode, self.max_speed_hz = 0, 125_000_000

    def open(self, bus, device):
        if not self._kernel.has_spi or (bus, device) != (0, 0):
            raise FileNotFoundError(2, "No such file or directory")
        self._is_open = True

    def xfer2(self, values, speed_hz=0, delay_usecs=0, bits_per_word=0, /):
        if not self._is_open:
            raise OSError(9, "Bad file descriptor")
        if not values:
            raise TypeError("the list is empty")
        return list(self._kernel.transfer(bytes(values), self.mode, speed_hz or self.max_speed_hz))


def fit_rpi(kernel):
    sys.modules["RPi"] = SimpleNamespace(GPIO=Gpio(kernel))
    sys.modules["spidev"] = SimpleNamespace(SpiDev=lambda: SpiDev(kernel))


def refusal(action):
    try:
        action()
    except BackendError as error:
        return str(error)


def main(name, adc_chip):
    chips = {"max31855": 4, "max31856": 5, "max31865": 6}
    wiring = Wiring(
        adc=AdcWiring(chip=adc_chip, hold_high=(23, 27)),
        zones={chip: ZoneWiring(thermometer=ThermometerWiring(chip=chip, cs=cs)) for chip, cs in chips.items()},
        inputs={"start": InputWiring(pin=20)},
    )
    mock = MockBackend(wiring, math.inf)
    hold_signal(mock, -1.5)
    for zone, celsius in zip(chips, (100, 200, 300), strict=True):
        hold_temperature(mock, celsius, zone)
    mock.output(HEATER, high=True)  # as a killed process leaves it
    kernel = Kernel(mock, has_spi=False)
    {"blinka": fit_blinka, "rpi": fit_rpi}[name](kernel)

    backend = open_backend(name)
    backend.clock = mock.clock
    seen = {"no_spi": refusal(backend.spi), "busy_pin": refusal(lambda: backend.output(8))}
    kernel.has_spi = True
    adc = open_adc(backend, wiring.adc)
    thermometers = [open_thermometer(backend, zone.thermometer) for zone in wiring.zones.values()]
    for chip in (adc, *thermometers):
        chip.start()
    seen["volts"] = [sample.volts for sample in samples(adc, 5)]
    seen["celsius"] = [thermometer.read().celsius for thermometer in thermometers]
    seen["volts"].append(adc.read(1).volts)

    start = backend.input(20, "up")
    seen["start"] = [kernel.pulls[20], start.value, mock.set_fault("start", "active") or start.value]
    heater = backend.output(HEATER)
    seen["heater"] = [mock.level(HEATER)]
    heater.value = True
    seen["heater"].append(mock.level(HEATER))
    gc.collect()
    seen["released"] = list(kernel.released)
    backend.close()
    seen["heater"].append(mock.level(HEATER))
    print(json.dumps(seen))


if __name__ == "__main__":
    main(*sys.argv[1:])
