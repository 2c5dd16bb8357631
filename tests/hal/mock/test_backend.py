import math
import signal
import subprocess
import sys

import pytest

from hal.chips import open_adc, open_thermometer
from hal.interfaces import BackendError
from hal.mock.backend import MockBackend
from hal.mock.bus import Violation
from hal.mock.chromatograph import Replay
from hal.mock.remote import Remote
from hal.wiring import AdcWiring, InputWiring, ThermometerWiring, Wiring, ZoneWiring
from tests.hal.rig import samples
from tests.support import ROOT

HEATER, FAN, CONTACTOR, READY, START, EMERGENCY_STOP = 12, 13, 16, 19, 20, 21
WIRING = Wiring(
    adc=AdcWiring(rate_hz=100, hold_high=(23, 27)),
    zones={
        "oven": ZoneWiring(thermometer=ThermometerWiring(cs=5), heater=HEATER, fan=FAN),
        "injector": ZoneWiring(thermometer=ThermometerWiring(chip="max31855", cs=6)),
        "detector": ZoneWiring(thermometer=ThermometerWiring(chip="max31865", cs=4)),
    },
    contactor=CONTACTOR,
    ready=READY,
    inputs={"start": InputWiring(pin=START), "emergency_stop": InputWiring(pin=EMERGENCY_STOP, active_high=True)},
    divider=4.0,
    offset_v=0.5,
)


def instrument(**options):
    backend = MockBackend(WIRING, math.inf, **options)
    adc = open_adc(backend, WIRING.adc)
    thermometers = [open_thermometer(backend, zone.thermometer) for zone in WIRING.zones.values()]
    for chip in (adc, *thermometers):
        chip.start()
    return backend, adc, thermometers


def rise_c(high_pins, *faults):
    backend = MockBackend(WIRING, math.inf)
    for pin in high_pins:
        backend.output(pin, high=True)
    for fault in faults:
        backend.set_fault(*fault)
    backend.clock.sleep(60)
    return backend.temperature_c("oven") - 22


def test_heat_needs_relay_contactor_and_a_sound_heater():
    full_c = rise_c([HEATER, CONTACTOR])
    assert full_c > 20
    assert rise_c([HEATER]) == rise_c([CONTACTOR]) == rise_c([], ("oven", "relay_stuck_on")) == 0
    assert rise_c([HEATER, CONTACTOR], ("oven", "heater_dead")) == 0
    assert rise_c([CONTACTOR], ("oven", "relay_stuck_on")) == pytest.approx(full_c, rel=0.01)
    assert rise_c([HEATER, CONTACTOR], ("mains", "low")) == pytest.approx(0.81 * full_c)
    assert rise_c([HEATER, CONTACTOR, FAN]) < 0.9 * full_c


def test_a_pulse_shorter_than_the_plants_step_delivers_its_share():
    backend = MockBackend(WIRING, math.inf)
    backend.output(CONTACTOR, high=True)
    heater = backend.output(HEATER)
    for on, seconds in [(True, 0.03), (False, 0.97)] * 60:
        heater.value = on
        backend.clock.sleep(seconds)
    assert backend.temperature_c("oven") - 22 == pytest.approx(0.03 * rise_c([HEATER, CONTACTOR]), rel=0.02)


def test_a_fallen_out_thermocouple_cools_while_the_oven_stays_hot():
    backend, _, (oven, *_) = instrument()
    backend.zones["oven"].temperature_c = 200
    backend.clock.sleep(20)
    backend.set_fault("oven", "fallen_out")
    backend.clock.sleep(120)
    assert oven.read().celsius < 25
    assert backend.temperature_c("oven") > 150


def test_reading_every_thermometer_after_every_sample_costs_no_sample():
    backend, adc, thermometers = instrument()
    backend.chromatograph = Replay([0.0], [6000.0])
    for index in range(300):
        sample = adc.read(1)
        assert (sample.index, sample.volts) == (index, pytest.approx(6 / 4 + 0.5, abs=1e-5))
        readings = [thermometer.read().celsius for thermometer in thermometers]
    assert readings == pytest.approx([22] * 3, abs=0.3)


def test_a_stuck_bus_shows_on_every_chip():
    backend, adc, thermometers = instrument()
    backend.set_fault("bus", "miso_high")
    assert {adc.read(1).fault, *(thermometer.read().fault for thermometer in thermometers)} == {"miso_high"}


def test_a_chip_select_left_floating_is_noticed():
    with pytest.raises(Violation, match="two chips"):
        open_adc(MockBackend(WIRING, math.inf), WIRING.adc).start()


def test_the_autosampler_injects_once_when_ready():
    backend, adc, _ = instrument()
    backend.chromatograph = Replay([0.0, 10.0], [0.0, 4000.0])
    start, ready = backend.input(START, "up"), backend.output(READY, high=True)
    backend.clock.sleep(1.9)
    assert start.value
    backend.clock.sleep(0.2)
    assert not start.value
    ready.value = False
    backend.inject()
    backend.clock.sleep(4.9)
    assert start.value
    assert samples(adc, 2)[1].volts == pytest.approx(0.5 + 0.5, abs=0.002)


@pytest.mark.parametrize(("autosampler", "ready_s"), [(False, 2.5), (True, 1.0)])
def test_no_injection_without_an_autosampler_or_once_ready_is_withdrawn(autosampler, ready_s):
    backend = MockBackend(WIRING, math.inf, autosampler=autosampler)
    ready = backend.output(READY, high=True)
    backend.clock.sleep(ready_s)
    ready.value = False
    backend.clock.sleep(2.5 - ready_s)
    assert backend.input(START).value


def test_a_later_order_outlasts_an_earlier_timed_one():
    backend = MockBackend(WIRING, math.inf)
    backend.set_fault("emergency_stop", "active", 1.0)
    backend.set_fault("emergency_stop", "active")
    backend.clock.sleep(2)
    assert backend.input(EMERGENCY_STOP).value


@pytest.mark.parametrize(("target", "fault"), [("oven", "melted"), ("adc", "open"), ("cracker", "open")])
def test_a_mistyped_fault_is_refused(target, fault):
    with pytest.raises(ValueError, match=target):
        MockBackend(WIRING).set_fault(target, fault)


def test_a_pin_off_the_header_is_refused():
    with pytest.raises(BackendError, match="no GPIO 28"):
        MockBackend(WIRING).output(28)


def test_close_restores_the_starting_levels():
    backend, *_ = instrument()
    backend.output(HEATER).value = True
    backend.close()
    assert [backend.level(pin) for pin in (HEATER, 22, 27)] == [False, True, True]


def test_a_pin_keeps_its_level_when_its_process_is_killed_and_another_can_drive_it(tmp_path):
    program = (
        "import os, pathlib, sys; from hal.mock.backend import MockBackend, Wiring;"
        f"MockBackend(Wiring(), state_dir=pathlib.Path(sys.argv[1])).output({HEATER}).value = True;"
        "assert 'numpy' not in sys.modules; os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", program, tmp_path], cwd=ROOT).returncode == -signal.SIGKILL
    remote, supervisor = Remote(tmp_path), MockBackend(Wiring(), state_dir=tmp_path)
    assert remote.level(HEATER)
    supervisor.output(HEATER)
    assert not remote.level(HEATER)


def test_faults_come_through_the_folder_and_only_lasting_ones_survive_a_restart(tmp_path):
    backend, _, (oven, *_) = instrument(state_dir=tmp_path)
    remote = Remote(tmp_path)
    remote.set_fault("oven", "miso_low")
    remote.set_fault("emergency_stop", "active", 100)
    backend.clock.sleep(0.6)
    assert (oven.read().fault, backend.input(EMERGENCY_STOP).value) == ("miso_low", True)

    backend, _, (oven, *_) = instrument(state_dir=tmp_path)
    assert (oven.read().fault, backend.input(EMERGENCY_STOP).value) == ("miso_low", False)
    remote.clear_fault("oven", "miso_low")
    backend.clock.sleep(0.6)
    assert oven.read().fault is None
