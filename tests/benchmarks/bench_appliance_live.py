"""A run at 100 Hz with four zones, five viewers and PDFs: `python -m tests.benchmarks.bench_appliance_live [MIN]`."""

import itertools
import json
import multiprocessing
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import numpy as np

from edge.i18n import LANGUAGES
from edge.realtime.client import RealtimeClient
from edge.realtime.journal.reader import read_journal
from tests.benchmarks.stand import PROCESSES, Stand, ask, on_the_appliances_core, row, scratch, seconds, set_conditions
from tests.workbench import Workbench, sample_orders

_METHOD = "en1601"
_VIEWERS = 5
# As in web/static/run.js and page.js.
_SAMPLES_S, _PROGRESS_S, _STATE_S = 0.15, 0.5, 0.7
_PDF_EVERY_S = 2.0
_IDLE_S = 20
_PERIOD_S = 0.01


def _witness(pauses):
    """It outranks every program on the appliance's core, so only the kernel or the machine's host can delay it."""
    on_the_appliances_core()
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(99))
    before = time.time()
    while True:
        time.sleep(0.002)
        if (now := time.time()) - before > _PERIOD_S * 0.7:
            pauses.put((before, now))
        before = now


@contextmanager
def _machine_pauses(allowed):
    """Fills a list with the times from and until which the core stood still."""
    pauses, found = multiprocessing.SimpleQueue(), []
    witness = multiprocessing.Process(target=_witness, args=(pauses,), daemon=True)
    if allowed:
        witness.start()
    yield found
    if allowed:
        witness.kill()
    while not pauses.empty():
        found.append(pauses.get())


class _Audience:
    def __init__(self, stand, run_id, finished_id):
        self._stand, self._run_id, self._finished_id = stand, run_id, finished_id
        self._ended = threading.Event()
        self.arrivals = []  # when a viewer got new samples, and the oldest one's time in the run
        self.pdfs_s = []
        self.results_at = []

    def attend(self):
        with ThreadPoolExecutor(3 * _VIEWERS + 1) as pool:
            loops = [self._print, *[self._samples, self._progress, self._state] * _VIEWERS]
            for loop in [pool.submit(self._until_any_ends, loop) for loop in loops]:
                loop.result()

    def _until_any_ends(self, loop):
        with closing(self._stand.connect()) as connection:
            try:
                loop(connection)
            finally:
                self._ended.set()

    def _samples(self, connection):
        since = 0
        while not self._ended.wait(_SAMPLES_S):
            response, content = ask(connection, f"/live/runs/{self._run_id}/samples?since={since}")
            since = int(response.headers["X-Next"])
            if content:
                self.arrivals.append((time.time(), np.frombuffer(content)[0]))

    def _progress(self, connection):
        while not json.loads(ask(connection, f"/live/runs/{self._run_id}")[1])["ended"]:
            time.sleep(_PROGRESS_S)
        self._ended.set()
        self._stand.open_run(self._run_id)
        self.results_at.append(time.time())

    def _state(self, connection):
        while not self._ended.wait(_STATE_S):
            ask(connection, "/live/state")

    def _print(self, connection):
        for language in itertools.cycle(LANGUAGES):
            if self._ended.wait(_PDF_EVERY_S):
                return
            self.pdfs_s.append(
                seconds(ask, connection, f"/api/v1/runs/{self._finished_id}/protocol.pdf?lang={language}")
            )


def _prepare(folder, length_s):
    with Workbench(folder) as bench:
        set_conditions(bench.lab, _METHOD, rate_hz=100)
        bench.calibrate(_METHOD)
        finished = bench.add(sample_orders(_METHOD)[0])
        set_conditions(bench.lab, _METHOD, length_s=length_s)
    return finished.id


@contextmanager
def _usage(stand, state):
    def totals():
        return np.array([time.monotonic(), stand.written_mb(), *map(stand.cpu_s, PROCESSES)])

    before = totals()
    yield
    elapsed_s, written_mb, *cpus_s = totals() - before
    for name, cpu_s in zip(PROCESSES, cpus_s, strict=True):
        row(f"{state}: {name} process, of a core", 100 * cpu_s / elapsed_s, "%", 10 if name == "realtime" else None)
    row(f"{state}: written to disk", 3600 * written_mb / elapsed_s, "MB/h")


def _report_samples(journal, pauses):
    lost_at = journal.injection.wall_time + journal.trace.time_s[np.isnan(journal.trace.signal)]
    row("samples", len(journal.trace))
    row("samples lost", len(lost_at), target=1)
    row("times that the machine itself stood still for 5 ms or more", len(pauses))
    row("  the longest", 1000 * max((until - since for since, until in pauses), default=0), "ms")
    # A sample's time is the middle of its conversion. It can be read for one period after that conversion's end.
    ready_at = lost_at + _PERIOD_S / 2
    row("  samples lost in them", sum(any(a - _PERIOD_S < at < b for a, b in pauses) for at in ready_at.tolist()))


def _report_audience(journal, audience):
    delays_s = [at - journal.injection.wall_time - time_s for at, time_s in audience.arrivals]
    row("sample to viewer, oldest of each answer: median", np.median(delays_s), "s")
    row("  99th percentile", np.percentile(delays_s, 99), "s", 0.5)
    row("  longest", max(delays_s), "s", 0.5)
    row("end of the run to its result page: first viewer", min(audience.results_at) - journal.end.wall_time, "s", 1)
    row("  last viewer", max(audience.results_at) - journal.end.wall_time, "s", 1)
    row("PDF meanwhile: first", audience.pdfs_s[0], "s", 1)
    row(f"  longest of {len(audience.pdfs_s) - 1} more", max(audience.pdfs_s[1:]), "s", 1)


def main(minutes=10.0):
    with scratch() as folder:
        finished_id = _prepare(folder, 60 * minutes)
        with Stand.serve(folder) as stand:
            has_priority = os.sched_getscheduler(stand.pid("realtime")) == os.SCHED_FIFO
            print("with real-time priority" if has_priority else "WITHOUT the real-time priority that the service has")
            with _machine_pauses(has_priority and os.geteuid() == 0) as pauses:
                stand.get("/")
                with _usage(stand, "idle"):
                    time.sleep(_IDLE_S)
                run_id = json.loads(stand.post("/api/v1/runs", sample_orders(_METHOD)[0]))["id"]
                # At once, with the zones still heating: getting ready would take as long as the run.
                stand.post(f"/api/v1/runs/{run_id}/inject")
                audience = _Audience(stand, run_id, finished_id)
                with _usage(stand, "running"):
                    audience.attend()
            journal, counters = (
                read_journal(max(folder.glob("runs/*.journal"))),
                RealtimeClient(folder).status().counters,
            )
            assert journal.end.outcome == "done", journal.end
            _report_samples(journal, pauses)
            row("control tick late: 99th percentile", counters.tick_late_p99_ms, "ms", 10)
            row("  longest", counters.tick_late_max_ms, "ms")
            _report_audience(journal, audience)
            row("journal", 60 / minutes * counters.journal_bytes / 1e6, "MB/h")
            row("realtime process at its peak", stand.memory_mb("realtime", "VmHWM"), "MB", 40)
            row("all processes at their peaks", stand.peak_mb(), "MB", 200)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
