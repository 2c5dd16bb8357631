import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hal.chips import open_thermometer
from hal.drivers.its90 import solve, type_k_mv
from hal.drivers.max31865 import platinum_ratio
from hal.mock.backend import MockBackend
from hal.mock.chips.probe import type_s_mv
from hal.wiring import ThermometerWiring, Wiring
from tests.hal.rig import thermometer_rig

CHIPS = ("max31856", "max31855", "max31865")


def after(backend, thermometer, seconds):
    backend.clock.sleep(seconds)
    return thermometer.read()


@pytest.mark.parametrize(
    ("curve", "table"),
    [
        (type_k_mv, {-200: -5.891, -100: -3.554, 0: 0.0, 100: 4.096, 500: 20.644, 1000: 41.276, 1372: 54.886}),
        (type_s_mv, {-50: -0.236, 100: 0.646, 600: 5.239, 1000: 9.587, 1200: 11.951, 1600: 16.777}),
        (platinum_ratio, {-200: 0.1852, -100: 0.6026, 100: 1.3851, 850: 3.9048}),
    ],
)
def test_sensor_curves_match_the_published_tables(curve, table):
    assert {celsius: curve(celsius) for celsius in table} == pytest.approx(table, abs=6e-4)


@settings(derandomize=True, deadline=None)
@given(st.floats(0.0001, 0.9999))
def test_solving_undoes_each_curve(share):
    for curve, low_c, high_c in ((type_k_mv, -200, 1372), (type_s_mv, -50, 1768), (platinum_ratio, -200, 850)):
        celsius = low_c + share * (high_c - low_c)
        assert solve(curve, curve(celsius), low_c, high_c) == pytest.approx(celsius, abs=1e-3)


@pytest.mark.parametrize(
    ("chip", "options", "celsius"),
    [
        *[(chip, {}, celsius) for chip in CHIPS for celsius in (-40, 0, 35, 800)],
        ("max31856", {"thermocouple": "S", "mains_hz": 60}, 1200),
        ("max31855", {}, 1200),
        ("max31865", {"rtd_ohm": 1000, "reference_ohm": 4300, "wires": 3}, 250),
    ],
)
def test_a_read_is_right_and_short(chip, options, celsius):
    backend, thermometer = thermometer_rig(chip, celsius, **options)
    before_s = backend.clock.now_s
    assert thermometer.read().celsius == pytest.approx(celsius, abs=0.1 + thermometer.resolution_c)
    assert backend.clock.now_s - before_s < 2e-4


@pytest.mark.parametrize(
    ("chip", "fault", "code"),
    [
        *[(chip, "open", "open") for chip in CHIPS],
        *[(chip, "miso_low", "miso_low") for chip in CHIPS],
        *[(chip, "miso_high", "miso_high") for chip in CHIPS],
        *[(chip, "missing", "miso_low") for chip in CHIPS],
        ("max31856", "voltage", "voltage"),
        ("max31855", "voltage", "short"),
        ("max31865", "voltage", "voltage"),
        ("max31865", "shorted", "short"),
    ],
)
def test_a_fault_is_named_while_it_lasts(chip, fault, code):
    backend, thermometer = thermometer_rig(chip)
    thermometer.read()
    backend.set_fault("oven", fault)
    backend.clock.sleep(1.6)
    readings = [after(backend, thermometer, 0.11) for _ in range(20)]
    assert {(reading.celsius, reading.fault) for reading in readings} == {(None, code)}
    backend.clear_fault("oven", fault)
    assert after(backend, thermometer, 1.7).celsius == pytest.approx(100, abs=0.4)


@pytest.mark.parametrize("chip", CHIPS)
def test_a_flicker_shows_and_passes(chip):
    backend, thermometer = thermometer_rig(chip)
    backend.set_fault("oven", "flicker")
    faulty = [after(backend, thermometer, 0.1).fault is not None for _ in range(10)]
    assert faulty[1]
    assert not any(faulty[4:])


@pytest.mark.parametrize(("chip", "options"), [("max31856", {"thermocouple": "S"}), ("max31856", {}), ("max31865", {})])
def test_a_brown_out_lasts_until_the_chip_is_started_again(chip, options):
    backend, thermometer = thermometer_rig(chip, 800, **options)
    backend.set_fault("oven", "brown_out")
    assert {after(backend, thermometer, 0.5).fault for _ in range(10)} == {"reset"}
    thermometer.start()
    assert thermometer.read().fault == "starting"
    assert after(backend, thermometer, 0.3).celsius == pytest.approx(800, abs=0.2)


@pytest.mark.parametrize("chip", ["max31856", "max31855"])
@pytest.mark.parametrize(("fault", "celsius"), [("shorted", 27.0), ("reversed", -51.3)])
def test_faults_that_no_chip_can_see_read_as_physics_says(chip, fault, celsius):
    """Reversed at 100 °C with the board at 27 °C: 2 × 1.081 - 4.096 = -1.934 mV, and -50 °C is -1.889 mV."""
    backend, thermometer = thermometer_rig(chip)
    backend.set_fault("oven", fault)
    assert after(backend, thermometer, 0.2).celsius == pytest.approx(celsius, abs=0.3)


def test_a_hot_reversed_type_s_is_out_of_range():
    backend, thermometer = thermometer_rig("max31856", 1000, thermocouple="S")
    backend.set_fault("oven", "reversed")
    assert after(backend, thermometer, 0.2).fault == "range"


def test_only_a_frozen_chip_repeats_itself():
    backend, thermometer = thermometer_rig("max31856")
    assert len({after(backend, thermometer, 0.1).celsius for _ in range(50)}) > 3
    backend.set_fault("oven", "frozen")
    assert len({after(backend, thermometer, 0.1).celsius for _ in range(50)}) == 1


@pytest.mark.parametrize(
    ("chip", "options"),
    [("max31855", {"thermocouple": "S"}), ("max6675", {}), ("max31865", {"wires": 5}), ("max31865", {"rtd_ohm": 1000})],
)
def test_an_impossible_setting_is_refused(chip, options):
    wiring = ThermometerWiring(chip=chip, cs=5, **options)
    with pytest.raises(ValueError, match=r"no driver|not one of|does not suit"):
        open_thermometer(MockBackend(Wiring()), wiring)
