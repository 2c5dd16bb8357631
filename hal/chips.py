"""Opens the driver that a wiring description names. Nothing is sent until a driver's `start`."""

from typing import Any

from hal.drivers import max31856
from hal.drivers.ads1256 import ADS1256
from hal.drivers.ads1263 import ADS1263
from hal.drivers.max31855 import MAX31855
from hal.drivers.max31865 import MAX31865
from hal.interfaces import ADC, Backend, Thermometer
from hal.wiring import AdcWiring, ThermometerWiring

ADC_CHIPS: dict[str, type[ADS1256] | type[ADS1263]] = {"ads1256": ADS1256, "ads1263": ADS1263}

# By chip and thermocouple type; the MAX31865 has no thermocouple, so either letter serves.
THERMOMETER_RANGES_C = {
    **{("max31856", letter): limits for letter, limits in max31856.RANGES_C.items()},
    ("max31855", "K"): (MAX31855.min_c, MAX31855.max_c),
    **{("max31865", letter): (MAX31865.min_c, MAX31865.max_c) for letter in max31856.RANGES_C},
}


def open_adc(backend: Backend, wiring: AdcWiring) -> ADC:
    if wiring.chip not in ADC_CHIPS:
        raise ValueError(f"converter {wiring.chip} is not one of {', '.join(ADC_CHIPS)}")
    for pin in wiring.hold_high:
        backend.output(pin, high=True)
    # With the pull-up, a missing board reads as "no data".
    cs, drdy = backend.output(wiring.cs, high=True), backend.input(wiring.drdy, "up")
    parts = backend.spi(), cs, drdy, backend.output(wiring.reset, high=True), backend.clock
    settings: dict[str, Any] = {
        "rate_hz": wiring.rate_hz,
        "gain": wiring.gain,
        "positive": wiring.positive,
        "negative": wiring.negative,
        "buffer": wiring.buffer,
    }
    if wiring.chip == "ads1256":
        return ADS1256(*parts, **settings, reference_v=wiring.reference_v)
    return ADS1263(*parts, **settings, bias=wiring.bias)


def open_thermometer(backend: Backend, wiring: ThermometerWiring) -> Thermometer:
    if (wiring.chip, wiring.thermocouple) not in THERMOMETER_RANGES_C:
        raise ValueError(f"there is no driver for a {wiring.chip} with a type {wiring.thermocouple} thermocouple")
    spi, cs = backend.spi(), backend.output(wiring.cs, high=True)
    if wiring.chip == "max31855":
        return MAX31855(spi, cs)
    if wiring.chip == "max31856":
        return max31856.MAX31856(spi, cs, backend.clock, thermocouple=wiring.thermocouple, mains_hz=wiring.mains_hz)
    return MAX31865(
        spi,
        cs,
        backend.clock,
        rtd_ohm=wiring.rtd_ohm,
        reference_ohm=wiring.reference_ohm,
        wires=wiring.wires,
        mains_hz=wiring.mains_hz,
    )
