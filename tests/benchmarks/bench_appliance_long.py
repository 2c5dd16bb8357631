"""What long runs and large uploads take: `python -m tests.benchmarks.bench_appliance_long [HOURS ...]`."""

import json
import sys
import time
from functools import partial

import numpy as np

from edge.formats.aia_writer import write_cdf
from edge.formats.memory import most_points
from methods.trace import Trace
from tests.benchmarks.stand import Stand, end_a_run, scratch, seconds, set_conditions
from tests.workbench import Workbench, sample_orders
from web.guard import MAX_UPLOAD_BYTES

_METHOD = "d5917"
_RATE_HZ = 100
_ZERO_2_BYTES = 440_000_000  # about what Linux is left with, of its 512 MB
_FILES = ("protocol.pdf", "results.xlsx", "trace.cdf", "trace.csv")
_ORDER = sample_orders(_METHOD)[0]


def _trace(points):
    """A peak every minute."""
    time_s = np.arange(points) / _RATE_HZ
    signal = 10 * np.exp(-0.5 * ((time_s % 60 - 30) / 1.5) ** 2) + np.random.default_rng(0).normal(0, 0.002, points)
    return Trace(time_s, signal, "mV", simulated=True)


def _upload(content, stand):
    parts = (
        b'--edge\r\nContent-Disposition: form-data; name="run"\r\n\r\n' + json.dumps(_ORDER).encode(),
        b'--edge\r\nContent-Disposition: form-data; name="file"; filename="trace"\r\n\r\n' + content,
        b"--edge--\r\n",
    )
    headers = {"Content-Type": "multipart/form-data; boundary=edge"}
    return json.loads(stand.post("/api/v1/runs/import", b"\r\n".join(parts), headers))["id"]


def _measure(folder, usual_id, name, begin, timed=False):
    """`begin` gives a run's id. Each case has a new process, which has loaded all that a day's work loads."""
    with Stand.serve(folder) as stand:
        for file in _FILES:
            stand.get(f"/api/v1/runs/{usual_id}/{file}")
        started_s = time.perf_counter()
        run_id = begin(stand)
        figures = [timed * (time.perf_counter() - started_s) + seconds(stand.open_run, run_id), stand.peak_mb()]
        figures += [seconds(stand.get, f"/api/v1/runs/{run_id}/protocol.pdf"), stand.peak_mb()]
        for file in _FILES:
            stand.get(f"/api/v1/runs/{run_id}/{file}")
        print("{:28}{:10.1f}{:6.0f}{:10.1f}{:6.0f}{:14.0f}".format(name, *figures, stand.peak_mb()), flush=True)


def _as_text(points, columns):
    trace = _trace(points)
    lines = (f"{at_s:.2f}{f',{value:.3f}' * columns}\n" for at_s, value in zip(trace.time_s, trace.signal, strict=True))
    head = ",".join(["time (s)", *(f"signal {number} (mV)" for number in range(columns))])
    return f"{head}\n{''.join(lines)}".encode()[: MAX_UPLOAD_BYTES - 10_000].rpartition(b"\n")[0]


def _uploads(points):
    yield "upload, AIA", write_cdf(_trace(points))
    yield "upload, CSV", _as_text(points, 1)
    yield "upload, 32 MB of wide CSV", _as_text(300_000, 20)


def main(lengths_h):
    points = most_points(_ZERO_2_BYTES)
    with scratch() as folder, Workbench(folder) as bench:
        set_conditions(bench.lab, _METHOD, rate_hz=_RATE_HZ)
        bench.calibrate(_METHOD)
        usual_id = bench.add(_ORDER).id
        print(f"Uploads have up to {points} points, which is all that a Pi Zero 2 accepts.")
        print(f"{'peak of all processes':28}{'result, s':>10}{'MB':>6}{'PDF, s':>10}{'MB':>6}{'exports, MB':>14}")
        for hours in lengths_h:
            trace = _trace(round(3600 * hours * _RATE_HZ))
            _measure(
                folder, usual_id, f"{hours:g} h at 100 Hz", lambda _, trace=trace: end_a_run(bench.lab, _ORDER, trace)
            )
        for name, content in _uploads(points):
            _measure(folder, usual_id, name, partial(_upload, content), timed=True)


if __name__ == "__main__":
    main([*map(float, sys.argv[1:])] or [1, 4])
