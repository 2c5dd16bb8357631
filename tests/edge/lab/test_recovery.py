"""Each standard, from its first injection to its protocol, through the emulated chips."""

import io

import pytest
from pypdf import PdfReader

from hal.mock.chromatograph import example_laboratory, mixture
from methods.standards import STANDARDS
from tests.workbench import WHO, Workbench, calibration_orders, sample_orders

# Where a standard gives no repeatability, as PND F does not.
RELATIVE_LIMIT = 0.02


@pytest.fixture
def bench(tmp_path, method_id):
    with Workbench(tmp_path, STANDARDS[method_id].conditions.zones) as opened:
        yield opened


@pytest.mark.parametrize("method_id", STANDARDS)
def test_the_injected_composition_is_recovered(bench, method_id):
    lab, example = bench.lab, example_laboratory(method_id)
    lab.method_settings.save_settings(method_id, example.settings, WHO)
    # The repeat injections of SCS1 add minutes and nothing else.
    orders = calibration_orders(method_id)
    for index, order in enumerate(orders):
        if order["role"] != "scs1" or index == 0:
            bench.run(order)
    lab.calibrating.put_in_force(method_id, WHO)
    runs = [bench.run(order) for order in sample_orders(method_id)]

    outcome = bench.result(runs[-1]).outcome
    assert outcome.valid, [str(check.message) for check in outcome.checks if check.invalidates]
    truth = mixture(method_id, "sample", example.sample[0], example.settings).truth
    compared = 0
    for key, injected in truth.items():
        result = outcome.results[key]
        repeatability = STANDARDS[method_id].precision(key, injected, example.sample[0]).repeatability
        if result.reported.startswith("<"):
            assert injected < float(result.reported[1:]), key
            continue
        limit = repeatability / 4 if repeatability else RELATIVE_LIMIT * injected
        print(f"{method_id} {key}: {abs(result.value - injected) / (limit or 1):.0%} of the limit")
        assert result.value == pytest.approx(injected, abs=limit), key
        compared += 1
    assert compared >= 3

    text = "".join(
        page.extract_text() for page in PdfReader(io.BytesIO(lab.issuing.current_file(runs[-1].id, "en", "pdf"))).pages
    )
    assert all(outcome.results[key].reported in text for key in truth)
    assert "SIMULATED" in text
