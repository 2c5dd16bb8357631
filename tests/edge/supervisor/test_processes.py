import os
import signal
import socket
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from edge.realtime.client import RealtimeClient, Unreachable, read_line, socket_address
from edge.realtime.messages import Busy, Refused
from edge.supervisor.claims import claim_hardware
from methods.messages import InputError
from tests.edge.realtime import rig
from tests.edge.realtime.rig import plan, words
from tests.edge.realtime.waiting import eventually
from tests.edge.supervisor.appliance import Appliance, free_port, is_alive
from tests.support import peakpi


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_losing_the_realtime_process_cuts_the_heat_and_latches_a_fault(tmp_path, blow):
    with Appliance(tmp_path) as appliance:
        appliance.start_hot_run()
        boot_id = appliance.client.status().boot_id
        os.kill(appliance.child("edge.realtime"), blow)
        if blow == signal.SIGSTOP:
            time.sleep(0.3)
            assert not appliance.is_cold(), "a pin keeps its level"
            assert len({(time.sleep(0.013), appliance.mock.level(rig.HEARTBEAT)) for _ in range(20)}) == 1
        eventually(lambda: "the heaters are off" in appliance.log.read_text())
        assert appliance.is_cold()
        status = eventually(appliance.client.status)
        assert status.boot_id != boot_id and status.run_key is None
        assert "ended or froze while heating" in words(status.faults)
        assert appliance.journal().end is None and len(appliance.journal().trace) > 0
        assert appliance.client.acknowledge().zones[0].setpoint_c is None and appliance.is_cold()


def test_the_supervisor_drives_the_pins_low_even_if_no_new_process_can_start(tmp_path):
    with Appliance(tmp_path) as appliance:
        appliance.start_hot_run()
        (appliance.data / "gains.json").write_text('{"version": 99}')
        os.kill(appliance.child("edge.realtime"), signal.SIGKILL)
        eventually(lambda: appliance.log.read_text().count("newer PeakPi") > 1)
        assert appliance.is_cold()


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGHUP, signal.SIGTERM, signal.SIGINT], ids=lambda s: s.name)
def test_when_the_supervisor_goes_so_do_the_heat_and_its_children(tmp_path, blow):
    with Appliance(tmp_path) as appliance:
        appliance.start_hot_run()
        children = [appliance.child("edge.realtime"), appliance.child("web")]
        if blow == signal.SIGKILL:
            os.kill(children[0], signal.SIGSTOP)  # even a suspended one
        (os.killpg if blow in (signal.SIGHUP, signal.SIGINT) else os.kill)(appliance.process.pid, blow)
        assert appliance.process.wait(60) == (-blow if blow == signal.SIGKILL else 0)
        eventually(lambda: not any(map(is_alive, children)))
        assert appliance.is_cold() and "Traceback" not in appliance.log.read_text()
        assert appliance.journal().end is None and appliance.journal().trace.time_s[-1] > 2.5


def test_after_everything_is_killed_pins_low_cuts_the_heat_and_a_restart_leaves_it_off(tmp_path):
    with Appliance(tmp_path, speed=1) as appliance:
        appliance.start_hot_run()
        realtime, elapsed_s = appliance.child("edge.realtime"), appliance.client.status().elapsed_s
    eventually(lambda: not is_alive(realtime))
    assert not appliance.is_cold()
    assert appliance.journal().trace.time_s[-1] > elapsed_s - 2
    assert peakpi("pins-low", "--config", appliance.config).returncode == 0
    assert appliance.is_cold()
    with Appliance(tmp_path) as again:
        assert eventually(lambda: (status := again.client.status()).uptime_s > 2 and status).state == "idle"
        assert again.is_cold()


def test_a_run_outlives_a_frozen_and_a_killed_web_process(tmp_path):
    port = free_port()
    with Appliance(tmp_path, port=port) as appliance:
        appliance.start_hot_run(length_s=15)
        os.kill(web := appliance.child("web"), signal.SIGSTOP)
        os.killpg(appliance.process.pid, signal.SIGTSTP)  # Ctrl-Z must not suspend control
        eventually(lambda: appliance.client.status().elapsed_s > 8 or appliance.client.status().run_key is None)
        os.kill(web, signal.SIGKILL)
        eventually(lambda: appliance.client.status().run_key is None)
        journal = appliance.journal()
        assert (journal.end.outcome, len(journal.trace), np.isnan(journal.trace.signal).any()) == ("done", 151, False)
        eventually(lambda: "is restarting" in appliance.log.read_text())
        eventually(lambda: f":{port}/" in appliance.log.read_text().partition("is restarting")[2])
        assert urllib.request.urlopen(f"http://127.0.0.1:{port}/", timeout=60).status == 200


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """As under systemd, on a data folder deeper than a socket's path can be, from a folder with a rival `edge`."""
    folder = tmp_path_factory.mktemp("shared")
    (folder / "edge.py").write_text("raise SystemExit(1)")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(name := f"\0peakpi-test-{os.getpid()}")
        systemd.settimeout(60)
        environment = {**os.environ, "NOTIFY_SOCKET": "@" + name[1:]}
        with Appliance(folder, data="данные" * 20, env=environment, cwd=folder) as appliance:
            appliance.systemd = systemd
            yield appliance


def test_systemd_hears_ready_and_then_the_watchdog(shared):
    assert [shared.systemd.recv(100) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]


def test_neither_the_supervisor_nor_the_loop_loads_the_heavy_libraries(shared):
    for pid in (shared.process.pid, shared.child("edge.realtime")):
        loaded = Path(f"/proc/{pid}/maps").read_text()
        assert "msgspec" in loaded and not any(name in loaded for name in ("numpy", "sqlite", "markupsafe"))


def test_a_disk_that_blocks_costs_no_sample_and_no_tick(shared):
    """Opening a pipe that nobody reads blocks in the kernel, as a stalled card does."""
    earlier_bytes = shared.client.status().counters.journal_bytes
    shared.start_hot_run()
    eventually(lambda: shared.client.status().counters.journal_bytes > earlier_bytes)
    journal, kept, pipe = (shared.data / "runs" / name for name in ("run.journal", "kept", "pipe"))
    os.mkfifo(pipe)
    journal.rename(kept)
    os.link(pipe, journal)
    before = shared.client.status()
    after = eventually(lambda: (status := shared.client.status()).elapsed_s > before.elapsed_s + 12 and status)
    assert after.counters.ticks - before.counters.ticks == pytest.approx(10 * (after.uptime_s - before.uptime_s), abs=2)
    kept.replace(journal)
    os.close(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK))
    shared.client.heaters_off()
    eventually(lambda: shared.client.status().run_key is None)
    trace = shared.journal().trace
    assert trace.time_s[-1] > after.elapsed_s - 0.2 and np.isfinite(trace.signal).all()
    assert np.diff(trace.time_s) == pytest.approx(0.1, abs=0.005)


def test_of_many_starts_at_once_one_wins(shared):
    def start(number):
        try:
            return shared.client.start(plan(f"race{number}", length_s=3600)).run_key
        except Busy:
            return None

    with ThreadPoolExecutor(8) as pool:
        winners = list(filter(None, pool.map(start, range(8))))
    shared.client.stop()
    eventually(lambda: shared.client.status().run_key is None)
    assert len(winners) == 1
    assert [path.stem for path in (shared.data / "runs").glob("race*")] == winners


def test_a_refusal_crosses_the_socket_and_bad_clients_disturb_nothing(shared):
    boot_id = shared.client.status().boot_id
    with socket_address(shared.data) as address, socket.socket(socket.AF_UNIX) as silent:
        silent.connect(address)
        for nonsense in (b"\xff\n", b'{"command":{"type":"Melt"},"expires_s":0}\n', b"[" * 50_000 + b"\n"):
            with socket.socket(socket.AF_UNIX) as connection:
                connection.connect(address)
                connection.sendall(nonsense)
                assert b"did not understand" in read_line(connection)
        with pytest.raises(Refused, match="limit of 200") as refusal:
            shared.client.hold({"oven": 500})
    assert not isinstance(refusal.value, Busy) and shared.client.status().boot_id == boot_id


def test_a_command_whose_sender_gave_up_heats_nothing(shared):
    os.kill(realtime := shared.child("edge.realtime"), signal.SIGSTOP)
    try:
        with pytest.raises(Unreachable):
            RealtimeClient(shared.data, timeout_s=0.3).hold({"oven": 50})
    finally:
        os.kill(realtime, signal.SIGCONT)
    uptime_s = eventually(shared.client.status).uptime_s
    assert eventually(lambda: (s := shared.client.status()).uptime_s > uptime_s + 3 and s).zones[0].setpoint_c is None


def test_a_second_serve_on_the_same_data_is_refused(shared):
    shared.client.hold({"oven": 30})
    second = peakpi("serve", "--config", shared.config, timeout=60)
    assert (second.returncode, second.stderr.count("\n")) == (2, 1) and "another PeakPi" in second.stderr
    assert shared.mock.level(rig.CONTACTOR), "the first is undisturbed"
    shared.client.heaters_off()


def test_a_second_claim_on_the_same_hardware_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("edge.supervisor.claims._PATIENCE_S", 0)
    real = replace(rig.instrument(tmp_path), backend="blinka")
    (device := tmp_path / "spidev").touch()
    with claim_hardware(real, device), pytest.raises(InputError, match="using this hardware"):
        claim_hardware(replace(real, data=str(tmp_path / "other")), device).__enter__()
    with claim_hardware(real, device) as locks:
        assert locks


def test_a_port_in_use_is_one_clear_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        config = rig.instrument_file(tmp_path, rig.SIGNAL_ONLY + f"[web]\nport = {taken.getsockname()[1]}")
        result = peakpi("serve", "--config", config, timeout=60)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1) and "already in use" in result.stderr
