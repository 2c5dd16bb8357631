import pytest

from methods.fields import validate
from methods.instrument_fields import INSTRUMENT_FIELDS, instrument_values, read_conditions, read_events
from methods.signal.model import Event
from methods.standards import STANDARDS

EVENTS = (Event("off", end_s=30), Event("min_area", 10, value=0.5), Event("skim", 5, 9, name="tangent"))


@pytest.mark.parametrize("method", STANDARDS.values(), ids=STANDARDS)
def test_a_form_left_as_it_is_changes_nothing(method):
    events = method.events + EVENTS
    values = validate(INSTRUMENT_FIELDS, instrument_values(method.conditions, events))
    assert (read_conditions(values, 5), read_events(values)) == (method.conditions, events)
