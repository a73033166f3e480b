import pytest

from tests.hardware_agent.local import local_bench


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with local_bench(tmp_path_factory.mktemp("bench")) as bench:
        yield bench


@pytest.fixture
def bench(running):
    running.reset()
    return running
