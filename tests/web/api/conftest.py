import pytest

from tests.web.api.client import Api


@pytest.fixture
def api(lab):
    return Api(lab)
