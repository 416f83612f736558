"""The server at its limits, and past them."""

import pytest

from api import Api, Code, granted, refused, report
from noma.v1.scheduler_pb2 import AwaitChoicesRequest
from nr_api import create_nr, nr_report, schedule_nr, update_devices
from processes import wait_until


def test_each_limit_refuses_and_says_so(processes):
    limits = {"cells": 1, "devices": 2, "streams": 1, "message-mib": 1, "power-levels": 4}
    server = processes.server(*(f"--max-{name}={value}" for name, value in limits.items()))
    api = Api(server.address)
    api.create()
    refused(Code.RESOURCE_EXHAUSTED, "limit of 1 cells", api.create, "b")
    refused(Code.RESOURCE_EXHAUSTED, "the 2 devices", api.register, [1, 2, 3])
    refused(Code.RESOURCE_EXHAUSTED, "the 2 devices", api.schedule, report(0, 0, [1, 2, 3]))
    refused(Code.RESOURCE_EXHAUSTED, "larger than max", api.register, range(200_000))
    refused(Code.INVALID_ARGUMENT, "power_levels is 5", api.register, [1], power_levels=5)
    assert api.cell().device_count == 0

    watch, ran = api.watch(), api.drive()
    refused(Code.RESOURCE_EXHAUSTED, "limit of 1 open watches", next, api.watch())
    assert ran.send(report(0, 0)).slot == 0  # Watchers cannot lock it out.
    refused(Code.RESOURCE_EXHAUSTED, "limit of 1 open slot streams", api.drive().send, report(0, 1))
    watch.cancel()
    ran.close()
    wait_until(lambda: server.metrics()["noma_open_streams"] == 0)
    assert api.drive().send(report(0, 1)).slot == 1


def test_an_abandoned_wait_frees_its_place(processes):
    server = processes.server("--max-streams", 1)
    api = Api(server.address)
    api.create()
    request = AwaitChoicesRequest(cell_id="a", frame=9, min_devices=1, timeout_seconds=60)
    wait = api.stub.AwaitChoices.future(request)
    wait_until(lambda: server.metrics()["noma_open_streams"] == 1)
    wait.cancel()
    wait_until(lambda: server.metrics()["noma_open_streams"] == 0)  # Gives up before 60 s.
    assert api.drive().send(report(0, 0)).slot == 0


def test_the_limits_hold_for_an_nr_cell(processes):
    limits = {"devices": 2, "streams": 1, "resource-blocks": 6}
    server = processes.server(*(f"--max-{name}={value}" for name, value in limits.items()))
    api = Api(server.address)
    api.create()
    refused(Code.INVALID_ARGUMENT, "nr.prbs is 7", create_nr, api, nr={"prbs": 7})
    create_nr(api)
    crowd = nr_report(0, 0, {1: 32}, {2: 20}, buffers={3: 32})
    refused(Code.RESOURCE_EXHAUSTED, "the 2 devices", schedule_nr, api, crowd)
    refused(Code.RESOURCE_EXHAUSTED, "the 2 devices", update_devices, api, [1, 2, 3])
    assert api.cell("n").device_count == 0

    wait_until(lambda: server.metrics()["noma_open_streams"] == 0)
    ran, full = api.drive_nr(), "limit of 1 open slot streams"
    ran.send(nr_report(0, 0))
    refused(Code.RESOURCE_EXHAUSTED, full, schedule_nr, api, nr_report(0, 1))
    refused(Code.RESOURCE_EXHAUSTED, full, api.drive().send, report(0, 0))
    ran.close()
    wait_until(lambda: server.metrics()["noma_open_streams"] == 0)
    assert schedule_nr(api, nr_report(0, 1)).slot == 1


@pytest.mark.parametrize(
    "field", ["slots_per_frame", "frames_per_round", "resource_blocks", "max_group"]
)
def test_an_absurd_cell_is_refused(api, field):
    refused(Code.INVALID_ARGUMENT, f"{field} is 2000000000", api.create, "b", **{field: 2 * 10**9})


def test_the_defaults_hold_100000_devices_and_1000_cells(processes, server, api):
    devices = range(100_000)
    api.register(devices, battery_j=3)
    assert len(granted(api.schedule(report(0, 1, devices, {d: d / 1000 for d in devices})))) == 2
    for number in range(1000):
        api.create(f"cell-{number}")
    server.kill()
    api = Api(processes.server().address)
    assert (len(api.call("ListCells").cells), api.cell().device_count) == (1001, 100_000)


def test_1000_agents_get_every_reward_while_one_stalls(processes):
    server = processes.server("--history-frames", 20)
    api = Api(server.address)
    api.create()
    api.register(range(20_000), battery_j=3)
    stalled = Api(server.address).watch(device_ids=range(20_000))  # 360 kB a frame, never read.
    connections = [Api(server.address) for _ in range(50)]
    watches = [connections[device % 50].watch(device_ids=[device]) for device in range(1000)]
    assert server.metrics()['noma_connected_agents{cell="a"}'] == 1001

    ran = api.drive()
    for frame in range(50):
        assert granted(ran.send(report(frame, 1, [frame], {frame: 20}))) == [frame]
        results = [next(watch).result for watch in watches]
        received = [(result.frame, result.nsd, *result.devices.device_ids) for result in results]
        assert received == [(frame, 1, device) for device in range(1000)]
    assert server.metrics()['noma_connected_agents{cell="a"}'] == 1000
    refused(Code.OUT_OF_RANGE, "has left the history", list, stalled)
