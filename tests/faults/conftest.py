import shutil

import pytest

from tests.faults import records
from tests.faults.van import HOT, Van


@pytest.fixture(scope="session")
def filled(tmp_path_factory):
    records.fill(folder := tmp_path_factory.mktemp("filled") / "data")
    return folder


@pytest.fixture
def folder(filled, tmp_path):
    """A data folder of this test's own, as `records.fill` makes it."""
    return shutil.copytree(filled, tmp_path / "data", ignore=shutil.ignore_patterns("mock"))


@pytest.fixture(scope="module")
def van(tmp_path_factory):
    """Serving, at five times the real pace. A test leaves it idle."""
    with Van(tmp_path_factory.mktemp("van"), speed=5) as serving:
        serving.order("clock", 0)
        serving.start().ok("/methods", HOT)
        yield serving
