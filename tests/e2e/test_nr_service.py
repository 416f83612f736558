"""The rules of the API for an NR cell, against a real server."""

import contextlib
import math

import grpc
import pytest

from api import Api, Code, granted, refused, report
from noma.v1 import nr_pb2, slot_pb2
from nr_api import (
    LAST_SLOT,
    await_result,
    create_nr,
    feedback_on,
    grants_of,
    nr_report,
    schedule_nr,
    update_devices,
)
from processes import wait_until


@pytest.fixture
def api(api):
    """It has the NR cell "n" beside the paper's cell "a"."""
    create_nr(api)
    return api


def update(api, cell="n", **fields):
    return api.call("UpdateCell", cell_id=cell, **fields).cell


def test_an_empty_nr_config_gives_the_documented_cell(api):
    config = api.call("CreateCell", cell_id="b", config={"nr": {}}).cell.config
    assert (config.slots_per_frame, config.slot_seconds, config.resource_blocks) == (20, 0.0005, 51)
    assert (config.nr.subcarrier_spacing_khz, config.nr.delay_budget_slots) == (30, 60)
    assert not api.call("CreateCell", cell_id="b", config=config).created
    assert not api.cell("a").config.HasField("nr")


def test_a_packet_is_granted_decoded_and_counted(server, api):
    ran = api.drive_nr()
    decision = ran.send(nr_report(0, 0, {7: 32}, {7: 25}))
    (grant,) = grants_of(decision)
    assert (grant.device_id, grant.power_dbm, grant.transmission) == (7, 23, 0)
    assert grant.tbs_bits >= 32 * 8
    assert not ran.send(nr_report(0, LAST_SLOT, feedback=feedback_on(decision))).groups

    result = await_result(api, 0)
    assert (result.nsd, result.nr.packets_delivered, result.nr.decoded_bytes) == (1, 1, 32)
    metrics = server.metrics()
    for name in ("frame_nsd", "packets_delivered_total", "first_transmissions_total"):
        assert metrics[f'noma_{name}{{cell="n"}}'] == 1


def test_a_failed_block_is_sent_again_in_its_process(api):
    ran = api.drive_nr()
    decision = ran.send(nr_report(0, 0, {7: 32}, {7: 25}))
    (first,) = grants_of(decision)
    (again,) = grants_of(ran.send(nr_report(0, 4, feedback=feedback_on(decision, decoded=False))))
    assert (again.harq_id, again.tbs_bits, again.transmission) == (first.harq_id, first.tbs_bits, 1)


def test_a_grant_lead_crosses_frames_and_only_uplink_slots_get_grants(api):
    create_nr(api, "tdd", {"tdd_pattern": "DDDSU"}, grant_lead_slots=6)
    ran = api.drive_nr()
    decisions = [ran.send(nr_report(0, slot, {1: 32}, {1: 25}, cell="tdd")) for slot in range(10)]
    assert [(d.frame, d.slot) for d in decisions if d.groups] == [(0, 9), (1, 4)]


@pytest.mark.parametrize(
    ("config", "text"),
    [
        ({"nr": {"tdd_pattern": "DDDS"}}, 'nr.tdd_pattern is "DDDS", which has no uplink slot'),
        ({"nr": {"tdd_pattern": "dddsu"}}, "the letters D, S and U"),
        ({"nr": {"subcarrier_spacing_khz": 45}}, "subcarrier_spacing_khz is 45"),
        ({"nr": {"prbs": 0}}, "nr.prbs is 0"),
        ({"nr": {"prbs": 276}}, "nr.prbs is 276"),
        ({"nr": {"dmrs_symbols": 3}}, "nr.dmrs_symbols is 3"),
        ({"nr": {"mcs_table": 4}}, "nr.mcs_table is 4"),
        ({"nr": {"min_mcs": 29}}, "nr.min_mcs is 29"),
        ({"nr": {"max_transmissions": 0}}, "nr.max_transmissions is 0"),
        ({"nr": {"max_grants_per_slot": 0}}, "nr.max_grants_per_slot is 0"),
        ({"nr": {"sic_residual": math.nan}}, "nr.sic_residual is nan"),
        ({"nr": {"power_range_db": -1}}, "nr.power_range_db is -1"),
        ({"nr": {"feedback_timeout_slots": 0}}, "nr.feedback_timeout_slots is 0"),
        ({"nr": {"delay_budget_slots": 4}, "grant_lead_slots": 4}, "raise it above grant_lead"),
        ({"max_group": 5}, "set nr.dmrs_symbols to 2"),
        ({"sinr_margin_db": 3}, "sinr_margin_db is 3"),
        ({"policy": "ath"}, '"ath"; an NR cell has round-robin'),
    ],
    ids=str,
)
def test_an_impossible_configuration_is_refused(api, config, text):
    refused(Code.INVALID_ARGUMENT, text, create_nr, api, "b", **config)
    refused(Code.INVALID_ARGUMENT, text, update, api, config=config)
    assert [cell.HasField("pending_config") for cell in api.call("ListCells").cells] == [False] * 2


def columns(field, devices=(7,), **values):
    return {field: {"device_ids": devices, **values}}


def crc(**fields):
    return {"feedback": [{"device_id": 1, "result": slot_pb2.DECODE_RESULT_DECODED} | fields]}


INVALID_SETTINGS = [
    (columns("settings", weights=[0]), "weight is 0"),
    (columns("settings", delay_budget_slots=[0]), "delay_budget_slots is 0"),
    (columns("settings", power_dbm=[math.nan]), "power_dbm is nan"),
    (columns("settings", weights=[1, 2]), "weights has 2"),
    (columns("settings", [7, 7], weights=[1, 2]), "device 7 is listed twice"),
]
INVALID_REPORTS = [
    (columns("arrivals", bytes=[0]), "arrivals: bytes[0] (device 7) is 0"),
    (columns("arrivals", bytes=[1, 2]), "arrivals: device_ids has 1 values and bytes has 2"),
    (columns("buffers", bytes=[2**30 + 1]), "buffers: bytes[0] (device 7) is 1073741825"),
    (columns("buffers", [7, 7], bytes=[1, 2]), "device 7 is listed twice"),
    (columns("channels", snr_db=[math.nan]), "snr_db[0] (device 7) is nan"),
    (columns("channels", snr_db=[]), "device_ids has 1 values and snr_db has 0"),
    (columns("channels", [7, 7], snr_db=[1, 2]), "device 7 is listed twice"),
    (crc(result=0), "result is 0"),
    (crc(slot=2), "feedback[0]: frame 0 slot 2 lies after the report"),
    (crc(retry_power_dbm=3), "retry_power_dbm is 3"),
    ({"slot": 10}, "slot is 10"),
    ({"frame": 2**64 - 1}, "frame is 18446744073709551615"),
    *INVALID_SETTINGS,
]


def test_an_invalid_report_is_refused_whole(api):
    schedule_nr(api, nr_report(0, 0, {1: 32}))
    before = api.cell("n")
    valid = {"cell_id": "n", "slot": 1, **columns("arrivals", [2], bytes=[32])}
    for fields, text in INVALID_REPORTS:
        refused(
            Code.INVALID_ARGUMENT, text, schedule_nr, api, nr_pb2.NrSlotReport(**valid | fields)
        )
        assert api.cell("n") == before, text
    assert granted(schedule_nr(api, nr_report(0, 1, snr_db={1: 20, 2: 20}))) == [1]


def test_invalid_device_settings_are_refused_whole(api):
    for fields, text in INVALID_SETTINGS:
        refused(Code.INVALID_ARGUMENT, text, api.call, "UpdateDevices", cell_id="n", **fields)
    refused(Code.INVALID_ARGUMENT, "device 2", update_devices, api, [1, 2], weights=[2, -1])
    assert api.cell("n").device_count == 0


def test_a_call_for_the_other_kind_of_cell_is_refused(api):
    wrong_kind = Code.FAILED_PRECONDITION
    refused(wrong_kind, "ScheduleNrSlots", api.schedule, report(0, 0, cell="n"))
    refused(wrong_kind, "ScheduleNrSlots", api.drive().send, report(0, 0, cell="n"))
    refused(wrong_kind, "create one with `nr`", schedule_nr, api, nr_report(0, 0, cell="a"))
    refused(wrong_kind, "NR", update_devices, api, [1], cell="a")
    assert [cell.next_frame for cell in api.call("ListCells").cells] == [0, 0]
    assert granted(schedule_nr(api, nr_report(0, 0, {1: 32}, {1: 20}))) == [1]
    assert granted(api.schedule(report(0, 0, [1], {1: 20}))) == [1]


def test_an_unknown_or_deleted_cell_is_not_found(server, api):
    refused(Code.NOT_FOUND, '"b"', schedule_nr, api, nr_report(0, 0, cell="b"))
    refused(Code.NOT_FOUND, '"b"', update_devices, api, [1], cell="b")
    ran = api.drive_nr()
    ran.send(nr_report(0, LAST_SLOT, {1: 32}, {1: 20}))
    api.call("DeleteCell", cell_id="n")
    refused(Code.NOT_FOUND, "deleted", ran.send, nr_report(1, 0))
    assert not [name for name in server.metrics() if 'cell="n"' in name]


def test_a_repeat_gets_the_same_decision_and_an_older_report_is_refused(api):
    first = schedule_nr(api, nr_report(0, 1, {1: 32}, {1: 20}))
    again = schedule_nr(api, nr_report(0, 1, {2: 32}, {2: 20}))
    assert (again.groups, first.is_repeat, again.is_repeat) == (first.groups, False, True)
    assert api.cell("n").device_count == 1
    refused(Code.FAILED_PRECONDITION, "older", schedule_nr, api, nr_report(0, 0))


def test_one_driver_at_a_time(api):
    first = api.drive_nr()
    first.send(nr_report(0, 0))
    refused(Code.ABORTED, "another stream", schedule_nr, api, nr_report(0, 1))
    first.send(nr_report(0, 1, cell=""))
    first.close()
    assert schedule_nr(api, nr_report(1, 0)).frame == 1


def test_a_silent_driver_loses_the_cell(processes):
    api = Api(processes.server("--driver-timeout-seconds", 0.2).address)
    create_nr(api)
    silent = api.drive_nr()
    silent.send(nr_report(0, 0))

    def take_over():
        with contextlib.suppress(grpc.RpcError):
            return schedule_nr(api, nr_report(0, 1))

    wait_until(take_over)
    assert api.cell("n").last_report.slot == 1


def test_the_prbs_change_at_the_next_frame(api):
    def prbs_used(frame, slot):
        decision = schedule_nr(api, nr_report(frame, slot, {1: 10_000}, {1: 40}))
        return sum(group.prb_count for group in decision.groups)

    assert prbs_used(0, 0) == 6
    cell = update(api, config={"nr": {"prbs": 2}})
    assert (cell.config.nr.prbs, cell.pending_config.nr.prbs) == (6, 2)
    assert cell.pending_config.nr.subcarrier_spacing_khz == 15
    assert (prbs_used(0, 1), prbs_used(1, 0)) == (6, 2)
    assert update(api, update_mask={"paths": ["nr.prbs"]}).pending_config.nr.prbs == 51


def test_a_cell_keeps_its_spacing_and_its_kind(api):
    spacing = {"nr": {"subcarrier_spacing_khz": 30}}
    refused(Code.INVALID_ARGUMENT, "nr.subcarrier_spacing_khz", update, api, config=spacing)
    refused(Code.INVALID_ARGUMENT, "kind", update, api, update_mask={"paths": ["nr"]})
    refused(Code.INVALID_ARGUMENT, "kind", update, api, "a", config={"nr": {}})


def test_creating_twice_is_harmless_unless_the_cells_differ(api):
    assert not create_nr(api).created
    refused(Code.ALREADY_EXISTS, "NR", create_nr, api, "a")
    refused(Code.ALREADY_EXISTS, "NR", api.create, "n")
    refused(Code.ALREADY_EXISTS, "prbs=6, not 7", create_nr, api, nr={"prbs": 7})


def test_a_devices_power_can_be_set_and_reset_while_a_stream_drives(api):
    ran = api.drive_nr()

    def powers_dbm(slot):
        return [g.power_dbm for g in grants_of(ran.send(nr_report(0, slot, {1: 32}, {1: 40})))]

    assert powers_dbm(0) == [23]
    update_devices(api, [1], power_dbm=[10])
    assert powers_dbm(1) == [10]
    update_devices(api, [1], power_dbm=[-math.inf])
    assert powers_dbm(2) == []
    update_devices(api, [1], reset=True)
    assert powers_dbm(3) == [23]


def test_a_delay_budget_applies_to_packets_already_queued(api):
    schedule_nr(api, nr_report(0, 0, {1: 32, 2: 32}))
    update_devices(api, [1], delay_budget_slots=[3])
    assert granted(schedule_nr(api, nr_report(0, LAST_SLOT, snr_db={1: 20, 2: 20}))) == [2]
    assert await_result(api, 0).nr.packets_lost == 1
