"""The emulators refuse what a real chip would get wrong in silence."""

import pytest

from hal.mock.bus import Violation
from tests.hal.rig import ZONE_CS, adc_rig, zone_backend


def talk(backend, cs, *steps, mode=1, baudrate=1_000_000):
    """Text is a transfer and a number is a pause. Returns the last reply."""
    bus, pin = backend.spi(), backend.output(cs, high=True)
    bus.try_lock()
    bus.configure(baudrate=baudrate, polarity=mode >> 1, phase=mode & 1)
    pin.value = False
    for step in steps:
        reply = bus.transfer(bytes.fromhex(step)) if isinstance(step, str) else backend.clock.sleep(step)
    pin.value = True
    bus.unlock()
    return reply


@pytest.mark.parametrize(
    ("chip", "steps", "complaint"),
    [
        ("ads1256", ["01 000000"], "t6"),
        ("ads1256", ["01", "000000"], "t6"),
        ("ads1256", ["10 00", "00"], "t6"),
        ("ads1256", ["01", 1e-5, "000000 01"], "t11"),
        ("ads1256", ["fc", "00"], "t11"),
        ("ads1256", ["53 00 20"], "rate code 20"),
        ("ads1256", ["f0", 0.01, "01"], "during calibration"),
        ("ads1256", ["52 00 03", 0.3, "01"], "no calibration"),
        ("ads1256", ["5a 01 00 00"], "past the last"),
        ("ads1256", ["77"], "no command"),
        ("ads1263", ["45 00 88"], "FIR"),
        ("ads1263", ["19"], "inputs open"),
        ("ads1263", ["46 00 ff", "19", 0.1, "12"], "during calibration"),
        ("ads1263", ["40 00 00"], "ID register"),
        ("ads1263", ["f0"], "unknown"),
    ],
)
def test_converters_refuse_a_wrong_sequence(chip, steps, complaint):
    with pytest.raises(Violation, match=complaint):
        talk(adc_rig(chip)[0], 22, *steps)


@pytest.mark.parametrize(
    ("chip", "frames", "complaint"),
    [
        ("max31856", ["80 80", "80 81"], "filter"),
        ("max31856", ["80 80", "81 23"], "averaging"),
        ("max31856", ["8c 00"], "read-only"),
        ("max31865", ["80 c0", "80 c1"], "filter"),
        ("max31865", ["80 20"], "bias off"),
        ("max31865", ["81 00"], "read-only"),
    ],
)
def test_thermometers_refuse_a_wrong_sequence(chip, frames, complaint):
    backend, _ = zone_backend(chip, 50)
    for frame in frames[:-1]:
        talk(backend, ZONE_CS, frame)
    with pytest.raises(Violation, match=complaint):
        talk(backend, ZONE_CS, frames[-1])


@pytest.mark.parametrize(
    ("chip", "mode", "baudrate"),
    [
        ("ads1256", 0, 10**6),
        ("ads1256", 1, 2 * 10**6),
        ("ads1263", 3, 10**6),
        ("max31855", 1, 10**6),
        ("max31856", 0, 10**6),
        ("max31865", 1, 6 * 10**6),
    ],
)
def test_a_wrong_mode_or_speed_is_refused(chip, mode, baudrate):
    backend, cs = (adc_rig(chip)[0], 22) if chip.startswith("ads") else (zone_backend(chip, 50)[0], ZONE_CS)
    with pytest.raises(Violation, match="cannot take"):
        talk(backend, cs, "00", mode=mode, baudrate=baudrate)


def test_an_ads1256_left_streaming_heeds_no_command_until_the_driver_resets_it():
    backend, adc = adc_rig("ads1256")
    talk(backend, 22, "03", 1e-5, "000000")
    assert talk(backend, 22, "10 00", 1e-5, "00") != b"\x31"
    adc.start()
    assert adc.read(1).volts == pytest.approx(1.0, abs=1e-5)


def test_an_ads1256_keeps_the_old_channel_until_the_new_one_has_settled():
    backend, _ = adc_rig("ads1256", 2.5)
    talk(backend, 22, "51 00 23", "fc", 1e-5, "00")
    read = "01", 1e-5, "000000"
    assert int.from_bytes(talk(backend, 22, 0.099, *read), signed=True) == pytest.approx(0x400000, abs=5)
    assert int.from_bytes(talk(backend, 22, 0.002, *read), signed=True) == pytest.approx(0, abs=5)


def test_an_early_ads1263_read_repeats_the_data_without_the_new_bit():
    backend, _ = adc_rig("ads1263")
    new, old = talk(backend, 22, 0.11, "12 000000000000"), talk(backend, 22, "12 000000000000")
    assert (new[1], old[1], old[2:]) == (0x60, 0x20, new[2:])
