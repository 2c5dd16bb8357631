import msgspec
import pytest

from methods.messages import InputError, verbatim
from methods.quality.specification import Limit, Specification, judge, read_specification, specification_values
from methods.results import Outcome, Result
from methods.standards import SPECIFICATIONS, STANDARDS

DIESEL = STANDARDS["en12916"]


def decision(reported, limit, rule="simple", valid=True):
    result = Result(label=verbatim("X"), value=float(reported.lstrip("<>")), reported=reported, unit="%")
    outcome = Outcome(sample="s", valid=valid, results={"poly_ah": result})
    return judge(Specification("Ours", {"poly_ah": limit}, rule), DIESEL, outcome, {}).decision


@pytest.mark.parametrize(
    ("rule", "limit", "inside", "outside"),
    [
        ("simple", Limit(maximum=8), "8.0", "8.1"),
        ("guarded_acceptance", Limit(maximum=8), "6.8", "6.9"),
        ("guarded_rejection", Limit(maximum=8), "9.1", "9.2"),
        ("simple", Limit(minimum=8), "8.0", "7.9"),
        ("guarded_acceptance", Limit(minimum=8), "9.2", "9.1"),
    ],
)
def test_decision_rules(rule, limit, inside, outside):
    """R at 8 % is 1.945, so the guard band is 1.148."""
    assert (decision(inside, limit, rule), decision(outside, limit, rule)) == ("conforms", "does_not_conform")


@pytest.mark.parametrize(
    ("reported", "limit", "expected"),
    [
        ("<0.2", Limit(maximum=0.2), "conforms"),
        ("<0.2", Limit(maximum=0.1), "undecided"),
        ("<0.2", Limit(minimum=0.2), "does_not_conform"),
        (">1000", Limit(maximum=1000), "does_not_conform"),
        (">1000", Limit(maximum=2000), "undecided"),
        (">1000", Limit(minimum=500), "conforms"),
    ],
)
def test_a_result_outside_the_range_decides_only_what_it_can(reported, limit, expected):
    assert decision(reported, limit) == expected


def test_no_decision_without_grounds():
    assert decision("2.0", Limit(maximum=8), valid=False) == "undecided"
    assert decision("2.0", Limit(maximum=20), "guarded_acceptance") == "undecided"
    assert judge(SPECIFICATIONS["en12916"][0], DIESEL, Outcome(sample="s", valid=True), {}).decision == "undecided"


def test_the_statement_names_specification_and_rule():
    statement = str(judge(SPECIFICATIONS["en12916"][0], DIESEL, Outcome(sample="s", valid=False), {}).statement)
    assert "EN 590" in statement
    assert "simple acceptance" in statement


def test_a_specification_goes_through_its_form_and_json():
    specification = read_specification(
        DIESEL, {}, {"name": "Ours", "maximum": {"poly_ah": "7,5"}, "minimum": {"mah": 1}}
    )
    assert specification == Specification("Ours", {"mah": Limit(minimum=1), "poly_ah": Limit(maximum=7.5)})
    assert read_specification(DIESEL, {}, specification_values(specification)) == specification
    assert msgspec.json.decode(msgspec.json.encode(specification), type=Specification) == specification


@pytest.mark.parametrize(
    ("limits", "field"),
    [
        ({}, "maximum"),
        ({"maximum": {"lead": 1}}, "maximum.lead"),
        ({"minimum": {"mah": 2}, "maximum": {"mah": 1}}, "minimum.mah"),
    ],
)
def test_a_bad_specification_is_refused_by_field(limits, field):
    with pytest.raises(InputError) as raised:
        read_specification(DIESEL, {}, {"name": "Ours", **limits})
    assert raised.value.field == field
