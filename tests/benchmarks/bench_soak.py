"""False trips in a simulated day of each method: `python -m tests.benchmarks.bench_soak [HOURS]`."""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from methods.standards import STANDARDS
from tests.edge.realtime.soak import soak


def measure(hours, method):
    started_s = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        result = soak(Path(folder), method, hours, seed=list(STANDARDS).index(method))
    return result, time.process_time() - started_s


def main(hours):
    print(f"{'method':12}{'hours':>6}{'runs':>6}{'trips':>7}{'lost samples':>14}{'oven error °C':>15}{'CPU s':>7}")
    tripped = False
    with ProcessPoolExecutor() as pool:
        for method, (result, cpu_s) in zip(STANDARDS, pool.map(partial(measure, hours), STANDARDS), strict=True):
            figures = f"{hours:6g}{result.runs:6}{len(result.faults):7}{result.lost_samples:14}{result.worst_c:15.2f}"
            print(f"{method:12}{figures}{cpu_s:7.0f}", *result.faults, flush=True)
            tripped |= bool(result.faults)
    return int(tripped)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if len(sys.argv) > 1 else 24))
