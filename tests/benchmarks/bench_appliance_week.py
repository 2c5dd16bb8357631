"""Memory over a simulated week of sequences: `python -m tests.benchmarks.bench_appliance_week [DAYS]`."""

import itertools
import json
import sys
import time

from edge.i18n import LANGUAGES
from edge.realtime.client import RealtimeClient
from edge.realtime.model import MAX_SPEED
from tests.benchmarks.stand import PROCESSES, Stand, row, scratch
from tests.workbench import DIESEL, WHO, Workbench

_SAMPLES = 12
_DAY_S = 86_400


def _prepare(folder):
    with Workbench(folder) as bench:
        bench.calibrate("en12916")
        bench.lab.sequence.add([{**DIESEL, "sample": f"Tank {number}"} for number in range(_SAMPLES)], WHO)
        bench.lab.sequence.set_options({"repeat_every_min": 60, "pause_on_failure": False}, WHO)
        return bench.lab.store.runs.newest().id + 1


def _attend(stand, run_id):
    """Watches a run, reviews it, approves it and fetches its protocol."""
    while not json.loads(stand.get("/api/v1/runs"))["runs"][0]["id"] >= run_id:
        assert json.loads(stand.get("/api/v1/sequence"))["state"] == "running"
        time.sleep(0.1)
    while not json.loads(stand.get(f"/live/runs/{run_id}"))["ended"]:
        stand.get(f"/live/runs/{run_id}/samples")
        stand.get("/live/state")
        time.sleep(0.5)
    stand.open_run(run_id)
    stand.post(f"/api/v1/runs/{run_id}/approve", {"result_revision": 1})
    stand.get(f"/api/v1/runs/{run_id}/protocol.pdf?lang={list(LANGUAGES)[run_id % len(LANGUAGES)]}")


def main(days=7):
    with scratch() as folder:
        run_ids = itertools.count(first_id := _prepare(folder))
        with Stand.serve(folder, "hplc-ri", f"speed = {MAX_SPEED}") as stand:
            instrument, totals_mb = RealtimeClient(folder), []
            stand.post("/api/v1/sequence/start")
            print(f"{'day':>3}{'runs':>6}", *(f"{name + ', MB':>15}" for name in PROCESSES), f"{'open files':>11}")
            for day in range(1, days + 1):
                while instrument.status().uptime_s < day * _DAY_S:
                    _attend(stand, run_id := next(run_ids))
                sizes_mb = [stand.memory_mb(name) for name in PROCESSES]
                totals_mb.append(sum(sizes_mb))
                figures = (f"{size_mb:15.1f}" for size_mb in sizes_mb)
                print(f"{day:3}{run_id - first_id + 1:6}", *figures, f"{stand.open_files():11}", flush=True)
            row("growth from the middle day to the last", totals_mb[-1] - totals_mb[days // 2], "MB", 2)
            row("all processes at their peaks", stand.peak_mb(), "MB", 200)
            kept_bytes = sum(path.stat().st_size for path in folder.rglob("*"))
            row("data folder, for each approved run", kept_bytes / 1e3 / (run_id - first_id + 1), "kB")
            row("written to disk, for each approved run", 1e3 * stand.written_mb() / (run_id - first_id + 1), "kB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
