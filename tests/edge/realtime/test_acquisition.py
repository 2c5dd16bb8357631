import numpy as np
import pytest

from edge.realtime.acquisition import choose_pace
from hal.drivers.max31856 import MAX31856
from hal.mock.chromatograph import Replay
from tests.edge.realtime.rig import BY_HAND, SIGNAL_ONLY, journal_of, plan, with_value, words


def chain(chip="ads1256", mains_hz=50, adc="", signal=""):
    text = with_value(SIGNAL_ONLY, "chip", f'"{chip}"\n{adc}')
    return f"mains_hz = {mains_hz}\n{text}[signal]\n{signal}{BY_HAND}"


def recorded(simulation, points, rate_hz=10, length_s=4, disturb=lambda: None):
    simulation.backend.chromatograph = Replay(*zip(*points, strict=True))
    simulation.start(plan(length_s=length_s, rate_hz=rate_hz))
    simulation.run_for(3)
    simulation.inject()
    simulation.run_for(1)
    disturb()
    simulation.run_until(lambda status: status.run_key is None)
    return journal_of(simulation)


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("chip", ["ads1256", "ads1263"])
def test_every_rate_is_met_and_not_much_exceeded(chip, mains_hz):
    for rate_hz in np.arange(1, 100.1, 0.5):
        assert rate_hz <= choose_pace(chip, mains_hz, rate_hz).rate_hz < 2 * rate_hz
    assert [choose_pace(chip, mains_hz, rate_hz).rate_hz for rate_hz in (1, 2, 5, 10, 100)] == [1, 2, 5, 10, 100]


@pytest.mark.parametrize("rate_hz", [1, 10, 20, 33, 50, 100])
@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("chip", ["ads1256", "ads1263"])
def test_hum_is_rejected_and_times_are_true(simulate, chip, mains_hz, rate_hz):
    """10 mV of hum on a ramp of 10 mV/s: under 0.5 % of the hum is left, and the filters' delay is under 25 ms."""
    simulation = simulate(chain(chip, mains_hz))
    simulation.backend.cable.hum_v = 0.01
    journal = recorded(simulation, [(0, 100), (10, 200)], rate_hz)
    trace = journal.trace
    assert np.diff(trace.time_s) == pytest.approx(1 / journal.header.source.rate_hz, rel=0.06)
    assert trace.time_s[0] <= 1 / rate_hz and trace.time_s[-1] >= 4
    error_mv = (trace.signal - 100 - 10 * trace.time_s)[2:]
    assert np.ptp(error_mv) < 0.1 and abs(error_mv.mean()) < 0.25


def test_gain_divider_offset_and_attenuation_are_undone(simulate):
    simulation = simulate(chain(adc="gain = 2", signal="divider = 5\noffset_v = 0.25\nattenuation = 8"))
    assert recorded(simulation, [(0, 9000)]).trace.signal == pytest.approx(72_000, rel=1e-5)


@pytest.mark.parametrize("chip", ["ads1256", "ads1263"])
def test_a_signal_beyond_the_range_is_flagged(simulate, chip):
    trace = recorded(simulate(chain(chip)), [(0, 100), (2, 100), (2.01, 6000), (3, 6000), (3.01, 100)]).trace
    assert trace.overloaded[(trace.time_s > 2.1) & (trace.time_s < 2.9)].all()
    assert not trace.overloaded[(trace.time_s < 1.9) | (trace.time_s > 3.1)].any()


@pytest.mark.parametrize("chip", ["ads1256", "ads1263"])
def test_overload_that_stops_short_of_the_clip_code_is_flagged(simulate, chip):
    simulation = simulate(chain(chip))
    journal = recorded(simulation, [(0, 100)], disturb=lambda: simulation.backend.set_fault("adc", "overload", 1))
    assert 9 <= journal.trace.overloaded.sum() <= 11
    assert journal.trace.signal[~journal.trace.overloaded] == pytest.approx(100, abs=0.01)


@pytest.mark.parametrize("rate_hz", [5, 100])
@pytest.mark.parametrize("fault", ["zeros", "corrupt"])
@pytest.mark.parametrize("chip", ["ads1256", "ads1263"])
def test_sporadic_bad_readings_are_recorded_as_lost(simulate, chip, fault, rate_hz):
    simulation = simulate(chain(chip))
    journal = recorded(simulation, [(0, 100)], rate_hz, 15, lambda: simulation.backend.set_fault("adc", fault))
    lost = np.isnan(journal.trace.signal)
    assert (journal.end.outcome, len(lost)) == ("done", pytest.approx(15 * rate_hz, abs=2))
    assert 0.02 < lost.mean() < 0.5
    assert journal.trace.signal[~lost] == pytest.approx(100, abs=0.02)


def test_a_stalled_loop_leaves_a_gap_of_the_true_length(simulate):
    simulation = simulate(chain())

    def stall():
        simulation.backend.clock.sleep(1.5)
        assert "Samples lost or corrupt in this run: 1" in words(simulation.run_for(0.5).warnings)

    trace = recorded(simulation, [(0, 100), (10, 200)], disturb=stall).trace
    lost = np.isnan(trace.signal)
    assert 14 <= lost.sum() == simulation.status().counters.lost_samples <= 15
    assert trace.signal[~lost][1:] == pytest.approx(100 + 10 * trace.time_s[~lost][1:], abs=0.05)
    assert 1400 <= simulation.status().counters.tick_late_max_ms <= 1510


def test_slow_temperature_reads_cost_no_sample_at_100_hz(simulate, monkeypatch):
    """Six reads of 4 ms each are longer than two conversions."""
    zones = "".join(f'[zones.z{cs}]\nsensor = "max31856"\ncs = {cs}\nmax_c = 90\n' for cs in (2, 3, 5, 6, 12, 13))
    simulation = simulate(chain() + zones)
    read = MAX31856.read
    monkeypatch.setattr(MAX31856, "read", lambda self: simulation.backend.clock.sleep(0.004) or read(self))
    journal = recorded(simulation, [(0, 100)], 100)
    assert len(journal.trace) >= 400 and not np.isnan(journal.trace.signal).any()
    assert len(journal.temperatures) == 6
