import pytest

from methods.messages import verbatim
from methods.quality.precision import combine_duplicates, reproducibility
from methods.results import Outcome, Result
from methods.standards import STANDARDS

DIESEL = STANDARDS["en12916"]


def result(value, reported=""):
    return Result(label=verbatim("X"), value=value, reported=reported, unit="%")


@pytest.mark.parametrize(
    ("ours", "theirs", "passed"), [(18.74, 21.26, True), (18.72, 21.28, False), (31, 32, None), (None, 20, None)]
)
def test_reproducibility(ours, theirs, passed):
    """R at a mean of 20 % MAH is 2.536."""
    check = reproducibility(DIESEL, "mah", result(ours), theirs, {})
    assert (check.passed, check.invalidates) == (passed, False)
    assert (str(check.limit) == "none established") == (passed is None)


@pytest.mark.parametrize(
    ("singles", "reported"),
    [
        ([(0.0004, "<0.001"), (0.0012, "0.001")], "<0.001"),
        ([(0.0009, "<0.001"), (0.0031, "0.003")], "0.002"),
        ([(0, "<0.001"), (0, "<0.001")], "<0.001"),
        ([(2.6, ">2.500"), (2.49, "2.490")], ">2.500"),
        ([(1.04, "1.0"), (1.06, "1.1")], "1.0"),
    ],
)
def test_the_mean_is_reported_as_the_method_reports(singles, reported):
    outcomes = {
        str(place): Outcome(sample="s", valid=True, results={"x": result(*single)})
        for place, single in enumerate(singles)
    }
    assert combine_duplicates(DIESEL, outcomes, {}).results["x"].reported == reported


def test_outside_the_range_of_precision_the_difference_is_still_shown():
    outcomes = {str(x): Outcome(sample="s", valid=True, results={"mah": result(x, f"{x}.0")}) for x in (32, 44)}
    [check] = combine_duplicates(DIESEL, outcomes, {}).checks
    assert (check.passed, "they differ by 12 %" in str(check.message)) == (None, True)
