import pytest


@pytest.fixture
def bench(tmp_path):
    """An empty laboratory on the simulated instrument, in this process."""
    from tests.workbench import Workbench

    with Workbench(tmp_path / "data") as opened:
        yield opened


@pytest.fixture
def lab(bench):
    return bench.lab


@pytest.fixture
def diesel(bench):
    """The same, calibrated for EN 12916."""
    bench.calibrate("en12916")
    return bench
