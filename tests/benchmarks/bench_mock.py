"""Processor time of the drivers and the mock together: python -m tests.benchmarks.bench_mock"""

import math
import time

from hal.chips import open_adc, open_thermometer
from hal.mock.backend import MockBackend
from hal.wiring import AdcWiring, ThermometerWiring, Wiring, ZoneWiring

RUN_S = 27 * 60


def simulate(chip, rate_hz):
    """A diesel run, with the oven read ten times a second."""
    oven = ZoneWiring(thermometer=ThermometerWiring(cs=5))
    wiring = Wiring(adc=AdcWiring(chip=chip, rate_hz=rate_hz), zones={"oven": oven})
    backend = MockBackend(wiring, math.inf)
    adc, thermometer = open_adc(backend, wiring.adc), open_thermometer(backend, oven.thermometer)
    adc.start()
    thermometer.start()
    backend.chromatograph.load("en12916", "sample", {"sample": "diesel"})
    backend.inject()
    before_s = time.process_time()
    for _ in range(RUN_S * 10):
        for _ in range(rate_hz // 10):
            adc.read(1.0)
        thermometer.read()
    return time.process_time() - before_s


if __name__ == "__main__":
    print(f"{'converter':10}{'samples/s':>10}{'27 minutes take':>18}")
    for chip in ("ads1256", "ads1263"):
        for rate_hz in (10, 100):
            print(f"{chip:10}{rate_hz:10}{simulate(chip, rate_hz):16.1f} s")
