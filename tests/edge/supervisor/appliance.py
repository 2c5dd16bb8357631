"""`peakpi serve` on the mock, as real processes."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

from edge.realtime.client import RealtimeClient
from edge.realtime.journal.reader import JournalTail, read_journal
from edge.realtime.journal.records import journal_path
from edge.store.store import Store
from hal.mock.remote import Remote
from tests.edge.realtime import rig
from tests.edge.realtime.waiting import eventually


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


class Appliance:
    def __init__(self, folder, speed=10, port=0, data="data", **options):
        text = rig.with_value(rig.ONE_OVEN, "data", f'"{data}"') + f"[web]\nport = {port}\n[mock]\nspeed = {speed}\n"
        self.config, self.data = rig.instrument_file(folder, text), folder / data
        self.log = folder / "log"
        # These tests start runs behind the web process's back, and it refuses journals with no database.
        Store(self.data).database.close()
        self.client = RealtimeClient(self.data, timeout_s=20)
        with self.log.open("w") as log:
            command = [sys.executable, "-P", "-m", "edge.cli", "serve", "--config", self.config]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True, **options)

    def __enter__(self):
        try:
            eventually(self.client.status)
        except BaseException:
            self.__exit__()
            raise
        self.mock = Remote(self.data / "mock")
        return self

    def __exit__(self, *_):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def child(self, module):
        def find():
            pid = self.process.pid
            for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
                with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                    if module in Path(f"/proc/{child}/cmdline").read_text().split("\0"):
                        return int(child)
            return None

        return eventually(find)

    def start_hot_run(self, length_s=3600):
        """Injected far below the setpoint, so that the heater stays fully on."""
        self.client.start(rig.plan(length_s=length_s, oven=190))
        self.client.inject()
        eventually(lambda: self.client.status().elapsed_s > 3 and self.mock.level(rig.OVEN))
        tail = JournalTail(journal_path(self.data, "run"))
        eventually(lambda: len(tail.poll()))

    def is_cold(self):
        return not self.mock.level(rig.OVEN) and not self.mock.level(rig.CONTACTOR)

    def journal(self):
        return read_journal(journal_path(self.data, "run"))
