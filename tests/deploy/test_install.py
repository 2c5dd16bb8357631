"""The installer in a scratch root, whose system programs and pip only write down how they were called."""

import os
import socketserver
import subprocess
import sys
import threading

import msgspec
import pytest

from edge.realtime.client import socket_address
from edge.realtime.messages import Reply, Status
from tests.support import ROOT, find_tool

DEPLOY = ROOT / "deploy"
STOCK_CONFIG_TXT = "dtparam=audio=on\n[cm4]\notg_mode=1\n"
_PROGRAMS = {
    "dpkg": '[ "$1" = --status ] && { [ "$2" = "$MISSING" ] || echo "Status: install ok installed"; } || echo "$ARCH"',
    "apt-get": "",
    "getent": 'grep -q ^useradd "$PEAKPI_ROOT/../calls"',
    "useradd": "",
    "install": 'mkdir -p "$8"',
    "systemctl": '[ "$1" != "$FAILING" ]',
    "runuser": '[ "$5" != "$FAILING" ] && touch "$8"',
    "python3": '[ "$1" = --version ] || { mkdir -p "$4/bin"; cp "$PEAKPI_ROOT/usr/bin/python" "$4/bin"; }',
    "python": f'[ "$2" = pip ] || exec "{sys.executable}" "$@"; [ "$FAILING" != pip ]',
}


class Pi:
    def __init__(self, folder):
        self.root, self._calls, self.wheels = folder / "root", folder / "calls", folder / "the wheels"
        for path in ("usr/bin", "etc", "run", "boot/firmware"):
            (self.root / path).mkdir(parents=True)
        (self.root / "etc/os-release").write_text("VERSION_CODENAME=bookworm\n")
        self.config_txt = self.root / "boot/firmware/config.txt"
        self.config_txt.write_text(STOCK_CONFIG_TXT)
        for name, body in _PROGRAMS.items():
            program = self.root / "usr/bin" / name
            program.write_text(f'#!/bin/sh\nPATH=/usr/bin:/bin\necho "{name} $*" >>"{self._calls}"\n{body}\n')
            program.chmod(0o755)
        self.wheels.mkdir()
        self.offer("1")

    def offer(self, build):
        (self.wheels / "peakpi-1-py3-none-any.whl").write_text(build)

    def install(self, *arguments, config="gc-fid.toml", offline=True, **environment):
        self._calls.touch()
        before = len(self._calls.read_text())
        arguments += ("--config", DEPLOY / "instruments" / config) if config else ()
        arguments += ("--wheels", self.wheels) if offline else ()
        environment = {**os.environ, "PEAKPI_ROOT": str(self.root), "ARCH": "arm64", **environment}
        done = subprocess.run([DEPLOY / "install.sh", *arguments], env=environment, capture_output=True, text=True)
        self.calls = self._calls.read_text()[before:]
        return done

    def installed(self, **options):
        """Installs, reboots and makes some data."""
        done = self.install(**options)
        assert done.returncode == 0, done.stderr
        (self.root / "run/peakpi-needs-reboot").unlink(missing_ok=True)
        (self.root / "var/lib/peakpi/runs").touch()
        return self.release()

    def release(self):
        return (self.root / "opt/peakpi/current").resolve()

    def files(self):
        return {path: path.lstat().st_mtime_ns for path in self.root.rglob("*") if not path.is_dir()}


@pytest.fixture
def pi(tmp_path):
    return Pi(tmp_path)


def test_first_install_sets_the_boot_pins_and_waits_for_a_reboot(pi):
    done = pi.install(offline=False, MISSING="polkitd")
    assert "Reboot" in done.stdout, done.stderr
    boot = pi.config_txt.read_text()
    assert boot.startswith(STOCK_CONFIG_TXT)
    assert "[all]\ndtparam=spi=on\n" in boot
    assert "gpio=12,13,16,20,24,25,26=op,dl\n" in boot
    assert pi.config_txt.with_name("config.txt.before-peakpi").read_text() == STOCK_CONFIG_TXT
    for call in ("recommends polkitd\n", "useradd --system", f"{ROOT}[blinka]", "systemctl enable"):
        assert call in pi.calls
    assert "systemctl start" not in pi.calls
    assert (pi.release() / "bin/python").exists()


def test_a_second_install_changes_nothing_and_stops_nothing(pi):
    pi.installed()
    assert all("--no-index" in call for call in pi.calls.splitlines() if "pip install" in call)
    before = pi.files()
    assert pi.install(config=None).stdout == "PeakPi is running.\n"
    assert pi.files() == before
    assert not any(word in pi.calls for word in ("systemctl stop", "useradd", "pip install", "apt-get"))


def test_a_dry_run_lists_the_changes_and_makes_none(pi):
    before = pi.files()
    done = pi.install("--dry-run")
    assert "would run: useradd" in done.stdout, done.stderr
    assert "would run: systemctl enable" in done.stdout
    assert "> dtparam=spi=on" in done.stdout
    assert pi.files() == before
    assert not any(word in pi.calls for word in ("systemctl", "useradd", "install -d"))


def test_new_wiring_replaces_the_old_boot_pins_and_takes_its_back_end(pi, tmp_path):
    pi.installed()
    config = tmp_path / "mine.toml"
    config.write_text((DEPLOY / "instruments/hplc-ri.toml").read_text().replace('= "blinka"', '= "rpi"'))
    assert "Reboot" in pi.install(config=config).stdout
    assert [line for line in pi.config_txt.read_text().split() if line.endswith(",dl")] == ["gpio=12,20,24,25,26=op,dl"]
    assert "systemctl stop" in pi.calls
    assert "--system-site-packages" in pi.calls


def test_an_upgrade_backs_up_while_stopped_and_keeps_one_release_to_go_back_to(pi):
    releases = []
    for build in "123":
        pi.offer(build)
        releases.append(pi.installed())
    assert pi.calls.index("systemctl stop") < pi.calls.index("peakpi backup") < pi.calls.index("systemctl start")
    assert len(list(pi.root.glob("var/backups/peakpi/*.zip"))) == 2
    assert [release.exists() for release in releases] == [False, True, True]


@pytest.mark.parametrize("failing", ["pip", "backup"])
def test_a_failed_upgrade_leaves_the_old_release_running(pi, failing):
    old = pi.installed()
    pi.offer("2")
    assert pi.install(FAILING=failing).returncode == 2
    assert pi.release() == old
    assert pi.calls.count("systemctl stop") == pi.calls.count("systemctl start")


def test_an_upgrade_does_not_cut_a_run_short(pi):
    old = pi.installed()
    pi.offer("2")

    class Running(socketserver.StreamRequestHandler):
        def handle(self):
            self.rfile.readline()
            self.wfile.write(msgspec.json.encode(Reply(status=Status(state="running", run_key="a"))) + b"\n")

    with (
        socket_address(pi.root / "var/lib/peakpi") as address,
        socketserver.UnixStreamServer(address, Running) as server,
    ):
        threading.Thread(target=server.handle_request, daemon=True).start()
        assert "in progress" in pi.install().stderr
    assert pi.release() == old
    assert "systemctl" not in pi.calls


def test_a_release_that_does_not_start_names_the_backup(pi):
    pi.installed()
    pi.offer("2")
    done = pi.install(FAILING="start")
    assert done.returncode == 2
    assert str(next(pi.root.glob("var/backups/peakpi/*.zip"))) in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "named"), [("heater = 12", "heater = 7", "heater"), ("/var/lib", "/srv", "data")]
)
def test_a_bad_instrument_file_is_refused_before_the_system_is_touched(pi, tmp_path, old, new, named):
    config = tmp_path / "mine.toml"
    config.write_text((DEPLOY / "instruments/hplc-ri.toml").read_text().replace(old, new))
    done = pi.install(config=config)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert named in done.stderr
    assert pi.config_txt.read_text() == STOCK_CONFIG_TXT
    assert "useradd" not in pi.calls


@pytest.mark.parametrize(
    ("options", "remedy"),
    [({"ARCH": "armhf"}, "64-bit"), ({"config": None}, "--config"), ({"MISSING": "polkitd"}, "polkitd")],
)
def test_what_is_missing_is_named(pi, options, remedy):
    before = pi.files()
    done = pi.install(**options)
    assert (done.returncode, pi.files()) == (2, before)
    assert remedy in done.stderr


@pytest.mark.parametrize(("name", "status"), [("trixie", 0), ("bullseye", 2)])
def test_only_the_supported_systems(pi, name, status):
    (pi.root / "etc/os-release").write_text(f"VERSION_CODENAME={name}\n")
    assert pi.install().returncode == status


def test_shellcheck_finds_nothing():
    assert subprocess.run([find_tool("shellcheck"), DEPLOY / "install.sh"]).returncode == 0


def test_systemd_accepts_the_unit_and_finds_it_hardened(tmp_path):
    unit = tmp_path / "peakpi.service"
    unit.write_text((DEPLOY / unit.name).read_text().replace("/opt/peakpi/current/bin/peakpi", sys.executable))
    analyze = find_tool("systemd-analyze")
    verified = subprocess.run([analyze, "verify", "--man=no", unit], capture_output=True, text=True)
    assert (verified.returncode, verified.stdout + verified.stderr) == (0, "")
    rated = subprocess.run(
        [analyze, "security", "--offline=yes", "--threshold=25", unit], capture_output=True, text=True
    )
    assert rated.returncode == 0, rated.stdout
