import random

import pytest

from edge.control.relay import Relay


@pytest.mark.parametrize("duty", [0, 0.003, 0.018, 0.5, 0.97, 1])
def test_the_mean_is_exact_on_coarse_uneven_ticks(duty):
    relay, ticks, now_s, on_s = Relay(1.0), random.Random(1), 1e6, 0.0
    while now_s < 1e6 + 1000:
        relay.set(now_s, duty)
        tick_s = ticks.uniform(0.05, 0.25)
        on_s += tick_s * relay.is_on(now_s)
        now_s += tick_s
    assert on_s == pytest.approx(1000 * duty, abs=0.5)


def test_a_cycle_lasts_the_period():
    relay, levels = Relay(10.0), ""
    for tick in range(10000):
        relay.set(tick / 50, 0.3)
        levels += "01"[relay.is_on(tick / 50)]
    assert levels.count("01") == 20


def test_a_duty_lapses_unless_renewed():
    relay = Relay(1.0)
    relay.set(0.0, 1.0)
    assert [relay.is_on(now_s) for now_s in (0.0, 0.9, 1.1, 60.0)] == [True, True, False, False]


def test_zero_duty_pays_no_old_debt():
    relay = Relay(10.0)
    relay.set(0.0, 0.9)
    assert relay.is_on(0.9)
    relay.set(0.9, 0.0)
    assert not relay.is_on(0.9)
