"""A server without NR cells, played by a mock that ignores `nr` as release 1.0 does."""

from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

import noma
from noma.v1 import scheduler_pb2 as api
from noma.v1 import scheduler_pb2_grpc
from nr_scenes import CONFIG


class OldService(scheduler_pb2_grpc.SchedulerServiceServicer):
    def __init__(self):
        self.cell_ids = set()
        self.may_delete = True

    def CreateCell(self, request, context):
        if request.config.policy == "round-robin":
            context.abort(grpc.StatusCode.INVALID_ARGUMENT, "no such policy")
        created = request.cell_id not in self.cell_ids
        self.cell_ids.add(request.cell_id)
        return api.CreateCellResponse(created=created)

    def GetCell(self, request, context):
        return api.GetCellResponse()

    def DeleteCell(self, request, context):
        if not self.may_delete:
            context.abort(grpc.StatusCode.PERMISSION_DENIED, "not today")
        self.cell_ids.remove(request.cell_id)
        return api.DeleteCellResponse()


@pytest.fixture
def service():
    return OldService()


@pytest.fixture
def client(connect, service):
    server = grpc.server(ThreadPoolExecutor(2))
    scheduler_pb2_grpc.add_SchedulerServiceServicer_to_server(service, server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    yield connect(f"127.0.0.1:{port}")
    server.stop(0).wait()


def test_the_paper_cell_that_it_made_is_deleted_again(client, service):
    with pytest.raises(noma.UnimplementedError, match=r"has no NR cells.*has been deleted"):
        client.create_cell("a", CONFIG)
    assert service.cell_ids == set()


def test_a_cell_that_was_there_before_stays(client, service):
    client.create_cell("a")
    with pytest.raises(noma.UnimplementedError, match="left alone"):
        client.create_cell("a", CONFIG)
    assert service.cell_ids == {"a"}


def test_a_cell_that_cannot_be_deleted_is_named(client, service):
    service.may_delete = False
    with pytest.raises(noma.UnimplementedError, match=r"the id a, .* not be deleted: not today"):
        client.create_cell("a", CONFIG)


@pytest.mark.parametrize(
    "call",
    [
        lambda client: client.create_cell("a", noma.CellConfig(policy="round-robin", nr={})),
        lambda client: client.update_cell("a", CONFIG),
        lambda client: client.update_devices("a", noma.NrDeviceSettings([1], weights=2)),
        lambda client: client.drive_nr("a").schedule(noma.NrSlotReport(0, 0)),
    ],
)
def test_every_nr_call_says_that_the_server_is_too_old(client, call):
    with pytest.raises(noma.UnimplementedError, match=r"upgrade it to 1\.1"):
        call(client)


@pytest.mark.parametrize("call", ["list_devices", "count_losses", "list_decisions"])
def test_a_call_for_stories_says_that_the_server_is_too_old(client, call):
    with pytest.raises(noma.UnimplementedError, match="too old to list devices and decisions"):
        getattr(client, call)("a")
