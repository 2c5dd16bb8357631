from contextlib import ExitStack

import pytest

from edge.realtime.simulation import Simulation
from tests.edge.realtime.rig import ONE_OVEN, instrument


@pytest.fixture
def simulate(tmp_path):
    with ExitStack() as stack:
        yield lambda text=ONE_OVEN: stack.enter_context(Simulation(instrument(tmp_path, text)))
