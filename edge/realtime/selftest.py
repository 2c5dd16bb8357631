"""Checks an instrument's wiring without switching anything on."""

from statistics import fmean, linear_regression, pstdev
from typing import NamedTuple

from edge.control.safety import COLDEST_C
from edge.realtime import causes
from edge.realtime.acquisition import Acquisition
from edge.realtime.hardware import Hardware
from edge.realtime.journal.records import OVERLOAD
from edge.realtime.model import Instrument
from hal.chips import open_thermometer
from hal.drivers.readings import Temperature
from hal.interfaces import Backend

_SENSOR_START_S = 0.6
_READ_EVERY_S = 0.25
_WIDEST_SPREAD_C = 5.0


class Finding(NamedTuple):
    part: str
    passed: bool
    text: str


def examine(instrument: Instrument, backend: Backend, seconds: float) -> list[Finding]:
    hardware = Hardware(instrument, backend)
    try:
        return _examine(instrument, hardware, seconds)
    finally:
        hardware.close()


def _examine(instrument: Instrument, hardware: Hardware, seconds: float) -> list[Finding]:
    clock, zones = hardware.clock, instrument.wiring.zones
    samples: list[tuple[float, float, int]] = []
    acquisition = Acquisition(instrument, hardware, lambda *sample: samples.append(sample))
    sensors = {name: open_thermometer(hardware, zone.thermometer) for name, zone in zones.items()}
    for sensor in sensors.values():
        sensor.start()
    clock.sleep(_SENSOR_START_S)
    acquisition.start()
    readings: dict[str, list[Temperature]] = {name: [] for name in sensors}
    for _ in range(round(seconds / _READ_EVERY_S)):
        until_s = clock.monotonic() + _READ_EVERY_S
        while (left_s := until_s - clock.monotonic()) > 0:
            acquisition.wait(left_s)
        for name, sensor in sensors.items():
            readings[name].append(sensor.read())
    findings = [Finding(f"{instrument.adc.chip} (cs {instrument.adc.cs})", *_converter(acquisition, samples))]
    for name, zone in zones.items():
        part = f"{name}: {zone.thermometer.chip} (cs {zone.thermometer.cs})"
        findings.append(Finding(part, *_thermometer(readings[name], instrument.zones[name].max_c)))
    for name, contact in hardware.contacts.items():
        contact.poll()
        findings.append(Finding(f"{name} (GPIO {instrument.wiring.inputs[name].pin})", *_input(name, contact.active)))
    return findings


def _converter(acquisition: Acquisition, samples: list[tuple[float, float, int]]) -> tuple[bool, str]:
    if acquisition.fault:
        return False, str(causes.converter_fault(acquisition.fault))
    if acquisition.lost_samples or len(samples) < 2:
        lost = f"{acquisition.lost_samples} of {len(samples)} samples were lost or corrupt"
        return False, f"{lost}. Check the DRDY and SPI wires, and keep them short."
    times_s, levels_mv, flags = zip(*samples, strict=True)
    if any(flag & OVERLOAD for flag in flags):
        return False, f"The input is beyond ±{acquisition.full_scale_mv:g} mV. Lower the gain, or add a divider."
    slope_mv_s, intercept_mv = linear_regression(times_s, levels_mv)
    noise_uv = [1000 * (level_mv - intercept_mv - slope_mv_s * time_s) for time_s, level_mv, _ in samples]
    rate_hz = (len(samples) - 1) / (times_s[-1] - times_s[0])
    return True, (
        f"{fmean(levels_mv):.4f} of ±{acquisition.full_scale_mv:g} mV at {rate_hz:.2f} Hz; "
        f"noise {pstdev(noise_uv):.2f} µV rms, {max(noise_uv) - min(noise_uv):.1f} µV peak to peak"
    )


def _thermometer(readings: list[Temperature], max_c: float) -> tuple[bool, str]:
    if faults := [reading.fault for reading in readings if reading.fault]:
        return False, str(causes.sensor_fault(faults[-1]))
    values_c = [reading.celsius for reading in readings if reading.celsius is not None]
    mean_c, spread_c = fmean(values_c), max(values_c) - min(values_c)
    if not COLDEST_C < mean_c < max_c:
        return False, f"{mean_c:.1f} °C is outside {COLDEST_C:g} to {max_c:g} °C. Check the sensor's type and polarity."
    if spread_c > _WIDEST_SPREAD_C:
        return False, f"the reading moves by {spread_c:.1f} °C. Let the zone cool, or check for a loose wire."
    return True, f"{mean_c:.2f} °C; noise {pstdev(values_c):.3f} °C rms"


def _input(name: str, active: bool) -> tuple[bool, str]:
    if not active:
        return True, "at rest"
    if name == "emergency_stop":
        return False, "pressed, or its wire is broken. Its contact must be closed while all is well."
    if name == "interlock":
        return False, "open. Turn on the gas or light the flame, or check its wire."
    return True, "active: if nothing is closing it, check its wire and its `active` level"
