"""The real processes, started as a user starts them."""

import json
import os
import re
import signal
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import suppress
from pathlib import Path

from tests.support import PEAKPI

PATIENCE_S = 120


def wait_for(reached, what="the condition", patience_s=PATIENCE_S):
    deadline_s = time.monotonic() + patience_s
    while not (found := reached()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


class Appliance:
    """`with Appliance.demo(folder) as appliance:` serves at `appliance.url`."""

    def __init__(self, folder, command, **options):
        self.folder = Path(folder)
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        self._log = self.folder.with_name(f"{self.folder.name}.log")
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **options,
            )
        try:
            wait_for(lambda: self._addresses() or self.process.poll() is not None, "the address")
            assert self._addresses(), self.output
        except BaseException:
            self.close()
            raise

    @classmethod
    def demo(cls, folder, *flags, speed=1000, port=0, program=PEAKPI, **options):
        return cls(folder, [*program, "demo", "--data", folder, "--port", port, "--speed", speed, *flags], **options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    @property
    def output(self):
        return self._log.read_text()

    @property
    def url(self):
        return f"http://127.0.0.1:{self._addresses()[-1]}"

    def close(self):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(15)
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def api(self, path, body=None):
        """The status and the JSON, or the bytes of a download. With a body it is a POST."""
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}/api/v1{path}", data, {"Content-Type": "application/json"})
        try:
            response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=PATIENCE_S)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            is_json = response.headers.get_content_type() == "application/json"
            return response.status, json.load(response) if is_json else response.read()

    def finished(self, run_id):
        def ended():
            run = self.api(f"/runs/{run_id}")[1]
            return run["status"] not in ("waiting", "running") and run

        return wait_for(ended, f"run {run_id}")

    def _addresses(self):
        return re.findall(r"PeakPi is at http://\S+:(\d+)/", self.output)
