import pytest

from processes import Processes, run_sim


@pytest.fixture
def sim():
    return run_sim


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def server(processes):
    return processes.server()
