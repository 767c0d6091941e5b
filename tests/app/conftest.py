import pytest

from gridkeeper.app.server import serving

from visiting import Visitor


@pytest.fixture
def guard(tmp_path):
    with serving(tmp_path / "project", 0) as running:
        yield running


@pytest.fixture
def app(guard):
    return Visitor(guard)
