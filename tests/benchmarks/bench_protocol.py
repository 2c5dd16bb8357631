"""Time and memory of a PDF protocol, each in a fresh process, and the cost of the simulated chromatograph."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

from hal.mock.chromatograph import Chromatograph, example_laboratory
from hal.mock.chromatograph.render import render
from methods.standards import STANDARDS
from methods.trace import Trace
from tests.edge.protocol.simulated import report_of


def resident_mb():
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * resource.getpagesize() / 1e6


def at_100_hz(injection):
    trace = injection.trace
    times = np.arange(0, trace.time_s[-1], 0.01)
    return replace(injection, trace=Trace(times, np.interp(times, trace.time_s, trace.signal), "mV", simulated=True))


def pdf_row(method_id):
    report = report_of(method_id)
    report = replace(report, injections=[at_100_hz(one) for one in report.injections])
    before_mb, start = resident_mb(), time.process_time()
    from edge.protocol.pdf import render_pdf

    size = len(render_pdf([report], "zh"))
    first = time.process_time()
    render_pdf([report], "zh")
    later = time.process_time()
    return (
        f"{method_id:10} {first - start:8.2f} {later - first:8.2f} {resident_mb() - before_mb:9.0f} {size / 1e3:8.0f}"
    )


def simulator_row(method_id):
    conditions, example = STANDARDS[method_id].conditions, example_laboratory(method_id)
    instrument = Chromatograph()
    instrument.load(method_id, "sample", example.sample[0])
    instrument.inject(0.0)
    count, start = int(conditions.length_s * 100), time.process_time()
    for index in range(count):
        instrument.millivolts(index / 100, None)
    live = time.process_time()
    for seed, (role, fields) in enumerate(example.calibration):
        render(method_id, role, fields, None, conditions.length_s, conditions.rate_hz, seed)
    return f"{method_id:10} {(live - start) / count * 1e6:14.1f} {time.process_time() - live:23.3f}"


def main():
    print("PDF in Chinese, traces at 100 Hz, processor time\nmethod      first s  later s  added MB  size kB")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print(*pool.map(pdf_row, STANDARDS), sep="\n")
    print("\nSimulator\nmethod     µs per reading  calibration rendered s")
    print(*map(simulator_row, STANDARDS), sep="\n")


if __name__ == "__main__":
    main()
