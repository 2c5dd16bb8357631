"""Adafruit's own libraries, written against the real chips, must agree with the emulators."""

import adafruit_max31855
import adafruit_max31856
import adafruit_max31865
import pytest

from tests.hal.rig import ZONE_CS, zone_backend


class ChipSelect:
    """Selecting takes 2 ms, so that the libraries' busy waits let simulated time pass."""

    def __init__(self, backend):
        self._clock, self._pin = backend.clock, backend.output(ZONE_CS, high=True)

    def switch_to_output(self, value):
        self.value = value

    @property
    def value(self):
        return self._pin.value

    @value.setter
    def value(self, high):
        self._clock.sleep(0.002)
        self._pin.value = high


def open_library(kind, celsius, thermocouple="K", **options):
    backend, _ = zone_backend(kind.__name__.lower(), celsius, thermocouple=thermocouple)
    return backend, kind(backend.spi(), ChipSelect(backend), **options)


@pytest.mark.parametrize(("letter", "celsius"), [("K", -30), ("K", 250), ("S", 1200)])
def test_max31856_one_shot_and_continuous(letter, celsius):
    code = getattr(adafruit_max31856.ThermocoupleType, letter)
    backend, sensor = open_library(adafruit_max31856.MAX31856, celsius, letter, thermocouple_type=code)
    before_s = backend.clock.now_s
    assert sensor.temperature == pytest.approx(celsius, abs=0.1)
    assert backend.clock.now_s - before_s == pytest.approx(0.15, abs=0.02)
    assert sensor.reference_temperature == 27
    sensor.start_autoconverting()
    backend.clock.sleep(1)
    assert sensor.unpack_temperature() == pytest.approx(celsius, abs=0.1)
    assert not any(sensor.fault.values())


@pytest.mark.parametrize(("fault", "flag"), [("open", "open_tc"), ("voltage", "voltage"), ("shorted", "tc_low")])
def test_max31856_fault_bits(fault, flag):
    backend, sensor = open_library(adafruit_max31856.MAX31856, 250)
    sensor.temperature_thresholds = (100, 300)
    backend.set_fault("oven", fault)
    _ = sensor.temperature
    assert [name for name, is_set in sensor.fault.items() if is_set] == [flag]


def test_after_a_brown_out_a_type_s_at_1200_passes_for_a_type_k_at_315():
    code = adafruit_max31856.ThermocoupleType.S
    backend, sensor = open_library(adafruit_max31856.MAX31856, 1200, "S", thermocouple_type=code)
    backend.set_fault("oven", "brown_out")
    assert sensor.unpack_temperature() == 0
    assert sensor.temperature == pytest.approx(315, abs=3)


@pytest.mark.parametrize(("celsius", "error_c"), [(100, 0), (800, 7), (1200, -16)])
def test_max31855_shows_the_error_of_its_flat_slope(celsius, error_c):
    _, sensor = open_library(adafruit_max31855.MAX31855, celsius)
    assert sensor.temperature == pytest.approx(celsius + error_c, abs=1)
    assert sensor.temperature_NIST == pytest.approx(celsius, abs=0.3)
    assert sensor.reference_temperature == 27


@pytest.mark.parametrize(("fault", "text"), [("open", "not connected"), ("voltage", "short circuit to ground")])
def test_max31855_fault_bits(fault, text):
    backend, sensor = open_library(adafruit_max31855.MAX31855, 100)
    backend.set_fault("oven", fault)
    backend.clock.sleep(0.2)
    with pytest.raises(RuntimeError, match=text):
        _ = sensor.temperature


@pytest.mark.parametrize("celsius", [-50, 35, 400])
def test_max31865(celsius, monkeypatch):
    backend, sensor = open_library(adafruit_max31865.MAX31865, celsius, wires=3, filter_frequency=50)
    monkeypatch.setattr(adafruit_max31865, "time", backend.clock)
    assert sensor.temperature == pytest.approx(celsius, abs=0.1)
    assert not any(sensor.fault)
    backend.set_fault("oven", "open")
    assert sensor.temperature == pytest.approx(988.8, abs=0.1)
    assert sensor.fault == (True, False, False, False, False, False)
