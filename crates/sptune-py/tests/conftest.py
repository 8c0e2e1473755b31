import pytest


@pytest.fixture(params=["auto", "spsa", "a-spsa", "2spsa", "pspo", "fdsa", "spsa1"])
def method(request):
    return request.param


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.sptune"
