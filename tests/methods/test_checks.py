import math

import numpy as np
import pytest

from edge.i18n import translate
from methods.checks import Bounds, Rule, integrity, signal_faults, spread_percent
from methods.messages import verbatim

RULE = Rule("drift", "8.5", verbatim("Drift"), verbatim("wait"), "%")


@pytest.mark.parametrize(
    ("value", "bounds", "passed", "message", "limit"),
    [
        (0.1 + 0.2, Bounds(high=0.3), True, "0.300 %", "≤ 0.3 %"),
        (1.00004, Bounds(high=1), False, "1.00004 % — wait", "≤ 1 %"),
        (0.999, Bounds(low=0.999, strict=True), False, "0.999 % — wait", "> 0.999 %"),
        (np.float64(7.123), Bounds(5.7, 10), True, "7.12 %", "5.7 to 10 %"),
        (-2e-9, Bounds(-0.01, 0.01), True, "0.00000 %", "± 0.01 %"),
        (math.nan, Bounds(high=1), False, "— % — wait", "≤ 1 %"),
    ],
)
def test_the_figure_shown_agrees_with_the_verdict(value, bounds, passed, message, limit):
    check = RULE.measure(value, bounds)
    assert (check.passed, str(check.message), str(check.limit)) == (passed, message, limit)
    assert check.value is None or type(check.value) is float


def test_figures_take_the_decimal_sign_of_the_language():
    check = RULE.measure(7.1, Bounds(5.7, 10))
    assert (translate(check.message, "ru"), translate(check.limit, "ru")) == ("7,10 %", "от 5,7 до 10 %")


def test_spread():
    assert spread_percent([95, 100, 105]) == 10
    assert spread_percent([0, 0]) == math.inf


def test_integrity():
    assert integrity("1", signal_faults("MAH", clipped=False, has_gap=False)).passed
    check = integrity("1", signal_faults("MAH", clipped=True, has_gap=True))
    assert check.invalidates
    assert str(check.message).startswith("MAH: the signal is off scale, MAH: readings are missing")
