"""Kills the whole appliance at seeded moments, and checks what it has when it is back.

    python -m tests.faults.power_cuts [FIRST_SEED LAST_SEED]

A seed is one data folder's life, cut ten times; seeds 0 to 19 make the 200 cuts. The seed fixes each cut's delay, or
the SQL statement that it comes before.
"""

import http.client
import itertools
import shutil
import sqlite3
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from random import Random

from edge.lab.verifying import verify
from edge.realtime.client import Unreachable
from edge.realtime.journal.records import journal_path
from edge.store.folder import journal_keys
from edge.store.store import DATABASE_NAME
from tests.appliance import wait_for
from tests.faults import tails
from tests.faults.van import HOT, ORDER, Van

LIFE = ("first start", "run", "save", "approval", "sequence", "run", "end of run", "import", "approval", "migration")
MOST_LOST_S = 2.0
# How long, and how many statements, each activity may go on before the cut. A run's own have no SQL.
_SPANS = {
    "first start": (1.5, 35),
    "run": (4.0, 0),
    "end of run": (1.0, 70),
    "save": (0.3, 60),
    "approval": (1.5, 130),
    "import": (0.3, 70),
    "sequence": (2.5, 200),
    "migration": (0, 20),
}


class Life:
    def __init__(self, van, seed):
        self.van, self.random, self.tally = van, Random(seed), Counter()
        self.most_lost_s = 0.0
        self._promises = []  # what has been acknowledged, in order: each a function that says whether it still holds
        self._finished = {}
        self._last_status = None
        self._edited_id = None

    def cut(self, moment):
        van, booting = self.van, moment in ("first start", "migration")
        seconds, statements = _SPANS[moment]
        self._last_status = None
        if moment == "migration":
            van.kill()
            van.order("migration", "")
        if statements and (not seconds or self.random.random() < 0.5):
            van.order("fuse", self.random.randint(1, statements))
            delay_s = 120.0
        else:
            delay_s = self.random.uniform(0, seconds)
        if booting:
            van.launch()
        cutter = threading.Thread(target=self._cut_after, args=(delay_s, booting))
        cutter.start()
        try:
            with suppress(ConnectionError, http.client.HTTPException):
                if not booting:
                    getattr(self, f"_{moment.replace(' ', '_')}")()
        except (AssertionError, Unreachable) as error:
            # The realtime process may be seen dead a moment before the web process dies too.
            cutter.join(1.0)
            assert not cutter.is_alive() and ("503" in str(error) or isinstance(error, Unreachable)), error
        finally:
            cutter.join()
        van.order("fuse")
        self.tally[moment] += 1
        self._spoil_tails()
        van.start()
        self._check(moment)
        if moment == "first start":
            van.ok("/methods", HOT)
            self._edited_id = van.import_run()[1]["id"]
            van.ok("/sequence/clear", {})

    def _cut_after(self, delay_s, booting):
        deadline_s = time.monotonic() + delay_s
        while self.van.process.poll() is None and (left_s := deadline_s - time.monotonic()) > 0:
            if booting and self.van.ports:
                break
            time.sleep(min(0.03, left_s))
            with suppress(Unreachable):
                self._last_status = self.van.realtime.status()
        self.van.kill()

    def _run(self):
        self._promise_run(self.van.inject())

    def _end_of_run(self):
        while True:
            self._promise_run(run_id := self.van.inject())
            self._finish(run_id)

    def _finish(self, run_id):
        self.van.run_on(0.2)
        self.van.ok(f"/runs/{run_id}/finish", {})
        self._remember(self.van.ended(run_id))

    def _import(self):
        while True:
            status, created = self.van.import_run()
            assert status == 201, (status, created)
            self._promise_run(created["id"])

    def _save(self):
        while True:
            self._correct()

    def _correct(self):
        van, path = self.van, f"/runs/{self._edited_id}"
        seen = van.ok(path)["revision"]
        change = {"fields": {"sample": f"Lot {seen + 1}"}, "edits": [{"kind": "split", "time_s": 4 + seen / 1000}]}
        saved = van.ok(f"{path}/correct", {"revision": seen, "reason": "mistyped", **change})
        self._promises.append(lambda: van.ok(path)["revision"] > seen)
        return saved

    def _approval(self):
        van = self.van
        while True:
            seen = self._correct()["result_revision"]
            issued = van.ok(f"/runs/{self._edited_id}/approve", {"result_revision": seen})
            self._promises.append(lambda issued=issued: issued in van.ok(f"/runs/{self._edited_id}")["protocols"])

    def _sequence(self):
        van = self.van
        van.api("/sequence/options", {"pause_on_failure": False}, "PUT")
        ids = van.ok("/sequence/items", {"items": [ORDER] * 20})["ids"]
        self._promises.append(lambda: set(ids) <= {item["id"] for item in van.ok("/sequence")["items"]})
        van.ok("/sequence/start", {})
        while True:
            run_id = wait_for(lambda: van.ok("/status")["run"], "the sequence's next run")
            van.ok(f"/runs/{run_id}/inject", {})
            self._finish(run_id)

    def _promise_run(self, run_id):
        self._promises.append(lambda: self.van.api(f"/runs/{run_id}")[0] == 200)

    def _remember(self, run):
        if run["status"] == "done":
            self._finished.setdefault(run["id"], (run["sha256"], run["points"]))

    def _spoil_tails(self):
        van, key = self.van, self._last_status and self._last_status.run_key
        if key and self.random.random() < 0.75 and tails.spoil_journal(journal_path(van.data, key), self.random):
            self.tally["with the journal's tail spoilt"] += 1
        if self.random.random() < 0.5:
            self.tally["with the log's tail spoilt"] += 1
            if tails.spoil_log(van.data / DATABASE_NAME, self.random):
                # As if the cut had come during that commit, before its answer.
                self.tally["with the last commit torn"] += 1
                del self._promises[-1:]
        if self._last_status and van.heating:
            self.tally["with a heater on"] += 1

    def _check(self, moment):
        van = self.van
        wait_for(self._settled, "the records to catch up")
        status = van.ok("/status")
        assert (status["state"], status["run"], van.heating) == ("idle", None, False), status
        assert all(zone["setpoint_c"] is None for zone in status["zones"])
        assert all(holds() for holds in self._promises), "something that had been acknowledged is gone"
        self._check_runs()
        self._check_cut_run()
        if moment == "migration":
            assert self._rows("SELECT count(*) FROM migrated UNION ALL SELECT * FROM pragma_user_version") == [
                (12,),
                (2,),
            ]
            verified = van.peakpi("verify")
            assert verified.returncode == 0, verified.stdout + verified.stderr
        else:
            assert verify(van.data).problems == []
        assert "Traceback" not in van.output, van.output

    def _settled(self):
        entered = dict(self._rows("SELECT key, status FROM runs"))
        # One that was cut before its header was written holds nothing to enter.
        journals = {key for key in journal_keys(self.van.data) if journal_path(self.van.data, key).stat().st_size}
        closed = not {"waiting", "running"} & set(entered.values())
        return closed and journals <= set(entered) and self.van.ok("/sequence")["state"] != "running"

    def _check_runs(self):
        van = self.van
        runs = {run_id: van.ok(f"/runs/{run_id}") for (run_id,) in self._rows("SELECT id FROM runs")}
        for run_id, recorded in self._finished.items():
            assert (runs[run_id]["status"], runs[run_id]["sha256"], runs[run_id]["points"]) == ("done", *recorded)
        for run in runs.values():
            self._remember(run)
            # A correction and its result are one change.
            assert run["result_revision"] == (run["revision"] if run["status"] == "done" else None), run
        serials = [serial for (serial,) in self._rows("SELECT serial FROM protocols ORDER BY 1")]
        assert serials == list(range(1, len(serials) + 1))
        wait_for(
            lambda: all(runs[item["run"]]["status"] == "done" for item in van.ok("/sequence")["items"] if item["run"]),
            "the sequence's cut run to be queued again",
        )

    def _check_cut_run(self):
        van, status = self.van, self._last_status
        if not status or not status.run_key:
            return
        found = self._rows("SELECT id, status FROM runs WHERE key = ?", status.run_key)
        if not found and not status.elapsed_s:
            return
        ((run_id, outcome),) = found
        assert f"/runs/{run_id}" in van.page(f"/runs/{run_id}")
        if outcome == "done":  # its end reached the disk after all
            assert journal_path(van.data, status.run_key).read_bytes().count(b'"outcome":"done"') == 1
            return
        assert outcome == "interrupted"
        self.tally["runs interrupted"] += 1
        times_s = van.times_s(run_id) if van.ok(f"/runs/{run_id}")["points"] else [0.0]
        # Sound records may follow a spoilt one, but the loss counts from the first gap.
        gaps_s = (earlier for earlier, later in itertools.pairwise([0.0, *times_s]) if later - earlier > 0.015)
        lost_s = status.elapsed_s - next(gaps_s, times_s[-1])
        self.most_lost_s = max(self.most_lost_s, lost_s)
        assert lost_s <= MOST_LOST_S
        if len(times_s) > 1:
            assert van.ok(f"/runs/{run_id}/trace.cdf").startswith(b"CDF")
            assert len(van.request("GET", f"/live/runs/{run_id}/samples")[1]) == 16 * len(times_s)

    def _rows(self, sql, *values):
        with closing(sqlite3.connect(f"{(self.van.data / DATABASE_NAME).as_uri()}?mode=ro", uri=True)) as database:
            return database.execute(sql, values).fetchall()


def live(place, seed, moments=LIFE):
    with Van(place) as van:
        life = Life(van, seed)
        for number, moment in enumerate(moments, 1):
            try:
                life.cut(moment)
            except AssertionError as error:
                error.add_note(f"Seed {seed}, cut {number} ({moment}), in {place}. The appliance said:\n{van.output}")
                raise
    return life.tally, life.most_lost_s


def _live_in_scratch(seed):
    """A folder in which something failed is kept."""
    place = Path(tempfile.mkdtemp(prefix=f"power-cuts-{seed}-"))
    found = live(place, seed)
    shutil.rmtree(place)
    return found


def main(first=0, last=19):
    seeds = range(first, last + 1)
    total, most_lost_s, failures = Counter(), 0.0, 0
    with ProcessPoolExecutor(3) as pool:
        for seed, future in [(seed, pool.submit(_live_in_scratch, seed)) for seed in seeds]:
            if error := future.exception():
                failures += 1
                traceback.print_exception(error)
                continue
            tally, lost_s = future.result()
            total, most_lost_s = total + tally, max(most_lost_s, lost_s)
            print(f"seed {seed}: whole", flush=True)
    for what, count in sorted(total.items(), key=lambda item: item[0] not in LIFE):
        print(f"{what:32}{count:5}")
    print(f"most lost of a run: {most_lost_s:.2f} s; lives that failed: {failures} of {len(seeds)}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
