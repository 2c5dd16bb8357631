"""The simulator and the methods share no constants, so each holds the other to account."""

import pytest

from hal.mock.chromatograph import example_laboratory, mixture
from methods.standards import STANDARDS
from tests.edge.protocol.simulated import analyse, calibration_of

DIESEL = {"sample": "d", "mass_g": 0.93, "volume_ml": 10}
PETROL = {"mass_g": 9.1, "internal_standard_g": 0.33, "density_kg_m3": 738.7}
AIR = {"sample": "shop", "matrix": "workplace", "pressure_kpa": 86.0}
SAMPLES = [
    *((method_id, example_laboratory(method_id).sample) for method_id in STANDARDS),
    ("en12916", [DIESEL]),
    ("en12916", [DIESEL | {"mass_g": 1.09, "contains_fame": True, "fame_percent": 25}]),
    ("gbt25963", [DIESEL | {"contains_fame": True}]),
    ("en1601", [PETROL | {"sample": "E5"}]),
    ("en1601", [PETROL | {"sample": "E25", "dilution": {"sample_g": 7.4, "diluent_g": 9.1}}]),
    ("pndf13-25", [AIR | {"cartridge": cartridge} for cartridge in (False, True) for _ in range(3)]),
    ("d5917", [{"sample": "t", "product": "toluene"}]),
    ("d5917", [{"sample": "x", "product": "mixed-xylenes", "density_g_ml": 0.868}]),
]


def allowed(method_id, key, true, fields):
    """A quarter of the repeatability; 2 % where the standard has none."""
    repeatability = STANDARDS[method_id].precision(key, true, fields).repeatability
    return repeatability / 4 if repeatability else 0.02 * true


def failures(checks):
    return [f"{check.id}: {check.message}" for check in checks if check.invalidates]


@pytest.mark.parametrize("method_id", STANDARDS)
def test_the_example_calibration_passes_every_check(method_id):
    calibration = calibration_of(method_id, 0)
    assert [f"{check.id}: {check.message}" for check in calibration.checks if check.passed is False] == []
    assert calibration.valid


@pytest.mark.parametrize(("method_id", "entries"), SAMPLES)
def test_results_recover_what_was_injected(method_id, entries):
    injections, outcome = analyse(method_id, "sample", entries)
    fields = injections[0].fields
    truth = mixture(method_id, "sample", fields, example_laboratory(method_id).settings).truth
    assert failures(outcome.checks) == []
    assert outcome.valid
    assert len(truth) >= 5
    for key, true in truth.items():
        assert outcome.results[key].value == pytest.approx(true, abs=allowed(method_id, key, true, fields)), key


@pytest.mark.parametrize("method_id", STANDARDS)
def test_the_example_controls_pass(method_id):
    controls = example_laboratory(method_id).controls
    assert controls
    for role in dict(controls):
        _, outcome = analyse(method_id, role, [fields for key, fields in controls if key == role])
        assert failures(outcome.checks) == []
        assert outcome.valid
