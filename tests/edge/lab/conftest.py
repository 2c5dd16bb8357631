import pytest

from tests.workbench import Workbench


@pytest.fixture
def bench(tmp_path):
    with Workbench(tmp_path / "data", zones=["oven"]) as opened:
        yield opened
