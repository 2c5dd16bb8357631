from contextlib import ExitStack

import pytest

from tests.edge.realtime.rig import ONE_OVEN, instrument
from tests.simulation import Simulation


@pytest.fixture
def simulate(tmp_path):
    with ExitStack() as stack:
        yield lambda text=ONE_OVEN: stack.enter_context(Simulation(instrument(tmp_path, text)))
