import pytest

from api import Api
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


@pytest.fixture
def api(server):
    """A client of `server`, which has the small cell "a"."""
    client = Api(server.address)
    client.create()
    return client


@pytest.fixture
def trace(tmp_path):
    """Three rounds of 30 devices."""
    path = tmp_path / "trace.csv"
    run_sim("generate", "--devices", 30, "--frames", 60, "--out", path)
    return path
