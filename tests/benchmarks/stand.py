"""The real processes on one core, as on a Pi, and the means to watch them from another."""

import http.client
import json
import os
import platform
import re
import tempfile
import time
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import msgspec
from msgspec.structs import replace

from edge.lab.method_settings import condition_values
from edge.realtime.journal import records
from edge.realtime.journal.records import End, Event, Header, Source, journal_path
from methods.messages import say
from tests.appliance import PATIENCE_S, Appliance
from tests.support import PEAKPI
from tests.workbench import WHO

_CORES = sorted(os.sched_getaffinity(0))
_INSTRUMENTS = Path(__file__).parents[2] / "deploy/instruments"
PROCESSES = ("supervisor", "realtime", "web")
on_the_appliances_core = partial(os.sched_setaffinity, 0, _CORES[-1:])


@contextmanager
def scratch():
    """A data folder on a real disk, since /tmp may be memory. The caller keeps off the appliance's core."""
    os.sched_setaffinity(0, _CORES[:-1] or _CORES)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed PeakPi is compiled
    model = re.search(r"(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else platform.machine()}, {len(_CORES)} cores, Python {platform.python_version()}")
    before = os.getloadavg()[0]
    with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
        yield Path(folder) / "data"
    print(f"load average: {before:.1f} before, {os.getloadavg()[0]:.1f} after")


def row(name, value, unit="", target=None):
    """`target` is a limit that the value must stay under."""
    verdict = "" if target is None else f"under {target:g}: {'met' if value < target else 'MISSED'}"
    print(f"{name:62}{value:10.{0 if isinstance(value, int) or value >= 100 else 2}f} {unit:6}{verdict}", flush=True)


def seconds(action, *arguments):
    started_s = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - started_s


class Stand(Appliance):
    @classmethod
    def serve(cls, folder, instrument="o-fid", mock="wall_clock = true"):
        """An example instrument on an emulated ADS1256. The O-FID has four zones."""
        text = (_INSTRUMENTS / f"{instrument}.toml").read_text().replace('backend = "blinka"', 'backend = "mock"')
        config = folder.with_suffix(".toml")
        config.write_text(text.replace("port = 8000", "port = 0").replace("ads1263", "ads1256") + f"\n[mock]\n{mock}\n")
        return cls(folder, [*PEAKPI, "serve", "--config", config, "--data", folder], preexec_fn=on_the_appliances_core)

    def connect(self):
        return http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE_S)

    def get(self, path):
        with closing(self.connect()) as connection:
            return ask(connection, path)[1]

    def post(self, path, body=None, headers=None):
        """`body` is JSON, unless `headers` say what it is."""
        content = body if headers else json.dumps(body or {})
        with closing(self.connect()) as connection:
            return ask(connection, path, content, headers or {"Content-Type": "application/json"})[1]

    def open_run(self, run_id):
        """All that a browser needs to show a finished run."""
        self.get(f"/runs/{run_id}")
        self.get(f"/live/runs/{run_id}/samples")

    def pid(self, name):
        if name == "supervisor":
            return self.process.pid
        children = Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text().split()
        return next(int(pid) for pid in children if f"{name}\0" in Path(f"/proc/{pid}/cmdline").read_text())

    def memory_mb(self, name, kind="VmRSS"):
        return self._figure(name, "status", kind) * 1024 / 1e6

    def peak_mb(self):
        """Too high, if anything: the peaks need not coincide, and shared pages count three times."""
        return sum(self.memory_mb(name, "VmHWM") for name in PROCESSES)

    def written_mb(self):
        return sum(self._figure(name, "io", "write_bytes") for name in PROCESSES) / 1e6

    def open_files(self):
        return sum(len(os.listdir(f"/proc/{self.pid(name)}/fd")) for name in PROCESSES)

    def cpu_s(self, name):
        fields = Path(f"/proc/{self.pid(name)}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def _figure(self, name, file, key):
        return int(re.search(rf"^{key}:\s*(\d+)", Path(f"/proc/{self.pid(name)}/{file}").read_text(), re.M)[1])


def ask(connection, path, body=None, headers=None):
    connection.request("GET" if body is None else "POST", path, body, headers or {})
    response = connection.getresponse()
    content = response.read()
    assert response.status < 400, (path, response.status, content[:300])
    return response, content


def set_conditions(lab, method_id, **changes):
    values = condition_values(lab.catalogue.get(method_id)[1])
    lab.method_settings.save_conditions(method_id, {**values, **changes}, WHO)


def end_a_run(lab, order, trace):
    """Leaves what the realtime process leaves as a run ends, without the wait, and gives the run's id.

    The journal is framed as in real time, ten times a second, which makes it slower to read than an import's.
    """
    plan = lab.intake.plan(lab.intake.order(order), WHO)
    rate_hz, length_s, now = plan.conditions.rate_hz, float(trace.time_s[-1]), time.time()
    zones = plan.conditions.zones
    source = Source(name="", adc="ads1256", gain=1, converter_rate_hz=rate_hz, rate_hz=rate_hz, mains_hz=50)
    source = replace(source, zones=tuple(zones), controlled_zones=tuple(zones))
    opening, salt = records.opening(Header(plan=plan, unit=trace.unit, simulated=True, wall_time=now, source=source))
    temperatures = [zone.start_c for zone in zones.values() for _ in ("read", "wanted")]
    layout, step = records.temperature_row(len(zones)), max(1, round(rate_hz / 10))
    path = journal_path(lab.store.folder, plan.key)
    with path.with_suffix(".part").open("wb") as file:
        file.write(opening)
        injected = Event(kind="injected", time_s=0.0, wall_time=now, name="command", value=length_s)
        file.write(records.frame(records.EVENT, msgspec.json.encode(injected), salt))
        for start in range(0, len(trace), step):
            pairs = zip(trace.time_s[start : start + step], trace.signal[start : start + step], strict=True)
            file.write(records.sample_frames(b"".join(records.SAMPLE.pack(*pair, 0) for pair in pairs), salt))
            if start % round(rate_hz) == 0:
                file.write(records.frame(records.TEMPERATURES, layout.pack(start / rate_hz, *temperatures), salt))
        end = End(outcome="done", time_s=length_s, wall_time=now)
        file.write(records.frame(records.END, msgspec.json.encode(end), salt))
        os.fsync(file)
    # Together, or a web process that has just started would take the journal for a stray.
    with lab.store.transaction():
        path.with_suffix(".part").rename(path)
        return lab.intake.enter(plan, lab.clock.stamp(WHO), say("Run started"), simulated=True).id
