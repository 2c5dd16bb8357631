"""Pages and searches with many stored runs: `python -m tests.benchmarks.bench_history [RUNS ...]`."""

import os
import statistics
import sys
import time

from edge.realtime.journal.records import journal_path
from hal.mock.chromatograph import example_laboratory
from methods.standards import STANDARDS
from tests.benchmarks.stand import Stand, row, scratch, seconds
from tests.workbench import WHO, Workbench, sample_orders

_RUNS_A_DAY = 30
_RUNS_A_CALIBRATION = 100
_REPEATS = 5
_TARGET_MS = 200


def _real_runs(bench):
    """Every standard calibrated, with its controls and an approved sample."""
    for method_id in STANDARDS:
        bench.calibrate(method_id)
        for role, fields in example_laboratory(method_id).controls:
            bench.add({"method": method_id, "role": role, **fields})
        last = [bench.add(order) for order in sample_orders(method_id)][-1]
        bench.lab.issuing.approve(last.id, bench.result(last).number, WHO)


def _copy(database, table, where, shifted, **changed):
    """Each row that `where` finds, once for each `shift`, with the `shifted` columns moved on by it."""
    changed |= {column: f"{column} + shift" for column in shifted}
    columns = [one["name"] for one in database.execute(f"PRAGMA table_info({table})")]
    chosen = ", ".join(changed.get(column, column) for column in columns)
    database.execute(f"INSERT INTO {table} SELECT {chosen} FROM shifts CROSS JOIN {table} WHERE {where}")


def _multiply(store, count):
    """Copies of the real runs, as if recorded here over the years, without their protocols' files."""
    database, real = store.database, store.runs.newest().id
    real_entries = database.scalar("SELECT max(id) FROM audit")
    with database.transaction():
        database.execute("CREATE TEMP TABLE shifts (shift INTEGER)")
        for shift in range(real, count, real):
            database.execute("INSERT INTO shifts VALUES (?)", shift)
        _copy(
            database,
            "runs",
            f"id <= {real}",
            ("id", "group_id"),
            injected="1",
            key="key || '-' || shift",
            made_at=f"strftime('%Y-%m-%dT%H:%M:%S', made_at, '+' || (shift / {_RUNS_A_DAY}) || ' days')",
            protocol="iif(protocol = '', '', protocol || '-' || shift)",
        )
        _copy(database, "recordings", f"run_id <= {real}", ["run_id"])
        _copy(database, "run_revisions", f"run_id <= {real}", ["run_id"])
        _copy(database, "results", f"group_id <= {real}", ["group_id"])
        _copy(database, "audit", f"id <= {real_entries}", ["run_id"], id="NULL")
        every = real * max(1, round(_RUNS_A_CALIBRATION * len(STANDARDS) / real))
        version = f"version + shift / {real} * 10"
        body = f"json_set(body, '$.version', {version}, '$.since_run_id', json_extract(body, '$.since_run_id') + shift)"
        _copy(
            database, "calibrations", f"id <= {real} AND shift % {every} = 0", (), id="NULL", version=version, body=body
        )
    for (key,) in database.execute("SELECT key FROM runs WHERE id > ?", real):
        os.link(journal_path(store.folder, key.rpartition("-")[0]), journal_path(store.folder, key))
    database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()


def _searches():
    return {
        "history, first page": "/runs",
        "history, oldest page": "/runs?before=60",
        "search: a common name": "/runs?text=diesel",
        "search: a name that no run has": "/runs?text=kerosene",
        "search: the oldest protocol's number": "/runs?text=00001",
        "search: a status that no run has": "/runs?state=aborted",
        "search: a day that no run has": "/runs?first_day=2001-01-01&last_day=2001-01-01",
        "search: all of it, with no match": "/runs?text=e&method=d5917&state=invalid&first_day=2001-01-01",
        "search by the API, with no match": "/api/v1/runs?text=kerosene",
        "audit trail": "/settings/audit",
    }


def _pages(store):
    """Each for every standard."""

    def oldest(method_id, role):
        return store.database.scalar("SELECT min(id) FROM runs WHERE method = ? AND role = ?", method_id, role)

    def newest(method_id, role):
        return store.runs.latest(method_id, role, 1)[0].id

    pages = {
        "first page": "/?method={}".format,
        "calibration page": "/calibration?method={}".format,
        "quality page": "/quality?method={}".format,
        "page of the newest sample": lambda method_id: f"/runs/{newest(method_id, 'sample')}",
        "page of the oldest sample": lambda method_id: f"/runs/{oldest(method_id, 'sample')}",
        "page of a standard in no calibration": lambda method_id: f"/runs/{newest(method_id, 'standard')}",
        "trend of a sample": lambda method_id: f"/runs/{newest(method_id, 'sample')}/trend",
    }
    return {name: [address(method_id) for method_id in STANDARDS] for name, address in pages.items()}


def _median_ms(stand, address):
    return 1000 * statistics.median(seconds(stand.get, address) for _ in range(_REPEATS))


def measure(count):
    with scratch() as folder:
        with Workbench(folder) as bench:
            _real_runs(bench)
            _multiply(bench.lab.store, count)
            pages, database = _pages(bench.lab.store), bench.lab.store.database
            print(f"{bench.lab.store.runs.newest().id} runs, in a database of {database.size_bytes / 1e6:.0f} MB")
        started_s = time.perf_counter()
        with Stand.serve(folder) as stand:
            stand.get("/")
            row("start to first page", time.perf_counter() - started_s, "s", 3)
            for name, address in _searches().items():
                row(name, _median_ms(stand, address), "ms", _TARGET_MS)
            for name, addresses in pages.items():
                row(f"{name}, slowest standard", max(_median_ms(stand, one) for one in addresses), "ms")
            row("all processes at their peaks", stand.peak_mb(), "MB", 200)


if __name__ == "__main__":
    for runs in map(int, sys.argv[1:] or (10_000, 100_000)):
        measure(runs)
