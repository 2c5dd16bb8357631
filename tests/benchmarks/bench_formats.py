"""Time and memory to read an ordinary run and the longest one. Each read has a process of its own."""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from edge.formats import read_file
from edge.formats.aia_writer import write_cdf
from edge.formats.csv_writer import write_csv
from methods.trace import Trace

RUNS_S = {"40 min": 2400, "24 h": 86_400}
RATE_HZ = 100


def measure(path):
    started = time.process_time()
    points = len(read_file(path).trace)
    cpu_s = time.process_time() - started
    peak_mb = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000
    print(f"{path.name:12} {points:9} {path.stat().st_size / 1e6:8.0f} {cpu_s:7.2f} {peak_mb:8.0f}")


def main():
    print(f"{'at 100 Hz':12} {'points':>9} {'file MB':>8} {'CPU s':>7} {'peak MB':>8}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for name, length_s in RUNS_S.items():
            time_s = np.arange(length_s * RATE_HZ) / RATE_HZ
            trace = Trace(time_s, np.random.default_rng(0).normal(5, 0.01, len(time_s)).round(6), "mV")
            for suffix, write in ((".csv", write_csv), (".cdf", write_cdf)):
                path = Path(folder, name + suffix)
                path.write_bytes(write(trace))
                subprocess.run([sys.executable, "-m", __spec__.name, path], check=True)


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
