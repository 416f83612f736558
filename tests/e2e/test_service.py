"""The rules of the API, against a real server."""

import math

import pytest

from api import Api, Code, granted, refused, report
from noma.v1 import slot_pb2
from processes import wait_until


def test_a_first_script_needs_only_a_cell_and_a_slot(api):
    decision = api.schedule(report(0, 0, [1, 2], {1: 10, 2: 20}))
    first, second = decision.groups[0].grants
    assert (first.device_id, first.power_dbm, first.bits) == (2, 30, 1000)
    assert first.sinr_db == pytest.approx(10 * math.log10(100 / 11))
    assert (second.device_id, second.sinr_db) == (1, 10)


def test_creating_twice_is_harmless_unless_the_cells_differ(api):
    assert not api.create().created
    refused(Code.ALREADY_EXISTS, "max-group=2, not 3", api.create, max_group=3)
    assert api.create("b").created
    assert [cell.cell_id for cell in api.call("ListCells").cells] == ["a", "b"]


def test_cells_are_independent(api):
    api.create("b", max_group=1)
    assert granted(api.schedule(report(9, 0, [1, 2], {1: 10, 2: 20}))) == [2, 1]
    assert granted(api.schedule(report(0, 0, [1, 2], {1: 10, 2: 20}, cell="b"))) == [1]


@pytest.mark.parametrize(
    ("config", "text"),
    [
        ({"policy": "opt"}, "offline"),
        ({"policy": "opt-split"}, "offline"),
        ({"policy": "ranking"}, "max_group = 1"),
        ({"policy": "best\n"}, r'"best\n"; the online policies are bms'),
        ({"max_group": 0}, "max_group is 0"),
        ({"slot_seconds": math.nan}, "slot_seconds is nan"),
        ({"device_defaults": {"battery_j": -1}}, "battery_j is -1"),
        ({"charge": 7}, "charge is 7"),
    ],
)
def test_a_wrong_configuration_is_refused(api, config, text):
    refused(Code.INVALID_ARGUMENT, text, api.create, "b", **config)
    refused(Code.INVALID_ARGUMENT, text, api.call, "UpdateCell", cell_id="a", config=config)
    assert [cell.HasField("pending_config") for cell in api.call("ListCells").cells] == [False]


@pytest.mark.parametrize(
    "name", ["", "../a", "a b", "a'; DROP TABLE cells;--", 'a"}', "é", "a" * 64]
)
def test_a_cell_id_is_plain_text(api, name):
    refused(Code.INVALID_ARGUMENT, "cell_id is", api.create, name)


def test_an_update_takes_effect_at_the_next_frame(api):
    api.schedule(report(0, 0))
    change = {"max_group": 1, "device_defaults": {"battery_j": 9}}
    cell = api.call("UpdateCell", cell_id="a", config=change).cell
    assert (cell.config.max_group, cell.pending_config.max_group) == (2, 1)
    assert len(granted(api.schedule(report(0, 1, [1, 2], {1: 10, 2: 20})))) == 2
    assert len(granted(api.schedule(report(1, 0, [1, 2], {1: 10, 2: 20})))) == 1

    mask = {"paths": ["device_defaults.battery_j"]}
    pending = api.call("UpdateCell", cell_id="a", update_mask=mask).cell.pending_config
    assert (pending.max_group, pending.device_defaults.HasField("battery_j")) == (1, False)
    mask = {"paths": ["colour"]}
    refused(Code.INVALID_ARGUMENT, "colour", api.call, "UpdateCell", cell_id="a", update_mask=mask)


def packet(**fields):
    return {"packets": [{"device_id": 7, "bits": 1000, "deadline_slot": 2} | fields]}


def channel(**fields):
    return {"channels": [{"device_ids": [7], "snr_db": [1]} | fields]}


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        (channel(snr_db=[math.nan]), "snr_db[0] (device 7) is nan"),
        (channel(snr_db=[math.inf]), "snr_db[0] (device 7) is inf"),
        (channel(snr_db=[1, 2]), "device_ids has 1 values and snr_db has 2"),
        (channel(device_ids=[7, 7], snr_db=[1, 2]), "device 7 is listed twice"),
        (channel(rb=1), "rb is 1"),
        ({"channels": [{}, {}]}, "as in channels[0]"),
        (packet(deadline_slot=1), "deadline_slot is 1"),
        (packet(deadline_slot=3), "deadline_slot is 3"),
        (packet(bits=0), "bits is 0"),
        (packet(power_dbm=math.nan), "power_dbm is nan"),
        (packet(device_id=1), "already had its one packet"),
        ({"packets": packet()["packets"] * 2}, "device 7 is listed twice"),
        ({"feedback": [{"device_id": 1}]}, "result is 0"),
        ({"feedback": [{"slot": 1, "result": 2}]}, "not a slot before"),
        ({"slot": 2}, "slot is 2"),
        ({"slot": -1}, "slot is -1"),
        ({"frame": 2**64 - 1}, "frame is 18446744073709551615"),
    ],
)
def test_an_invalid_report_is_refused_and_changes_nothing(api, fields, text):
    api.schedule(report(0, 0, [1]))
    before = api.cell()
    invalid = slot_pb2.SlotReport(**{"cell_id": "a", "slot": 1} | fields)
    refused(Code.INVALID_ARGUMENT, text, api.schedule, invalid)
    refused(Code.INVALID_ARGUMENT, text, api.drive().send, invalid)
    assert api.cell() == before
    assert granted(api.schedule(report(0, 1, [], {1: 10}))) == [1]


def test_an_unknown_cell_is_not_found(api):
    refused(Code.NOT_FOUND, '"b"', api.schedule, report(0, 0, cell="b"))
    refused(Code.NOT_FOUND, '"b"', api.drive().send, report(0, 0, cell="b"))
    refused(Code.NOT_FOUND, '"b"', next, api.watch("b"))
    refused(Code.NOT_FOUND, '"b"', api.call, "DeleteCell", cell_id="b")


def test_bytes_that_are_no_report_are_not_taken_for_the_end_of_the_stream(api):
    raw = api.channel.stream_stream("/noma.v1.SchedulerService/ScheduleSlots")
    refused(Code.INVALID_ARGUMENT, "not a noma.v1.SlotReport", list, raw(iter([b"\xff\xff"])))


def test_the_routing_metadata_must_match(server, api):
    assert Api(server.address, metadata=[("x-cell-id", "a")]).cell().cell_id == "a"
    refused(
        Code.INVALID_ARGUMENT, "x-cell-id", Api(server.address, metadata=[("x-cell-id", "b")]).cell
    )


def test_a_repeat_gets_the_same_decision_and_an_older_report_is_refused(api):
    watch = api.watch()
    first, again = (api.schedule(report(0, 1, [1], {1: 10})) for _ in range(2))
    assert (again.groups, first.is_repeat, again.is_repeat) == (first.groups, False, True)
    refused(Code.FAILED_PRECONDITION, "older", api.schedule, report(0, 0))
    api.schedule(report(2**63, 1))
    one, two = next(watch).result, next(watch).result
    assert (one.nsd, one.energy_j, one.skipped_slots) == (1, 1, 1)
    assert (two.frame, two.skipped_frames) == (2**63, 2**63 - 1)


def test_one_driver_at_a_time(api):
    first = api.drive()
    first.send(report(0, 0))
    refused(Code.ABORTED, "another stream", api.drive().send, report(0, 1))
    refused(Code.ABORTED, "another stream", api.schedule, report(0, 1))
    first.send(report(0, 1, cell=""))
    first.close()
    assert api.drive().send(report(1, 0)).frame == 1


def test_a_silent_driver_loses_the_cell(processes):
    api = Api(processes.server("--driver-timeout-seconds", 0.2).address)
    api.create()
    silent = api.drive()
    silent.send(report(0, 0))
    wait_until(lambda: api.stub.ScheduleSlot.future(report(0, 1)).code() == Code.OK)
    assert api.cell().next_frame == 1


def test_an_agent_chooses_and_gets_its_own_devices_results(api):
    assert api.register([1, 2], battery_j=3).config.power_levels == 3
    wait = {"cell_id": "a", "frame": 0, "min_devices": 2}
    assert api.choose(1, 0, [2, 2]).late_frames == 0
    state = api.call("AwaitChoices", **wait, timeout_seconds=0.05)
    assert (state.ready, state.registered_devices, state.undecided_devices) == (False, 2, 1)

    watch = api.watch(device_ids=[1])
    for frame in (0, 1):
        api.schedule(report(frame, 1, [1, 2], {1: 20, 2: 10}))
    first, second = next(watch).result, next(watch).result
    assert (first.nsd, first.devices_without_choice) == (2, 1)
    assert (first.devices.device_ids, first.devices.outcomes) == ([1], [slot_pb2.OUTCOME_SERVED])
    assert [*first.devices.battery_j, *second.devices.battery_j] == pytest.approx([1, 0], abs=1e-5)
    assert api.choose(1, 0, [0, 0, 0]).late_frames == 2
    refused(Code.INVALID_ARGUMENT, "levels[0] is 256", api.choose, 1, 2, [256])
    refused(Code.FAILED_PRECONDITION, "device 3 is not registered", api.choose, 3, 2, [0])


def test_a_watch_resumes_without_gap_or_repeat(api):
    for frame in range(100):
        api.schedule(report(frame, 1))
    from_now, from_zero, from_forty = api.watch(), api.watch(from_frame=0), api.watch(from_frame=40)
    for frame in range(100, 200):
        api.schedule(report(frame, 1))
    for watch, first in [(from_now, 100), (from_zero, 0), (from_forty, 40)]:
        assert [next(watch).result.frame for _ in range(first, 200)] == list(range(first, 200))


def test_deleting_a_cell_ends_its_streams_and_its_series(server, api):
    driver, watch = api.drive(), api.watch(device_ids=[1])
    driver.send(report(0, 1, [1, 2], {1: 10}))
    assert next(watch).result.packets_expired == 1
    metrics = server.metrics()
    for name in ("served_devices_total", "frame_nsd", "decision_seconds_count", "connected_agents"):
        assert metrics[f'noma_{name}{{cell="a"}}'] == 1

    api.call("DeleteCell", cell_id="a")
    refused(Code.NOT_FOUND, "deleted", next, watch)
    refused(Code.NOT_FOUND, "deleted", driver.send, report(1, 0))
    assert not [name for name in server.metrics() if "cell=" in name]
    assert server.metrics()['noma_rpc_errors_total{code="NOT_FOUND",method="WatchFrames"}'] == 1
    assert api.create().cell.next_frame == 0


def test_a_decision_over_budget_is_counted(server, api):
    api.create("tight", decision_budget_seconds=1e-9)
    api.create("loose", decision_budget_seconds=100)
    for cell, overruns in [("tight", 1), ("loose", 0)]:
        api.schedule(report(0, 0, cell=cell))
        assert server.metrics()[f'noma_decision_overruns_total{{cell="{cell}"}}'] == overruns


def test_health_and_reflection(api):
    assert api.is_serving()
    reflect = api.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
    )
    list_services = b"\x3a\x00"
    assert b"noma.v1.SchedulerService" in next(reflect(iter([list_services])))
    symbol = b"grpc.health.v1.Health"
    file_containing_symbol = b"\x22" + bytes([len(symbol)]) + symbol
    assert b"HealthCheckResponse" in next(reflect(iter([file_containing_symbol])))
