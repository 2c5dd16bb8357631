import pytest

from methods.standards import STANDARDS
from tests.edge.realtime.soak import soak

# Methods with the same conditions are the same to the heaters.
DISTINCT = {repr(method.conditions.zones): key for key, method in STANDARDS.items()}


@pytest.mark.parametrize("method", DISTINCT.values())
def test_a_run_from_cold_trips_nothing(tmp_path, method):
    result = soak(tmp_path, method, hours=0.01)
    assert (result.runs, result.faults, result.lost_samples) == (1, [], 0)
    assert result.worst_c < 1
