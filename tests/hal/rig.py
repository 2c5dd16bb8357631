"""Small simulated set-ups, and the real drivers opened on them."""

import math

from hal.chips import open_adc, open_thermometer
from hal.mock.backend import MockBackend
from hal.mock.chromatograph import Replay
from hal.wiring import AdcWiring, ThermometerWiring, Wiring, ZoneWiring

ZONE_CS, HEATER = 5, 12


def hold_signal(backend, volts):
    backend.chromatograph = Replay([0.0], [1000 * volts])


def hold_temperature(backend, celsius, zone="oven"):
    """The room is made as hot as the zone, so it stays there."""
    plant = backend.zones[zone]
    plant.ambient_c = plant.temperature_c = plant.sensor_c = celsius
    backend.clock.sleep(0.5)


def adc_rig(chip, volts=1.0, start=True, **settings):
    wiring = AdcWiring(chip=chip, **settings)
    backend = MockBackend(Wiring(adc=wiring), math.inf)
    hold_signal(backend, volts)
    adc = open_adc(backend, wiring)
    if start:
        adc.start()
    return backend, adc


def zone_backend(chip, celsius, **settings):
    wiring = ThermometerWiring(chip=chip, cs=ZONE_CS, **settings)
    backend = MockBackend(Wiring(zones={"oven": ZoneWiring(thermometer=wiring, heater=HEATER)}), math.inf)
    hold_temperature(backend, celsius)
    return backend, wiring


def thermometer_rig(chip, celsius=100.0, **settings):
    backend, wiring = zone_backend(chip, celsius, **settings)
    thermometer = open_thermometer(backend, wiring)
    thermometer.start()
    backend.clock.sleep(0.3)
    return backend, thermometer


def samples(adc, count):
    return [adc.read(5.0) for _ in range(count)]
