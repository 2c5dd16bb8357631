"""Start-up, results, protocols and memory of the real processes: `python -m tests.benchmarks.bench_appliance`."""

import json
import time
from contextlib import closing
from urllib.parse import urlencode

from tests.benchmarks.stand import (
    PROCESSES,
    Stand,
    ask,
    end_a_run,
    on_the_appliances_core,
    row,
    scratch,
    seconds,
    set_conditions,
)
from tests.workbench import Workbench, sample_orders

_LONGEST, _MOST_INJECTIONS = "d5917", "pndf13-25"
_REPEATS = 5


def _start_s(start, folder, **options):
    started_s = time.perf_counter()
    with start(folder, **options) as stand:
        stand.get("/")
        return time.perf_counter() - started_s


def _starts(folder):
    _start_s(Stand.demo, folder.with_name("compiling"))
    row("start to first page: serve, empty folder", _start_s(Stand.serve, folder.with_name("empty")), "s", 3)
    for name in ("first time", "second time"):
        elapsed_s = _start_s(Stand.demo, folder.with_name("demo"), speed=60, preexec_fn=on_the_appliances_core)
        row(f"start to first page: demo, {name}", elapsed_s, "s", 3)


def _result(stand, bench, order):
    """The run's id, and the seconds from its end until its page and trace have been fetched."""
    run_id = end_a_run(bench.lab, order, bench.trace(order))
    return run_id, seconds(stand.open_run, run_id)


def _protocols(stand, bench, method_id):
    ends = [_result(stand, bench, order) for order in sample_orders(method_id) * 2]
    run_id = ends[-1][0]
    address = f"/api/v1/runs/{run_id}"
    run = json.loads(stand.get(address))
    assert run["valid"], run["checks"]
    seen = {"result_revision": run["result_revision"]}
    row(f"{method_id} at 100 Hz: end of the run to its result page", max(elapsed_s for _, elapsed_s in ends), "s", 1)
    row("  first PDF", seconds(stand.get, f"{address}/protocol.pdf?lang=zh"), "s", 1)
    later_s = max(seconds(stand.get, f"{address}/protocol.pdf?lang=ru") for _ in range(_REPEATS))
    row("  later ones, at most", later_s, "s", 1)
    row("  approval, in three languages", seconds(stand.post, f"{address}/approve", seen), "s")
    row("  issued PDF", seconds(stand.get, f"{address}/protocol.pdf"), "s", 1)
    row("  xlsx", seconds(stand.get, f"{address}/results.xlsx"), "s")
    row("  AIA file", seconds(stand.get, f"{address}/trace.cdf"), "s")
    row("  CSV file", seconds(stand.get, f"{address}/trace.csv"), "s")


def _sign_in(stand):
    account = {"name": "Ivanova", "password": "a long enough password"}
    stand.post("/api/v1/accounts", {**account, "role": "admin"})
    for _ in range(_REPEATS):
        with closing(stand.connect()) as connection:
            cookie = ask(connection, "/sign-in")[0].headers["Set-Cookie"].partition(";")[0]
        form = urlencode({**account, "_csrf": cookie.partition("=")[2]})
        headers = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": cookie}
        elapsed_s = seconds(stand.post, "/sign-in", form, headers)
    row("sign-in", elapsed_s, "s")


def main():
    with scratch() as folder:
        _starts(folder)
        with Workbench(folder) as bench:
            for method_id in (_LONGEST, _MOST_INJECTIONS):
                set_conditions(bench.lab, method_id, rate_hz=100)
                bench.calibrate(method_id)
            row("start to first page: serve, calibrated", _start_s(Stand.serve, folder), "s", 3)
            with Stand.serve(folder) as stand:
                stand.get("/")
                row("all processes, after the start", stand.peak_mb(), "MB")
                for method_id in (_LONGEST, _MOST_INJECTIONS):
                    _protocols(stand, bench, method_id)
                _sign_in(stand)
                for name in PROCESSES:
                    row(f"{name} process at its peak", stand.memory_mb(name, "VmHWM"), "MB")
                row("all processes at their peaks", stand.peak_mb(), "MB", 200)


if __name__ == "__main__":
    main()
