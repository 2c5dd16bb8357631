"""`peakpi serve` on one simulated oven, as real processes, with the means to maltreat it."""

import http.client
import json
import os
import re
import signal
import subprocess
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from edge.formats.csv_writer import write_csv
from edge.realtime.client import RealtimeClient
from hal.mock.remote import Remote
from methods.trace import Trace
from tests.appliance import PATIENCE_S, wait_for
from tests.edge.realtime import rig
from tests.support import PEAKPI, ROOT

# Injected by command, far below the setpoint, so that the heater is fully on throughout.
HOT = {
    "id": "hot",
    "title": "Hot",
    "quantitation": "area_percent",
    "length_s": 600,
    "rate_hz": 100,
    "compounds": [{"key": "first", "retention_s": 2}, {"key": "second", "retention_s": 4}],
    "zones": [{"zone": "oven", "start_c": 190}],
}
ORDER = {"method": "hot", "sample": "Lot 1"}


def two_peaks(length_s=8.0):
    """Areas 1 : 3."""
    time_s = np.arange(0, length_s, 0.02)
    signal = sum(height * np.exp(-0.5 * ((time_s - at_s) / 0.1) ** 2) for at_s, height in ((2, 10), (4, 30)))
    return Trace(time_s, signal + np.random.default_rng(0).normal(0, 0.002, len(time_s)), "mV", simulated=True)


class Van:
    """`with Van(place) as van:` gives it switched off; `start` returns when it serves."""

    def __init__(self, place, speed=1, data=None):
        self.data, self._orders, self._log = data or place / "data", place / "orders", place / "log"
        self._orders.mkdir(parents=True, exist_ok=True)
        text = f"{rig.ONE_OVEN}[web]\nport = 0\n[mock]\nspeed = {speed}\nauto_inject = false\n"
        self.config = rig.instrument_file(place, rig.with_value(text, "data", json.dumps(str(self.data))))
        self.realtime = RealtimeClient(self.data, timeout_s=20)
        search_path = os.pathsep.join(map(str, (Path(__file__).with_name("hooks"), ROOT)))
        self._environment = {**os.environ, "TAMPERING": str(self._orders), "PYTHONPATH": search_path}
        self.process = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def output(self):
        return self._log.read_text()

    @property
    def ports(self):
        """One for each web process so far."""
        return [int(port) for port in re.findall(r"PeakPi is at http://\S+:(\d+)/", self.output)]

    @property
    def heating(self):
        return any(map(Remote(self.data / "mock").level, (rig.OVEN, rig.CONTACTOR)))

    @property
    def web_pid(self):
        children = Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text().split()
        return next(int(pid) for pid in children if "web" in Path(f"/proc/{pid}/cmdline").read_text().split("\0"))

    def launch(self):
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*PEAKPI, "serve", "--config", self.config],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self._environment,
                start_new_session=True,
            )

    def start(self):
        self.launch()
        wait_for(lambda: self.ports or self.process.poll() is not None, "the address")
        assert self.ports, self.output
        return self

    def kill(self):
        """All at once, as a power cut does."""
        if process := self.process:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            wait_for(lambda: not _lives(process.pid), "the processes to end")
            self.process = None

    def order(self, name, value=None):
        """See hooks/sitecustomize.py. No value takes the order back."""
        if value is None:
            (self._orders / name).unlink(missing_ok=True)
        else:
            (self._orders / "draft").write_text(str(value))
            (self._orders / "draft").replace(self._orders / name)

    def peakpi(self, command, *arguments):
        words = [*PEAKPI, command, "--config", self.config, *arguments]
        return subprocess.run(words, capture_output=True, text=True, env=self._environment, check=False)

    def request(self, method, path, body=None, headers=()):
        with closing(http.client.HTTPConnection("127.0.0.1", self.ports[-1], timeout=PATIENCE_S)) as connection:
            connection.request(method, path, body, dict(headers))
            response = connection.getresponse()
            content = response.read()
        is_json = response.headers.get_content_type() == "application/json"
        return response.status, json.loads(content) if is_json else content, response.headers

    def api(self, path, body=None, method="POST"):
        """The status and the content. With a body it is a POST."""
        sent = ("GET", None) if body is None else (method, json.dumps(body))
        return self.request(sent[0], f"/api/v1{path}", sent[1], {"Content-Type": "application/json"})[:2]

    def ok(self, path, body=None):
        status, content = self.api(path, body)
        assert status in (200, 201), (path, status, content)
        return content

    def page(self, path, browser="a"):
        status, content, _ = self.request("GET", path, headers={"Cookie": f"peakpi_csrf={browser}"})
        assert status == 200, (path, status, content)
        return content.decode()

    def submit(self, path, fields, browser="a", on="/"):
        """A form, as a browser sends it from the page `on`. Gives the address that it is sent on to."""
        headers = {
            "Cookie": f"peakpi_csrf={browser}",
            "Content-Type": "application/x-www-form-urlencoded",
            "Referer": f"http://127.0.0.1:{self.ports[-1]}{on}",
        }
        status, content, answer = self.request("POST", path, urlencode({**fields, "_csrf": browser}), headers)
        assert status == 303, (path, status, content)
        return answer["Location"]

    def import_run(self):
        parts = (b'name="run"', json.dumps(ORDER).encode()), (b'name="file"; filename="a.csv"', write_csv(two_peaks()))
        body = b"".join(b"--part\r\nContent-Disposition: form-data; %s\r\n\r\n%s\r\n" % part for part in parts)
        kind = {"Content-Type": "multipart/form-data; boundary=part"}
        return self.request("POST", "/api/v1/runs/import", body + b"--part--\r\n", kind)[:2]

    def inject(self, order=ORDER):
        run_id = self.ok("/runs", order)["id"]
        self.ok(f"/runs/{run_id}/inject", {})
        return run_id

    def run_on(self, seconds):
        until_s = self.realtime.status().elapsed_s + seconds
        wait_for(lambda: self.realtime.status().elapsed_s >= until_s, "the run to go on")

    def ended(self, run_id):
        wait_for(lambda: self.ok(f"/runs/{run_id}")["status"] not in ("waiting", "running"), f"run {run_id} to end")
        return self.ok(f"/runs/{run_id}")

    def times_s(self, run_id):
        rows = self.ok(f"/runs/{run_id}/trace.csv").decode("utf-8-sig").splitlines()
        return np.array([float(row.split(",")[0]) for row in rows if re.match(r"-?\d", row)])


def _lives(group):
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, its_group = stat.read_text().rpartition(")")[2].split()[:3]
            if int(its_group) == group and state != "Z":
                return True
    return False
