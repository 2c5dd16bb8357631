"""The integrator's speed beside SciPy + pybaselines and pyOpenMS, its scaling, and the live view's cost and delay.

Needs the `bench` extra. All times are CPU time, the best of several runs. Run it with OMP_NUM_THREADS=1: on a busy
machine, BLAS threads that wait for each other make SciPy look slower than it is.
"""

import time
import tracemalloc

import numpy as np
import pyopenms
from pybaselines import Baseline
from scipy.signal import find_peaks, peak_widths

from methods.signal import LiveIntegrator, integrate
from methods.trace import Trace
from tests.methods.signal.synthetic import crowded, isolated
from tests.support import SHARED


def arpls(trace):
    corrected = trace.signal - Baseline(trace.time_s).arpls(trace.signal, lam=1e7)[0]
    noise = 1.4826 * np.median(np.abs(np.diff(corrected))) / 2**0.5
    apexes, _ = find_peaks(corrected, prominence=max(10 * noise, 1e-4 * corrected.max()))
    _, _, starts, ends = peak_widths(corrected, apexes, rel_height=0.99)
    spans = [slice(int(start), int(end) + 2) for start, end in zip(starts, ends, strict=True)]
    return [np.trapezoid(corrected[span], trace.time_s[span]) for span in spans]


def openms(trace):
    chromatogram, picked = pyopenms.MSChromatogram(), pyopenms.MSChromatogram()
    chromatogram.set_peaks((trace.time_s, trace.signal - trace.signal.min()))
    picker = pyopenms.PeakPickerChromatogram()
    settings = picker.getDefaults()
    settings.setValue("use_gauss", "false")  # its default filter is 50 s wide
    picker.setParameters(settings)
    picker.pickChromatogram(chromatogram, picked)
    limits = {array.getName(): array.get_data() for array in picked.getFloatDataArrays()}
    integrator = pyopenms.PeakIntegrator()
    return [
        integrator.integratePeak(chromatogram, float(start), float(end)).area
        for start, end in zip(limits["leftWidth"], limits["rightWidth"], strict=True)
    ]


def cpu_ms(function, traces, repeats=5):
    def once(trace):
        start = time.thread_time()
        function(trace)
        return time.thread_time() - start

    return 1e3 * sum(min(once(trace) for _ in range(repeats)) for trace in traces)


def side_by_side():
    sets = {
        "20 traces of 5 isolated peaks": [isolated(seed, 1000)[0] for seed in range(20)],
        "20,000 points, 98 peaks": [crowded(20_000)],
    }
    if files := sorted(SHARED.glob("chromatograms/*/trace.csv")):
        columns = [np.loadtxt(file, delimiter=",", skiprows=1).T.copy() for file in files]
        sets[f"{len(files)} real traces"] = [Trace(*pair) for pair in columns]
    print(f"{'':32}{'PeakPi ms':>10}{'arPLS ms':>10}{'ratio':>7}{'pyOpenMS ms':>13}")
    for name, traces in sets.items():
        # Turn by turn, so that a change in the machine's load falls on both.
        turns = [[[cpu_ms(each, [trace], 1) for each in (integrate, arpls)] for _ in range(9)] for trace in traces]
        ours, theirs = np.min(turns, axis=1).sum(axis=0)
        print(f"{name:32}{ours:10.1f}{theirs:10.1f}{theirs / ours:7.1f}{cpu_ms(openms, traces, 1):13.1f}")


def scaling():
    previous = None
    for points in (10_000, 100_000, 1_000_000):
        spent = cpu_ms(integrate, [crowded(points)], 3)
        print(f"{points:>9} points, a peak every 200: {spent:8.1f} ms", f"× {spent / previous:.1f}" if previous else "")
        previous = spent
    day = crowded(8_640_000, spacing=6000)
    tracemalloc.start()
    found = len(integrate(day).peaks)
    most_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"8,640,000 points, {found} peaks: {cpu_ms(integrate, [day], 1):.0f} ms, {most_mb:.0f} MB beyond the trace")


def live():
    trace = crowded(72_000, spacing=600)
    integrator, listed, costs = LiveIntegrator(), {}, []
    final = integrate(trace).peaks
    apexes_s = np.array([peak.rt_s for peak in final])
    for first in range(0, len(trace), 5):
        chunk, start = slice(first, first + 5), time.thread_time()
        integrator.feed(trace.time_s[chunk], trace.signal[chunk])
        peaks = integrator.integration.peaks
        costs.append(time.thread_time() - start)
        for peak in peaks[-3:]:
            listed.setdefault(int(np.abs(apexes_s - peak.rt_s).argmin()), (trace.time_s[chunk][-1], peak.area))
    quarters = [f"{1e3 * part.sum() / (trace.time_s[-1] / 4):.1f}" for part in np.array_split(np.array(costs), 4)]
    print("live, 2 h at 10 Hz: ms of CPU a second, by quarter:", ", ".join(quarters))
    rows = {
        "listed after its final end, s": [at_s - final[index].end_s for index, (at_s, _) in listed.items()],
        "first area against final, %": [100 * abs(area / final[index].area - 1) for index, (_, area) in listed.items()],
        "settled area against final, %": [
            100 * abs(peak.area / final[np.abs(apexes_s - peak.rt_s).argmin()].area - 1) for peak in peaks
        ],
    }
    for name, values in rows.items():
        print(f"  {name:32} median {np.median(values):6.2f}  most {max(values):6.2f}  ({len(values)} of {len(final)})")


if __name__ == "__main__":
    side_by_side()
    scaling()
    live()
