import numpy as np
import pytest

from methods.quality.shewhart import chart


def test_limits_by_hand():
    """The moving ranges are 2, 1, 2 and 2: their mean over 1.128 is 1.551."""
    made = chart([10, 12, 11, 9, 11])
    assert (made.centre, made.sigma) == pytest.approx((10.6, 1.551), abs=1e-3)
    assert (*made.warning_limits, *made.action_limits) == pytest.approx((7.497, 13.703, 5.946, 15.254), abs=1e-3)
    assert made.provisional
    assert chart([10, 12, 11, 9]) is None


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("rule", "breaks", "holds"),
    [
        ("action", [0, 3.1], [0, 2.9]),
        ("warning", [2.1, 0, 2.1], [2.1, 0, 0, 2.1]),
        ("warning", [2.1, 2.1], [-2.1, 2.1]),
        ("shift", [0.5] * 9, [-0.5] + [0.5] * 8),
        ("trend", [-0.3, -0.2, -0.1, 0.1, 0.2, 0.3], [-0.2, -0.2, -0.1, 0.1, 0.2, 0.3]),
    ],
)
def test_run_rules(rule, breaks, holds, sign):
    assert chart([10 + sign * value for value in breaks], 10, 1).flags[-1] == (rule,)
    assert chart([10 + sign * value for value in holds], 10, 1).in_control


def test_a_later_drift_does_not_widen_its_own_limits():
    steady = np.random.default_rng(1).normal(100, 1, 20).tolist()
    drifted = chart(steady + [110.0, 90.0] * 20)
    assert drifted.action_limits == chart(steady).action_limits
    assert not drifted.provisional
    assert all("action" in flags for flags in drifted.flags[20:])


def test_equal_values_are_in_control():
    assert not any(chart([0.1] * 30).flags)
