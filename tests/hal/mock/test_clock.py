import pytest

from hal.chips import open_adc
from hal.mock import clock as clock_module
from hal.mock.backend import MockBackend
from hal.mock.clock import SimulatedClock
from hal.wiring import AdcWiring, Wiring


class Host:
    now_s = 1000.0

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds


@pytest.fixture
def host(monkeypatch):
    monkeypatch.setattr(clock_module, "time", host := Host())
    monkeypatch.setattr(clock_module, "wait", host.sleep)
    return host


def test_timers_fire_in_order_at_their_own_times_without_real_waiting(host):
    clock, fired = SimulatedClock(), []
    clock.every(1.0, lambda: fired.append(clock.monotonic()))
    clock.after(1.5, lambda: fired.append(clock.monotonic()))
    clock.sleep(3.2)
    assert (fired, host.now_s) == ([1.0, 1.5, 2.0, 3.0], 1000.0)


@pytest.mark.parametrize("speed", [0.5, 1, 60])
def test_pace(host, speed):
    clock = SimulatedClock(speed)
    for _ in range(600):
        clock.sleep(0.1)
    assert host.now_s - 1000 == pytest.approx(60 / speed, abs=0.021)


def test_a_stalled_host_delays_the_simulation_and_causes_no_burst(host):
    clock = SimulatedClock(10)
    host.now_s += 100
    assert clock.monotonic() == 0
    clock.sleep(50)
    assert host.now_s - 1100 == pytest.approx(5, abs=0.05)


@pytest.mark.parametrize(("wall_clock", "missed"), [(False, 0), (True, 4)])
def test_only_on_the_wall_clock_does_a_stalled_host_miss_conversions(host, wall_clock, missed):
    wiring = Wiring(adc=AdcWiring(rate_hz=10))
    adc = open_adc(MockBackend(wiring, wall_clock=wall_clock), wiring.adc)
    adc.start()
    assert adc.read(1).index == 0
    host.now_s += 0.55
    sample = adc.read(1)
    assert (sample.index, sample.fault) == (1 + missed, None)


@pytest.mark.parametrize("speed", [0, -1, float("nan")])
def test_an_impossible_speed_is_refused(speed):
    with pytest.raises(ValueError, match="above zero"):
        SimulatedClock(speed)
