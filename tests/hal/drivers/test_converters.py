import random
import statistics

import pytest

from hal.chips import ADC_CHIPS
from hal.drivers.readings import ChipError
from hal.mock.chromatograph import Replay
from tests.hal.rig import adc_rig, hold_signal, samples

each_chip = pytest.mark.parametrize("chip", ADC_CHIPS)


@pytest.mark.parametrize(("chip", "rate_hz"), [(name, rate) for name in ADC_CHIPS for rate in ADC_CHIPS[name].RATES_HZ])
def test_every_rate_starts_in_two_seconds_and_loses_nothing(chip, rate_hz):
    backend, adc = adc_rig(chip, -0.7, rate_hz=rate_hz)
    assert backend.clock.now_s < 2
    taken = samples(adc, 100)
    assert [sample.index for sample in taken] == list(range(100))
    assert [sample.volts for sample in taken] == pytest.approx([-0.7] * 100, abs=2e-5)
    assert taken[-1].time_s - taken[0].time_s == pytest.approx(99 / rate_hz, abs=max(0.03 / rate_hz, 2e-4))


@pytest.mark.parametrize(("chip", "gain"), [(name, gain) for name in ADC_CHIPS for gain in ADC_CHIPS[name].GAINS])
def test_every_gain_reads_true_volts_and_flags_its_limit(chip, gain):
    backend, adc = adc_rig(chip, 0.05, gain=gain, bias=True, positive=3, negative=-1)
    sample = adc.read(1)
    assert (sample.volts, sample.overload) == (pytest.approx(0.05, abs=2e-6), False)
    for volts in (6 / gain, -6 / gain):
        hold_signal(backend, volts)
        assert adc.read(1).overload


@pytest.mark.parametrize(
    ("chip", "setting"),
    [
        ("ads1256", {"rate_hz": 20}),
        ("ads1263", {"gain": 64}),
        ("ads1256", {"positive": 8}),
        ("ads1263", {"negative": 0}),
    ],
)
def test_an_impossible_setting_is_refused(chip, setting):
    with pytest.raises(ValueError, match="is not one of"):
        adc_rig(chip, **setting)


@each_chip
@pytest.mark.parametrize("oscillator", [0.98, 0.99995, 1.00005, 1.02])
def test_sample_times_follow_the_converters_own_pace(chip, oscillator):
    backend, adc = adc_rig(chip, start=False, rate_hz=100)
    backend.chips["adc"].oscillator = oscillator
    adc.start()
    taken = samples(adc, 2000)
    assert [(sample.index, sample.fault) for sample in taken] == [(index, None) for index in range(2000)]
    assert taken[-1].time_s - taken[0].time_s == pytest.approx(19.99 / oscillator, abs=5e-4)


@each_chip
@pytest.mark.parametrize("seed", range(3))
def test_a_host_that_stalls_at_random_never_mislabels_a_sample(chip, seed):
    """The input rises by 1 mV a conversion, so each value tells which conversion it is."""
    backend, adc = adc_rig(chip, rate_hz=100)
    backend.chromatograph = Replay([0.0, 20.0], [100.0, 2100.0])
    backend.inject()
    first, chance, good = adc.read(1), random.Random(seed), 0
    while (sample := adc.read(1)).index < 1900:
        if sample.fault is None:
            good += 1
            assert (sample.volts - first.volts) * 1000 == pytest.approx(sample.index - first.index, abs=0.1)
        backend.clock.sleep(chance.choice([0, 0.01, 0.05]) * chance.random())
    assert 800 < good < 1700


@each_chip
@pytest.mark.parametrize("seed", [0, 5, 8, 14, 43, 68])  # the later ones stall during start
def test_stalls_inside_a_read_cost_samples_but_raise_no_false_alarm(chip, seed):
    backend, adc = adc_rig(chip, start=False, rate_hz=100)
    backend.chips["adc"].oscillator = 1 + (-1) ** seed * 1e-4
    backend.chromatograph = Replay([0.0, 20.0], [100.0, 2100.0])
    backend.inject()
    chance, sleep = random.Random(seed), backend.clock.sleep
    backend.clock.sleep = lambda seconds: sleep(max(seconds, 0) + chance.random() * chance.choice([1e-4] * 99 + [0.04]))
    adc.start()
    taken = samples(adc, 1500)
    assert {sample.fault for sample in taken} <= {None, "corrupt"}
    offsets = [sample.volts * 1000 - sample.index for sample in taken if sample.fault is None]
    assert len(offsets) > 1400
    assert max(offsets) - min(offsets) < 0.3


@each_chip
def test_read_keeps_to_its_timeout(chip):
    backend, adc = adc_rig(chip, rate_hz=2.5)
    before_s = backend.clock.now_s
    assert adc.read(0.05) is None
    assert backend.clock.now_s - before_s == pytest.approx(0.05, abs=1e-4)
    polled = [sample.index for _ in range(400) if (sample := adc.read(0.01))]
    assert polled[:9] == list(range(9))


@each_chip
def test_a_caller_that_sleeps_until_due_and_never_waits_gets_every_sample(chip):
    backend, adc = adc_rig(chip)
    indices = []
    for _ in range(300):
        backend.clock.sleep(adc.due_s - backend.clock.now_s)
        if sample := adc.read(0.0):
            indices.append(sample.index)
    assert indices[:90] == list(range(90))


@each_chip
def test_drdy_stopping_is_reported_and_the_count_survives_it(chip):
    backend, adc = adc_rig(chip)
    first = adc.read(1)
    backend.set_fault("adc", "drdy_stop", 2.0)
    taken = samples(adc, 30)
    assert (taken[0].fault, taken[0].volts) == ("no_data", None)
    assert taken[0].time_s - first.time_s < 0.6
    assert taken[-1].fault is None
    assert len({sample.index for sample in taken}) == 30
    assert [sample.time_s - first.time_s for sample in taken] == pytest.approx([s.index / 10 for s in taken], abs=0.01)


@each_chip
@pytest.mark.parametrize(
    ("fault", "code"),
    [("miso_low", "miso_low"), ("miso_high", "miso_high"), ("missing", "miso_low"), ("brown_out", "reset")],
)
def test_a_failed_chip_yields_no_value_until_restarted(chip, fault, code):
    backend, adc = adc_rig(chip)
    adc.read(1)
    backend.set_fault("adc", fault)
    assert {(sample.volts, sample.fault) for sample in samples(adc, 20)} == {(None, code)}
    backend.clear_fault("adc", fault)
    adc.start()
    assert adc.read(1).volts == pytest.approx(1.0, abs=1e-5)


@each_chip
@pytest.mark.parametrize(
    ("fault", "code"),
    [("miso_low", "miso_low"), ("miso_high", "miso_high"), ("missing", "miso_low"), ("drdy_stop", "no_data")],
)
def test_start_names_what_is_wrong_and_does_not_hang(chip, fault, code):
    backend, adc = adc_rig(chip, start=False)
    backend.set_fault("adc", fault)
    with pytest.raises(ChipError, match=code):
        adc.start()
    assert backend.clock.now_s < 2


def test_drdy_stuck_low_is_a_fault_on_the_ads1256():
    backend, adc = adc_rig("ads1256")
    backend.set_fault("adc", "drdy_low")
    assert {sample.volts for sample in samples(adc, 50)} == {None}
    assert adc.read(1).fault == "drdy_stuck"
    with pytest.raises(ChipError, match="drdy_stuck"):
        adc.start()


@pytest.mark.parametrize("rate_hz", [2.5, 100])
def test_the_ads1263_is_paced_by_its_status_byte_when_drdy_is_stuck_low(rate_hz):
    backend, adc = adc_rig("ads1263", start=False, rate_hz=rate_hz)
    backend.set_fault("adc", "drdy_low")
    adc.start()
    taken = samples(adc, 200)
    assert [(sample.index, sample.fault) for sample in taken] == [(index, None) for index in range(200)]
    assert taken[-1].time_s - taken[0].time_s == pytest.approx(199 / rate_hz, abs=0.05 / rate_hz)


@each_chip
@pytest.mark.parametrize("fault", ["zeros", "corrupt"])
@pytest.mark.parametrize("volts", [1.0, 1e-4, -1e-4])
def test_sporadic_bad_readings_are_never_taken_for_data(chip, fault, volts):
    backend, adc = adc_rig(chip, volts)
    backend.set_fault("adc", fault)
    taken = samples(adc, 500)
    good = [sample.volts for sample in taken if sample.fault is None]
    assert good == pytest.approx([volts] * len(good), abs=3e-6)
    assert 400 < len(good) < 480
    assert {sample.fault for sample in taken} == {None, "corrupt"}
    assert taken[-1].index == 499


def test_a_signal_that_really_is_zero_is_data():
    _, adc = adc_rig("ads1256", 0.0)
    taken = samples(adc, 500)
    assert {sample.fault for sample in taken} == {None}
    assert sum(sample.volts == 0 for sample in taken) > 100


@each_chip
def test_overload_short_of_the_clip_code_is_flagged(chip):
    backend, adc = adc_rig(chip)
    backend.set_fault("adc", "overload")
    sample = adc.read(1)
    assert sample.overload
    assert sample.volts < 0.995 * adc.full_scale_v


def test_the_ads1256_buffer_saturates_at_three_volts():
    assert adc_rig("ads1256", 4.0, buffer=True)[1].read(1).overload
    assert not adc_rig("ads1256", 4.0)[1].read(1).overload


def test_the_ads1263_amplifier_cannot_take_a_grounded_source():
    assert adc_rig("ads1263", 0.01, gain=2)[1].read(1).overload


def test_a_low_reference_is_a_fault():
    backend, adc = adc_rig("ads1263")
    backend.set_fault("adc", "reference_low")
    assert adc.read(1).fault == "reference"


# A mean over 1/30 s passes sin(5π/3)/(5π/3) = 0.165 of the amplitude at 50 Hz, which is 0.117 rms.
@pytest.mark.parametrize(
    ("chip", "rate_hz", "rms"), [("ads1256", 10, 0), ("ads1256", 25, 0), ("ads1256", 30, 0.117), ("ads1263", 20, 0)]
)
def test_mains_hum_is_rejected_only_at_rates_that_null_it(chip, rate_hz, rms):
    backend, adc = adc_rig(chip, 0.0, rate_hz=rate_hz)
    backend.cable.hum_v = 1.0
    assert statistics.fmean(sample.volts**2 for sample in samples(adc, 60)) ** 0.5 == pytest.approx(rms, abs=1e-3)
