import itertools

import pytest

import noma
from asyncio_as_blocking import connect_with_asyncio
from processes import Processes

CELL_NUMBERS = itertools.count()


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture(scope="session")
def lasting_server(tmp_path_factory):
    """For tests that leave the server running, and work in cells of their own."""
    with Processes(tmp_path_factory.mktemp("server")) as started:
        yield started.server(state=None)


@pytest.fixture(params=[noma.Client, connect_with_asyncio], ids=["blocking", "asyncio"])
def connect(request, processes):
    """Makes a test run once with each client. They close before `processes` stops its servers."""
    clients = []

    def make(*args, **options):
        clients.append(request.param(*args, **options))
        return clients[-1]

    yield make
    for client in clients:
        client.close()


@pytest.fixture
def client(connect, lasting_server):
    return connect(lasting_server.address)


@pytest.fixture
def cell():
    """An unused id."""
    return f"cell-{next(CELL_NUMBERS)}"
