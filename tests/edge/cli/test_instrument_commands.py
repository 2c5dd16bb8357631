import json
import signal
import subprocess

import pytest

from hal.mock.remote import Remote
from tests.edge.realtime.rig import ONE_OVEN, instrument_file, with_value
from tests.edge.supervisor.appliance import Appliance
from tests.support import PEAKPI, peakpi

QUICK = ONE_OVEN + "[mock]\nspeed = 1000\n"


def test_selftest_passes_sound_wiring_and_measures_its_noise(tmp_path):
    result = peakpi("selftest", "--config", instrument_file(tmp_path, QUICK))
    assert result.returncode == 0 and "SIMULATED" in result.stdout and "FAIL" not in result.stdout
    assert "at 10.00 Hz" in result.stdout
    assert 1 < float(result.stdout.partition("noise ")[2].split()[0]) < 2.5  # the detector's 2 µV, partly averaged


def test_selftest_names_each_faulty_part(tmp_path):
    mock = Remote(tmp_path / "data" / "mock")
    for target, fault in [("oven", "open"), ("adc", "miso_low"), ("emergency_stop", "active")]:
        mock.set_fault(target, fault)
    result = peakpi("selftest", "--config", instrument_file(tmp_path, QUICK))
    failures = [line for line in result.stdout.splitlines() if line.startswith("FAIL")]
    assert result.returncode == 1
    for line, cause in zip(failures, ["does not answer", "circuit is open", "pressed"], strict=True):
        assert cause in line


@pytest.mark.parametrize("command", ["serve", "selftest", "pins-low"])
def test_a_back_end_that_is_absent_is_an_error_and_never_a_fallback(tmp_path, command):
    config = instrument_file(tmp_path, with_value(ONE_OVEN, "backend", '"rpi"') + "[web]\nport = 0")
    result = peakpi(command, "--config", config, timeout=60)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1) and "back end rpi cannot start" in result.stderr


def test_autotune_needs_the_appliance(tmp_path):
    result = peakpi("autotune", "oven", "80", "--config", instrument_file(tmp_path, QUICK))
    assert result.returncode == 2 and "peakpi serve" in result.stderr


def test_autotune_stops_with_its_terminal_and_otherwise_saves_gains(tmp_path):
    with Appliance(tmp_path, speed=300) as appliance:
        command = [*PEAKPI, "autotune", "oven", "80", "--config", appliance.config]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as first:
            assert "0 of" in first.stdout.readline()
            first.send_signal(signal.SIGHUP)
        assert appliance.client.status().autotune.state == "failed"
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        assert result.returncode == 0 and "autotune is done" in result.stdout
        appliance.process.terminate()
        appliance.process.wait(60)
    assert list(json.loads((appliance.data / "gains.json").read_text())["zones"]) == ["oven"]
