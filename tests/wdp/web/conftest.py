import pytest
from serving import Served


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("home"), "--workers", 1) as server:
        yield server
