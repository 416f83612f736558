"""The server at its limits, and past them."""

import asyncio

import grpc
import pytest
from api import Api, Code, granted, refused, report
from noma.v1 import scheduler_pb2, scheduler_pb2_grpc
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

    watch = api.watch()
    refused(Code.RESOURCE_EXHAUSTED, "limit of 1 open streams", next, api.watch())
    refused(Code.RESOURCE_EXHAUSTED, "limit of 1 open streams", api.drive().send, report(0, 0))
    watch.cancel()
    wait_until(lambda: server.metrics()["noma_open_streams"] == 0)
    assert api.drive().send(report(0, 0)).slot == 0


@pytest.mark.parametrize("field", ["slots_per_frame", "frames_per_round", "resource_blocks", "max_group"])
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
    frames = 60

    async def main():
        channels = [
            grpc.aio.insecure_channel(
                server.address, [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
            )
            for _ in range(20)
        ]
        stubs = [scheduler_pb2_grpc.SchedulerServiceStub(channel) for channel in channels]
        requests = [scheduler_pb2.WatchFramesRequest(cell_id="a", device_ids=[d]) for d in range(1000)]
        watches = [stubs[d % 20].WatchFrames(request) for d, request in enumerate(requests)]
        await asyncio.gather(*(watch.initial_metadata() for watch in watches))
        assert server.metrics()['noma_connected_agents{cell="a"}'] == 1001

        for frame in range(frames):
            await stubs[0].ScheduleSlot(report(frame, 1, [frame], {frame: 20}))
            results = [r.result for r in await asyncio.gather(*(watch.read() for watch in watches))]
            heard = [(r.frame, r.nsd, *r.devices.device_ids) for r in results]
            assert heard == [(frame, 1, device) for device in range(1000)]
        assert server.metrics()['noma_connected_agents{cell="a"}'] == 1000
        await asyncio.gather(*(channel.close() for channel in channels))

    asyncio.run(asyncio.wait_for(main(), 90))
    refused(Code.OUT_OF_RANGE, "has left the history", list, stalled)
