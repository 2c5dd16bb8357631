from datetime import date

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.i18n import translate
from methods.fields import Field, nested, validate
from methods.messages import InputError, Message, say, verbatim
from methods.rounding import decimals_for, round_to

LABEL = verbatim("x")
MASS = Field("mass_g", LABEL, unit="g", minimum=0.001, maximum=100)
FIELDS = (
    MASS,
    Field("name", LABEL, "text", required=False),
    Field("count", LABEL, "integer", default=3),
    Field("fame", LABEL, "flag", default=False),
    Field("kind", LABEL, "choice", required=False, choices={"a": LABEL}),
    Field("day", LABEL, "date", required=False),
    Field("at", LABEL, "datetime", required=False),
    Field("masses", LABEL, "amounts", required=False, minimum=0, choices={"ethanol": LABEL, "mtbe": LABEL}),
    Field("dilution", LABEL, "group", required=False, parts=(MASS,)),
    Field("rows", LABEL, "rows", required=False, parts=(MASS,)),
)


@pytest.mark.parametrize("typed", [1.5, "1.5", " 1,5 ", "15e-1", "１．５", "1。5"])
def test_a_number_is_read_however_it_is_typed(typed):
    assert validate(FIELDS, {"mass_g": typed}) == {"mass_g": 1.5, "count": 3, "fame": False}


@pytest.mark.parametrize("typed", ["2025-03-04T09:05", "4.03.2025 9:05", "2025/3/4 9:05", "2025年3月4日 09:05"])
def test_a_time_is_read_as_spreadsheets_write_it(typed):
    assert validate(FIELDS, {"mass_g": 1, "at": typed})["at"] == "2025-03-04T09:05"


def test_a_form_becomes_tables_and_lists_without_its_empty_parts():
    form = {
        "mass_g": "1",
        "masses.ethanol": "0,5",
        "masses.mtbe": "",
        "dilution.mass_g": " ",
        "rows.0.mass_g": "",
        "rows.1.mass_g": "2",
        "day": "31.03.2025",
        "fame": "Да",
    }
    assert validate(FIELDS, nested(form)) == {
        "mass_g": 1,
        "count": 3,
        "fame": True,
        "day": "2025-03-31",
        "masses": {"ethanol": 0.5},
        "rows": [{"mass_g": 2}],
    }
    assert validate(FIELDS, {"mass_g": 1, "at": date(2025, 3, 31)})["at"] == "2025-03-31T00:00"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        *(({"mass_g": bad}, "mass_g") for bad in (None, 0, 100.1, True, "1,000.5", "nan", "1e999", "1 000", [1], "1²")),
        ({"count": 1.5}, "count"),
        ({"name": "a\nb"}, "name"),
        ({"name": "x" * 201}, "name"),
        ({"fame": "perhaps"}, "fame"),
        ({"kind": "b"}, "kind"),
        ({"day": "03/04/2025"}, "day"),
        ({"masses": {"etanol": 1}}, "masses.etanol"),
        ({"masses": {"mtbe": -1}}, "masses.mtbe"),
        ({"dilution": 5}, "dilution"),
        ({"rows": [{"mass_g": 1}, {"mass_g": -1}]}, "rows.1.mass_g"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_a_bad_value_is_refused_by_name(change, field):
    with pytest.raises(InputError) as refusal:
        validate(FIELDS, {"mass_g": 1} | change)
    assert refusal.value.field == field


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["mass_g", "mtbe", "?"]), inner),
    max_leaves=5,
)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.sampled_from([field.key for field in FIELDS]), ANY_JSON)
def test_any_value_is_refused_in_one_line_or_comes_out_clean(key, value):
    try:
        clean = validate(FIELDS, {"mass_g": 1, key: value})
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert validate(FIELDS, msgspec.json.decode(msgspec.json.encode(clean))) == clean


def test_a_stored_message_keeps_text_as_typed_and_gives_numbers_the_decimal_sign():
    message = say(
        "{name}: {value:.2f}, {shown:figure}, {parts}", name="a.b {0}", value=1.5, shown="<0.2", parts=[say("Sample")]
    )
    stored = msgspec.json.decode(msgspec.json.encode(message), type=Message)
    assert translate(stored, "ru") == "a.b {0}: 1,50, <0,2, Проба"
    assert translate(stored, "zh") == "a.b {0}: 1.50, <0.2, 样品"


@pytest.mark.parametrize(
    ("value", "decimals", "reported"),
    [
        (1.050, 1, "1.0"),
        (0.35, 1, "0.4"),
        (10.5002, 0, "11"),
        (0.1 + 0.15, 1, "0.2"),
        (-0.04, 1, "0.0"),
        (1250, -2, "1200"),
    ],
)
def test_rounding_is_decimal_with_ties_to_even(value, decimals, reported):
    assert round_to(value, decimals) == reported


@pytest.mark.parametrize(("value", "decimals"), [(0.046, 3), (9.96, 0), (230, -1)])
def test_two_significant_digits(value, decimals):
    assert decimals_for(value, 2) == decimals
