"""Both clients against a real server."""

import asyncio
import contextlib
import math
import pickle
import re
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest

import noma
from noma.connection import CHANNEL_OPTIONS
from processes import REPO, wait_until
from scenes import CONFIG, DEVICES, SLOTS, in_background, play, reports_of
from stalls import stalled


def test_a_cell_is_created_updated_listed_and_deleted(client, cell):
    assert client.create_cell(cell, CONFIG).config.policy == "bms"
    pending = client.update_cell(cell, noma.CellConfig(max_group=5)).pending_config
    assert (pending.max_group, pending.device_defaults.battery_j) == (5, 0.3)
    pending = client.update_cell(cell, mask=["device_defaults.battery_j"]).pending_config
    assert not pending.device_defaults.HasField("battery_j")
    assert client.get_cell(cell) in client.list_cells()
    client.delete_cell(cell)
    client.delete_cell(cell, missing_ok=True)
    with pytest.raises(noma.NotFoundError, match=cell):
        client.delete_cell(cell)


def test_a_decision_has_its_group_in_decoding_order(client, cell):
    client.create_cell(cell)
    # Each needs an SINR of 1. Decoded first, the stronger gets 100 / (1 + 10).
    channels, packets = (
        noma.Channels([7, 2**64 - 1], [10, 20]),
        noma.Packets([7, 2**64 - 1], 20_000, 5),
    )
    report = noma.SlotReport(3, 1, channels, packets)
    decision = client.schedule_slot(cell, report)
    strong = noma.Grant(2**64 - 1, 23, pytest.approx(10 * math.log10(100 / 11), abs=1e-3), 20_000)
    weak = noma.Grant(7, 23, pytest.approx(10, abs=1e-3), 20_000)
    assert decision == noma.Decision(3, 1, (noma.Group(0, (strong, weak)),), is_repeat=False)
    assert decision.grants == (strong, weak)
    assert client.schedule_slot(cell, report) == decision._replace(is_repeat=True)


def test_a_failed_packet_is_granted_again(client, cell):
    client.create_cell(cell)
    channels, failed = noma.Channels([1], [10]), noma.Feedback(1, 0, 0, False, retry_power_dbm=20)
    with client.watch(cell) as results, client.drive(cell) as ran:
        assert ran.schedule(noma.SlotReport(0, 0, channels, noma.Packets([1], 100, 5))).grants
        retry = ran.schedule(noma.SlotReport(0, 1, channels, feedback=[failed], ends_frame=True))
        assert retry.grants[0].power_dbm == 20
        result = results.get(10)
    assert (result.nsd, result.failed_grants, result.skipped_slots) == (1, 1, 8)


def test_results_agree_with_decisions_and_cover_the_named_devices(client, cell):
    client.create_cell(cell, CONFIG)
    with client.drive(cell) as ran:
        served = {grant.device_id for decision in play(ran, [0]) for grant in decision.grants}
    result = next(client.watch(cell, from_frame=0, device_ids=DEVICES))
    assert result.nsd == len(served) > 0
    assert {d for d, own in result.devices.items() if own.outcome is noma.Outcome.SERVED} == served
    assert result.devices[0].battery_j == pytest.approx(0.2)


def test_an_error_keeps_the_servers_message_and_the_driver_goes_on(client, cell):
    client.create_cell(cell, CONFIG)
    with client.drive(cell) as ran:
        play(ran, [5])
        with pytest.raises(noma.FailedPreconditionError, match="frame 4 slot 0 is older") as caught:
            ran.schedule(noma.SlotReport(4, 0))
        with pytest.raises(ValueError, match=f"slot is {SLOTS}"):
            ran.schedule(noma.SlotReport(6, SLOTS))
        assert [decision.frame for decision in play(ran, [6])] == [6] * SLOTS
    assert caught.value.code is grpc.StatusCode.FAILED_PRECONDITION
    assert str(pickle.loads(pickle.dumps(caught.value))) == caught.value.message


def test_a_cell_has_one_driver_at_a_time(client, cell):
    client.create_cell(cell, CONFIG)
    with client.drive(cell) as first:
        play(first, [0])
        with pytest.raises(noma.AbortedError, match="another stream"), client.drive(cell) as second:
            play(second, [1])
    with client.drive(cell) as third:
        assert play(third, [1])


def test_an_exported_cell_carries_on_in_another_server(connect, client, cell, processes):
    client.create_cell(cell, CONFIG)
    with client.drive(cell) as ran:
        play(ran, range(2))
        saved = client.export_cell(cell).SerializeToString()
        expected = play(ran, range(2, 4))  # The batteries run out in the last of them.
    assert expected[0].grants and not expected[-SLOTS].grants

    other = connect(processes.server().address)
    assert other.import_cell("copy", noma.CellSnapshot.FromString(saved)).next_frame == 2
    with other.drive("copy") as ran:
        assert play(ran, range(2, 4)) == expected
    assert next(other.watch("copy", 0)) == next(client.watch(cell, 0))
    with pytest.raises(noma.AlreadyExistsError):
        other.import_cell("copy", noma.CellSnapshot.FromString(saved))


def test_a_large_fleet_is_registered_and_chooses_in_batches(client, cell):
    client.create_cell(cell, CONFIG)
    ids = np.arange(1201)
    assert client.register_devices(cell, ids).battery_j == 0.3
    assert client.choose_powers(cell, 0, ids, np.stack([ids % 3, ids % 2], axis=1)) == 0
    with client.drive(cell) as ran:
        ran.await_choices(0, min_devices=len(ids))
        ran.schedule(noma.SlotReport(0, 0, ends_frame=True))
    devices = next(client.watch(cell, 0, ids)).devices
    assert [devices[i].battery_j for i in ids] == pytest.approx(0.3 - 0.1 * (ids % 3))
    assert client.choose_powers(cell, 0, [1], [[0, 0]]) == 1


def test_waiting_for_absent_agents_times_out(client, cell):
    client.create_cell(cell)
    with client.drive(cell) as ran, pytest.raises(TimeoutError, match="0 of 3 devices"):
        ran.await_choices(0, min_devices=3, timeout=0.05)


def test_a_watch_that_timed_out_loses_nothing(client, cell):
    client.create_cell(cell, CONFIG)
    with client.watch(cell) as results, client.drive(cell) as ran:
        with pytest.raises(TimeoutError):
            results.get(timeout=0.01)
        play(ran, [0, 2])
        assert [next(results).frame, next(results).frame, results.next_frame] == [0, 2, 3]


def test_a_timeout_of_0_gives_the_results_that_are_waiting(client, cell, monkeypatch):
    def poll():
        with contextlib.suppress(TimeoutError):
            return results.get(timeout=0)
        return None

    client.create_cell(cell, CONFIG)
    with client.watch(cell) as results, client.drive(cell) as ran:
        play(ran, [0, 1])
        ran.flush()
        with monkeypatch.context() as patch:  # A busy machine can pause for longer than these.
            for minimum_wait in ("_NEW_READ_SECONDS", "_EXPECTED_ANSWER_SECONDS"):
                patch.setattr(noma.watch, minimum_wait, 200 * getattr(noma.watch, minimum_wait))
            assert [poll().frame, poll().frame] == [0, 1]
        assert [poll(), poll()] == [None, None]
        play(ran, [2])
        assert wait_until(poll).frame == 2


@pytest.mark.parametrize("closed", ["watch", "client"])
@pytest.mark.filterwarnings("ignore::noma.EndlessWatchWarning")
def test_closing_ends_an_iteration_in_another_thread(client, cell, closed):
    client.create_cell(cell, CONFIG)
    results = client.watch(cell)
    with in_background(client, list, results) as all_results:
        with client.drive(cell) as ran:
            play(ran, [0])
        wait_until(lambda: results.next_frame == 1)
        (results if closed == "watch" else client).close()
        assert [result.frame for result in all_results.result(10)] == [0]


def test_deleting_a_cell_ends_its_watch(client, cell):
    client.create_cell(cell)
    results = client.watch(cell)
    client.delete_cell(cell)
    with pytest.raises(noma.NotFoundError):
        next(results)


def test_a_call_to_a_stalled_server_ends_at_the_clients_timeout(connect, processes):
    server = processes.server(state=None)
    server.freeze()
    client = connect(server.address, timeout=0.1)
    with in_background(client, client.list_cells) as call:
        assert isinstance(call.exception(10), noma.DeadlineExceededError)  # The default is 30 s.


def test_a_stalled_server_gives_timeouts_and_the_driver_stays_usable(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    first, second, third = reports_of(0)
    ran = client.drive("a")
    ran.schedule(first)
    with stalled(server, client):
        with pytest.raises(noma.DeadlineExceededError):
            ran.schedule(second)
        with pytest.raises(noma.DeadlineExceededError):
            client.get_cell("a")
    assert ran.schedule(third).slot == 2


def test_a_server_that_is_not_there_is_named(connect):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(noma.UnavailableError, match=f"^{address}: no server is listening"):
            connect(address, connect_seconds=0.1).list_cells()
    with pytest.raises(ConnectionError, match=r"^unix:/nonexistent: no server is listening"):
        connect("unix:/nonexistent", connect_seconds=0).list_cells()


def test_the_metrics_port_is_told_from_the_servers(connect, lasting_server):
    address = lasting_server.addresses["metrics-listen"]
    with pytest.raises(noma.UnavailableError, match=f"^{address}: .* the metrics port"):
        connect(address, connect_seconds=0.1).list_cells()


def test_a_unix_socket_works(connect, processes, tmp_path_factory):
    server = processes.server(listen=f"unix:{tmp_path_factory.mktemp('unix')}/socket")
    assert connect(server.address).list_cells() == []


def test_wrong_arguments_are_refused_without_a_server(connect):
    client = connect("unix:/nonexistent")
    with pytest.raises(ValueError, match="cell_id is 'my cell'"):
        client.create_cell("my cell")
    with pytest.raises(TypeError, match=r"report must be noma\.SlotReport"):
        client.schedule_slot("a", {"frame": 0})
    with pytest.raises(ValueError, match=r"levels has the shape \(2,\)"):
        client.choose_powers("a", 0, [1, 2], [0, 1])
    with pytest.raises(TypeError, match=r"cell_id must be a str, not Cell$"):
        client.history(noma.Cell(cell_id="a"))
    with pytest.raises(TypeError, match="address must be HOST:PORT or unix:PATH, not 50051"):
        connect(50051)
    with pytest.raises(ValueError, match="timeout is -1"):
        connect("unix:/nonexistent", timeout=-1)


def test_every_call_for_a_cell_carries_its_id_for_proxies(connect):
    seen = {}

    class Recorder(grpc.GenericRpcHandler):
        def service(self, call):
            seen[call.method.rpartition("/")[2]] = dict(call.invocation_metadata).get("x-cell-id")
            return grpc.stream_stream_rpc_method_handler(
                lambda requests, _: (b"" for _ in requests)
            )

    server = grpc.server(ThreadPoolExecutor(4), [Recorder()])
    client = connect(f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}")
    server.start()
    try:
        for call in ["create_cell", "get_cell", "update_cell", "delete_cell", "export_cell"]:
            getattr(client, call)("a")
        client.import_cell("a", noma.CellSnapshot())
        client.list_cells()
        client.list_devices("a")
        client.list_decisions("a")
        client.register_devices("a", [1])
        client.remove_devices("a", [1])
        client.choose_powers("a", 0, [1], [[0]])
        client.schedule_slot("a", noma.SlotReport(0, 0))
        next(client.watch("a"))
        ran = client.drive("a")
        with pytest.raises(TimeoutError):
            ran.await_choices(0, timeout=0)
        ran.schedule(noma.SlotReport(0, 0))
        client.update_devices("a", noma.NrDeviceSettings([1]))
        client.drive_nr("a").schedule(noma.NrSlotReport(0, 0))
    finally:
        server.stop(0).wait()
    methods = noma.v1.scheduler_pb2.DESCRIPTOR.services_by_name["SchedulerService"].methods
    assert seen == {m.name: None if m.name == "ListCells" else "a" for m in methods}


def test_the_keepalives_are_the_servers():
    source = (REPO / "proto/cpp/transport.cc").read_text().replace("'", "")
    constants = {name: int(ms) for name, ms in re.findall(r"(kKeepalive\w+) = (\d+)", source)}
    options = dict(CHANNEL_OPTIONS)
    assert options["grpc.keepalive_time_ms"] == constants["kKeepaliveMs"]
    assert options["grpc.keepalive_timeout_ms"] == constants["kKeepaliveTimeoutMs"]
    assert options["grpc.http2.ping_timeout_ms"] == constants["kKeepaliveTimeoutMs"]


def test_a_name_is_looked_up_again_for_each_try_to_reconnect():
    options = dict(CHANNEL_OPTIONS)
    pause_ms = options["grpc.max_reconnect_backoff_ms"]
    assert options["grpc.dns_min_time_between_resolutions_ms"] <= pause_ms


def test_a_closed_client_leaves_no_thread_behind(lasting_server, cell):
    before = set(threading.enumerate())
    with noma.Client(lasting_server.address) as client:
        client.create_cell(cell, CONFIG)
        results, ran = client.watch(cell), client.drive(cell)
        play(ran, [0])
        next(results)
    wait_until(lambda: set(threading.enumerate()) <= before)


def test_tasks_share_a_client_and_a_cancelled_one_loses_nothing(lasting_server, cell):
    async def main():
        async with noma.AsyncClient(lasting_server.address) as client:
            await client.create_cell(cell, CONFIG)
            results = await client.watch(cell)
            with pytest.raises(asyncio.TimeoutError):
                await asyncio.wait_for(anext(results), 0.05)
            waiting = asyncio.ensure_future(anext(results))
            async with client.drive(cell) as ran:
                for report in reports_of(0):
                    await ran.schedule(report)
            return await waiting

    assert asyncio.run(main()).frame == 0
