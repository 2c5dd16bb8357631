import errno
import json
import os
import threading
import time

import numpy as np
import pytest

from edge.realtime.files import write_atomically
from edge.realtime.journal import writer
from edge.realtime.messages import Busy, Refused
from methods.messages import InputError
from tests import simulation as simulation_module
from tests.edge.realtime import rig
from tests.edge.realtime.rig import in_state, instrument, journal_of, plan, words
from tests.edge.realtime.waiting import eventually
from tests.simulation import Simulation


def failing(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.fixture
def running(simulate, monkeypatch):
    monkeypatch.setattr(simulation_module, "_DISK_PATIENCE_S", 0.0)
    monkeypatch.setattr(writer, "_SYNC_EVERY_S", 0.02)
    simulation = simulate()
    simulation.start(plan(length_s=30, oven=30))
    simulation.run_until(in_state("running"))
    eventually(lambda: simulation.status().counters.journal_bytes)
    return simulation


def assert_whole(simulation):
    eventually(lambda: simulation.status().run_key is None)
    journal = journal_of(simulation)
    assert (journal.end.outcome, journal.damaged, len(journal.trace)) == ("done", False, 301)
    assert not np.isnan(journal.trace.signal).any()
    assert simulation.status().warnings == ()


def test_the_loop_goes_on_while_the_disk_stalls(running, monkeypatch):
    stalled, released = threading.Event(), threading.Event()
    monkeypatch.setattr(os, "fsync", lambda _: (stalled.set(), released.wait(60)))
    running.run_for(1)
    assert stalled.wait(30)
    ticks = running.status().counters.ticks
    status = running.run_for(40)
    assert (status.state, status.run_key, status.counters.ticks - ticks) == ("idle", "run", pytest.approx(400, abs=1))
    running.backend.set_fault("emergency_stop", "active", 0.2)
    assert running.run_for(0.2).state == "fault" and not running.backend.level(rig.CONTACTOR)
    released.set()
    assert_whole(running)


@pytest.mark.parametrize(("call", "code"), [("pwrite", errno.ENOSPC), ("open", errno.EROFS), ("fsync", errno.EIO)])
def test_a_failing_disk_is_reported_and_the_run_is_saved_when_it_recovers(running, monkeypatch, call, code):
    with monkeypatch.context() as patch:
        patch.setattr(os, call, failing(code))
        running.run_for(10)
        eventually(lambda: f"The disk cannot be written ({os.strerror(code)})" in words(running.status().warnings))
        status = running.run_for(30)
        assert (status.state, status.run_key, status.zones[0].stable) == ("idle", "run", True)
        with pytest.raises(Refused if call == "open" else Busy, match="disk"):
            running.start(plan("next"))
    assert_whole(running)


def test_a_write_that_the_disk_cuts_short_is_completed(running, monkeypatch):
    pwrite = os.pwrite
    monkeypatch.setattr(os, "pwrite", lambda descriptor, data, offset: pwrite(descriptor, data[:100], offset))
    running.run_for(31)
    assert_whole(running)


def test_memory_for_a_failed_disk_is_bounded_and_the_loss_is_recorded(running, monkeypatch):
    monkeypatch.setattr(writer, "_MAX_BACKLOG_BYTES", 500)
    with monkeypatch.context() as patch:
        patch.setattr(os, "pwrite", failing(errno.ENOSPC))
        running.run_for(5)
        eventually(lambda: "being lost" in words(running.status().warnings))
        running.run_for(30)
        time.sleep(0.2)
    eventually(lambda: running.status().run_key is None)
    end = journal_of(running).end
    assert end.outcome == "aborted" and "disk" in str(end.reason)


def test_a_nearly_full_disk_refuses_a_run(simulate, monkeypatch):
    simulation = simulate()
    monkeypatch.setattr(os, "statvfs", lambda _: os.statvfs_result((4096, 1000, 0, 0, 30_000, 0, 0, 0, 0, 255)))
    with pytest.raises(Refused, match="nearly full: 30 MB are free"):
        simulation.start(plan(oven=40))
    assert simulation.status().zones[0].setpoint_c is None


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    write_atomically(path := tmp_path / "gains.json", b"old")
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(OSError):
        write_atomically(path, b"new")
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("gains.json", b"old")]


def test_damaged_state_is_reported_and_newer_state_is_refused(tmp_path):
    (data := tmp_path / "data").mkdir()
    (data / "gains.json").write_text('{"version": 1, "zones": {"oven": {"kp": -1}}}')
    (data / "faults.json").write_bytes(bytes(40))
    with Simulation(instrument(tmp_path)) as simulation:
        status = simulation.status()
    assert "gains are unreadable" in words(status.warnings) and "record is unreadable" in words(status.faults)
    (data / "gains.json").write_text('{"version": 2}')
    with pytest.raises(InputError, match="newer PeakPi"):
        Simulation(instrument(tmp_path))


def test_autotune_saves_gains_that_the_next_start_uses(tmp_path):
    """The file's figures are those of a zone four times quicker, so its gains are too weak."""

    def settling_s(simulation):
        simulation.hold({"oven": 60})
        return simulation.run_until(lambda status: status.zones[0].stable).uptime_s

    mistuned = instrument(tmp_path, rig.ONE_OVEN + "rate_c_s = 2\nlag_s = 30\n")
    with Simulation(mistuned) as simulation:
        before_s = settling_s(simulation)
        assert simulation.autotune("oven", 80).autotune.state == "running"
        with pytest.raises(Busy, match="Autotune"):
            simulation.start(plan())
        status = simulation.run_until(lambda status: status.autotune.state != "running")
        assert (status.autotune.state, simulation.run_for(1).zones[0].setpoint_c) == ("done", None)
    saved = json.loads((tmp_path / "data" / "gains.json").read_text())
    assert saved["zones"]["oven"]["rate_c_s"] == pytest.approx(1200 / 2000, rel=0.3)  # watts over joules a kelvin
    with Simulation(mistuned) as simulation:
        assert settling_s(simulation) < 0.7 * before_s


def test_a_refused_or_stopped_autotune_saves_nothing(tmp_path):
    with Simulation(instrument(tmp_path)) as simulation:
        for zone, target_c, reason in [("kiln", 80, "Heated zones: oven"), ("oven", 190, "from 25 to 185 °C")]:
            with pytest.raises(Refused, match=reason):
                simulation.autotune(zone, target_c)
        simulation.autotune("oven", 80)
        simulation.run_for(20)
        assert simulation.stop().autotune.state == "failed"
        simulation.run_for(0.2)
        assert not simulation.backend.level(rig.CONTACTOR)
    assert not (tmp_path / "data" / "gains.json").exists()
