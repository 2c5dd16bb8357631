"""One appliance, as real processes: its web process fails, its clock jumps, and people get in each other's way."""

import io
import os
import signal
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest

from edge.lab.restoring import restore
from edge.lab.verifying import verify
from edge.realtime.journal.reader import read_journal
from tests.appliance import wait_for
from tests.faults.records import assert_no_sample_is_lost, journal
from tests.faults.van import HOT, ORDER

YEAR_S = 365.25 * 86400
UNSET = "a clock that had not been set"


def at_once(*calls):
    barrier = threading.Barrier(len(calls))

    def call_with_the_others(call):
        barrier.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(call_with_the_others, calls))


def run_ids(van):
    return [run["id"] for run in van.ok("/runs")["runs"]][::-1]


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_a_run_that_ends_while_the_web_process_is_away_has_its_result_afterwards(van, blow):
    run_id, web_pid, starts = van.inject(), van.web_pid, len(van.ports)
    van.run_on(1)
    os.kill(web_pid, blow)
    van.run_on(2)
    assert van.heating
    van.realtime.finish()
    if blow == signal.SIGSTOP:
        wait_for(lambda: van.realtime.status().run_key is None)
        os.kill(web_pid, signal.SIGCONT)
    else:
        wait_for(lambda: len(van.ports) > starts, "a new web process")
    # The history, unlike the run's own address, does not make the records catch up.
    wait_for(lambda: van.ok("/runs")["runs"][0]["status"] == "done", "the run to be entered unasked")
    run = van.ok(f"/runs/{run_id}")
    assert (run["result_revision"], set(run["results"]) >= {"first", "second"}, run["points"] >= 300) == (1, True, True)
    assert_no_sample_is_lost(van, run_id)


def test_during_a_run_a_backup_and_a_check_work_and_a_second_serve_or_a_restore_does_not(van, tmp_path):
    run_id, backup = van.inject(), tmp_path / "backup.zip"
    van.run_on(6)
    backup.write_bytes(van.ok("/backup.zip"))
    commands = ("serve",), ("restore", backup), ("recover",), ("verify",), ("backup", tmp_path / "other.zip")
    done = at_once(*(lambda words=words: van.peakpi(*words) for words in commands))
    assert [one.returncode for one in done] == [2, 2, 2, 0, 0]
    assert all("another PeakPi is using this data folder" in one.stderr for one in done[:3])
    assert van.ok("/status")["run"] == run_id and van.heating
    van.ok(f"/runs/{run_id}/stop", {})
    assert van.ended(run_id)["status"] == "aborted"
    assert_no_sample_is_lost(van, run_id)

    assert zipfile.ZipFile(io.BytesIO(backup.read_bytes())).testzip() is None
    restore(backup, tmp_path / "data", "Li")
    assert verify(tmp_path / "data").problems == []
    assert len(read_journal(journal(tmp_path / "data", run_id)).trace) > 0
    assert not list(van.data.glob(".peakpi-*"))


def test_a_double_click_and_a_second_operator_start_one_run(van):
    before = run_ids(van)
    click = lambda browser: van.submit("/start", {**ORDER, "_once": browser}, browser)  # noqa: E731
    first, again, other, *programs = at_once(
        lambda: click("a"), lambda: click("a"), lambda: click("b"), *[lambda: van.api("/runs", ORDER)[0]] * 3
    )
    (run_id,) = set(run_ids(van)) - set(before)
    winners = [first == f"/runs/{run_id}", other == f"/runs/{run_id}", *(status == 201 for status in programs)]
    assert (first, sum(winners), set(programs) <= {201, 409}) == (again, 1, True)
    assert all("A run is under way" in van.page("/", one) for one, won in zip("ab", winners, strict=False) if not won)
    assert len(list(van.data.glob("runs/*.journal"))) <= len(before) + 1
    van.ok(f"/runs/{run_id}/stop", {})
    van.ended(run_id)


def test_of_two_corrections_at_once_one_is_saved_and_the_other_given_back(van):
    path = f"/runs/{van.import_run()[1]['id']}"

    def correct(browser, revision):
        form = {"sample": f"by {browser}", "reason": "mistyped", "_revision": revision, "_form": "entries"}
        van.submit(f"{path}/entries", {**form, "_once": browser}, browser, on=path)

    at_once(lambda: correct("a", 1), lambda: correct("b", 1))
    run = van.ok(f"{path}")
    loser = {"by a": "b", "by b": "a"}[run["sample"]]
    page = van.page(path, loser)
    assert (run["revision"], "changed this run while you were" in page, f'value="by {loser}"' in page) == (
        2,
        True,
        True,
    )

    at_once(lambda: correct(loser, 2), lambda: correct(loser, 2))
    assert [van.ok(path)[key] for key in ("revision", "sample")] == [3, f"by {loser}"]


def test_two_approvals_at_once_issue_one_protocol(van):
    path = f"/runs/{van.import_run()[1]['id']}"
    statuses = at_once(*[lambda: van.api(f"{path}/approve", {"result_revision": 1})[0]] * 3)
    assert (sorted(statuses), len(van.ok(path)["protocols"])) == ([201, 409, 409], 1)


def confirm_clock(van):
    """To what it shows, so that nothing is set."""
    assert van.api("/clock", {"now": van.ok("/clock")["now"]}, "PUT")[1]["clock_set"]


def draft(van, run_id):
    return van.ok(f"/runs/{run_id}/protocol.html").decode()


def test_a_program_and_a_sequence_take_no_notice_of_the_date(van):
    ramp = {
        "zones": [{"zone": "oven", "start_c": 60}],
        "ramps": [{"zone": "oven", "rate_c_min": 60, "to_c": 66}],
        "length_s": 8,
    }
    van.ok("/methods", {**HOT, "id": "ramp", **ramp})
    van.api("/sequence/options", {"pause_on_failure": False, "repeat_every_min": 600}, "PUT")
    van.ok("/sequence/items", {"items": [{"method": "ramp", "sample": name} for name in "abc"]})
    confirm_clock(van)
    van.ok("/sequence/start", {})
    made = []
    for years in (0, 20, -50):
        made.append(wait_for(lambda: (run_id := van.ok("/status")["run"]) not in made and run_id))
        van.ok(f"/runs/{made[-1]}/inject", {})
        van.order("clock", years * YEAR_S)
        assert van.ended(made[-1])["status"] == "done"
    van.order("clock", 30 * YEAR_S)

    for run_id in made:
        assert_no_sample_is_lost(van, run_id)
        recorded = read_journal(journal(van.data, run_id))
        oven = recorded.temperatures["oven"]
        assert recorded.trace.time_s[-1] == pytest.approx(8, abs=0.02)
        assert oven.setpoint_c == pytest.approx(np.minimum(60 + oven.time_s, 66), abs=0.5)
    assert [UNSET in draft(van, run_id) for run_id in (made[0], made[2])] == [False, True]
    # The next round is ten hours away, although the date has gone on by decades.
    assert (run_ids(van)[-3:], van.ok("/status")["run"], van.ok("/sequence")["state"]) == (made, None, "running")
    van.ok("/sequence/clear", {})
    assert verify(van.data).problems == []


def test_a_protocol_says_so_if_any_of_its_dates_came_from_a_clock_that_had_jumped(van):
    van.order("clock", 0)
    confirm_clock(van)
    sure = van.import_run()[1]["id"]
    waiting = van.ok("/runs", ORDER)["id"]
    van.order("clock", -50 * YEAR_S)
    van.ok(f"/runs/{waiting}/inject", {})
    van.run_on(1)
    van.ok(f"/runs/{waiting}/finish", {})
    assert datetime.fromisoformat(van.ended(waiting)["made_at"]).year < datetime.now().year - 40
    assert (van.ok("/status")["clock_set"], "The clock is not set" in van.page("/")) == (False, True)
    assert UNSET not in draft(van, sure)
    van.ok(f"/runs/{sure}/approve", {"result_revision": 1})

    van.order("clock", 0)
    confirm_clock(van)
    assert UNSET in draft(van, sure)
    assert UNSET in draft(van, waiting)
