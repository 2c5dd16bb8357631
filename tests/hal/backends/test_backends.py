import json
import subprocess
import sys

import pytest

from hal.backends import open_backend
from hal.backends.linux import SystemClock
from hal.interfaces import BackendError
from tests.support import ROOT


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", ["blinka", "rpi"])
@pytest.mark.parametrize("converter", ["ads1256", "ads1263"])
def test_every_chip_and_pin_works_through_the_back_end(name, converter):
    done = python("-m", "tests.hal.backends.fake_pi", name, converter)
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    assert seen["volts"] == pytest.approx([-1.5] * 6, abs=1e-5)
    assert seen["celsius"] == pytest.approx([100, 200, 300], abs=0.3)
    assert seen["start"] == ["up", True, False]
    assert seen["heater"] == [False, True, False]
    assert seen["released"] == []
    assert "/dev/spidev0.0" in seen["no_spi"]
    assert "dtparam=spi=on" in seen["no_spi"]
    assert "GPIO 8" in seen["busy_pin"]
    assert "busy" in seen["busy_pin"]


@pytest.mark.parametrize(("name", "library"), [("blinka", "board"), ("rpi", "spidev")])
def test_a_missing_library_is_named_with_the_remedy(name, library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.setenv("BLINKA_SKIP_DEPENDENCY_CHECK", "1")
    with pytest.raises(BackendError, match=rf"{library}.*peakpi\[{name}\]"):
        open_backend(name)


def test_blinka_on_an_ordinary_computer_is_refused_in_one_line(monkeypatch):
    monkeypatch.setenv("BLINKA_FORCECHIP", "GENERIC_X86")
    monkeypatch.setenv("BLINKA_FORCEBOARD", "GENERIC_LINUX_PC")
    last_line = python("-c", "from hal.backends import open_backend; open_backend('blinka')").stderr.splitlines()[-1]
    assert "BackendError: the back end blinka cannot start" in last_line
    assert "needs a Raspberry Pi" in last_line


@pytest.mark.parametrize("name", ["mock", "auto", ""])
def test_there_is_no_fallback(name):
    with pytest.raises(BackendError, match='use "blinka" or "rpi"'):
        open_backend(name)


def test_the_system_clock_waits_at_least_as_long_as_asked():
    clock = SystemClock()
    before_s = clock.monotonic()
    clock.sleep(-1)
    clock.sleep(0.01)
    assert clock.monotonic() - before_s >= 0.01
