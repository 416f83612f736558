"""What the server keeps of an NR cell: across a kill, in a copy, and in an older store."""

import contextlib
import math
import shutil
import sqlite3
import struct
import time

import pytest

from api import Api, Code, granted, refused, report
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
from processes import REPO

SNR_DB = {1: 30, 2: 25, 3: 20}
FRAMES = 3


def fill(api):
    """Three frames in which every third slot fails. Returns the last decision, still unanswered.

    Device 1 has an agent. Device 2 gets its settings in a call, and device 3 in a report.
    """
    create_nr(api, nr={"half_slots": True}, device_defaults={"battery_j": 0.1})
    api.register([1], "n", battery_j=0.05, max_power_dbm=20)
    api.choose(1, 0, [1, 1, 0, 1], "n")
    update_devices(api, [2], delay_budget_slots=[25], weights=[4], power_dbm=[17])
    ran, feedback, settings = api.drive_nr(), [], {"device_ids": [3], "weights": [0.5]}
    for now in range(10 * FRAMES):
        arrivals = dict.fromkeys(SNR_DB, 32)
        fields = {"feedback": feedback, "settings": settings if now == 0 else None}
        decision = ran.send(nr_report(*divmod(now, 10), arrivals, SNR_DB, **fields))
        feedback = feedback_on(decision, decoded=now % 3 > 0)
    ran.close()
    await_result(api, FRAMES - 1)
    return decision


def test_a_snapshot_holds_settings_batteries_and_the_link_estimate(api):
    fill(api)
    snapshot = api.export("n")
    assert (snapshot.format_version, api.export("a").format_version) == (2, 1)
    agent, called, reported = sorted(snapshot.devices, key=lambda device: device.device_id)
    assert (agent.registration.battery_j, reported.nr.weight) == (0.05, 0.5)
    assert (called.nr.delay_budget_slots, called.nr.weight, called.nr.power_dbm) == (25, 4, 17)
    assert [device.nr.snr_db for device in (agent, called, reported)] == [*SNR_DB.values()]
    assert [result.frame for result in snapshot.history] == list(range(FRAMES))
    assert 0 < max(snapshot.history[-1].devices.battery_j) < 0.1
    assert snapshot.link_estimate.snr_offset_db != 0


def check_carries_on(api, last_decision, cell="n"):
    repeat = schedule_nr(api, nr_report(FRAMES - 1, LAST_SLOT, cell=cell))
    assert (repeat.is_repeat, repeat.groups) == (True, last_decision.groups)

    forgotten = feedback_on(last_decision)
    assert not schedule_nr(api, nr_report(FRAMES, 0, feedback=forgotten, cell=cell)).groups
    decision = schedule_nr(api, nr_report(FRAMES, 1, buffers={1: 20, 2: 20}, cell=cell))
    assert {grant.device_id: grant.power_dbm for grant in grants_of(decision)} == {1: 20, 2: 17}
    schedule_nr(api, nr_report(FRAMES, LAST_SLOT, feedback=feedback_on(decision), cell=cell))

    before, after = (await_result(api, f, cell, device_ids=SNR_DB) for f in (FRAMES - 1, FRAMES))
    assert after.nr.ignored_feedback == len(forgotten) > 0
    assert (after.nsd, after.nr.decoded_bytes, after.devices.choice_applied[0]) == (2, 40, True)
    spent_j = sum(before.devices.battery_j) - sum(after.devices.battery_j)
    assert spent_j == pytest.approx(after.energy_j) != 0


def test_after_a_kill_the_cell_is_back_and_goes_on_from_buffer_levels(processes, server):
    api = Api(server.address)
    last_decision = fill(api)
    before = api.export("n")
    schedule_nr(api, nr_report(FRAMES, 0, {2: 5000, 9: 32}))  # The frame in progress is lost whole.
    server.kill()

    server = processes.server()
    api = Api(server.address)
    assert api.export("n") == before
    check_carries_on(api, last_decision)
    assert server.metrics()['noma_feedback_ignored_total{cell="n"}'] == len(granted(last_decision))


def test_acknowledged_changes_survive_a_kill_in_mid_frame(processes, server):
    api = Api(server.address)
    fill(api)
    schedule_nr(api, nr_report(FRAMES, 0))
    api.call("UpdateCell", cell_id="n", config={"nr": {"prbs": 3}})
    api.call("RemoveDevices", cell_id="n", device_ids=[1])
    update_devices(api, [2, 8], weights=[7, 9], reset=True)
    server.kill()

    snapshot = Api(processes.server().address).export("n")
    assert (snapshot.config.nr.prbs, snapshot.config.nr.half_slots) == (3, True)
    assert {d.device_id: d.nr.weight for d in snapshot.devices} == {2: 7, 3: 0.5, 8: 9}
    assert not any(device.nr.HasField("power_dbm") for device in snapshot.devices)


def test_the_first_snr_of_every_registered_device_is_stored(api):
    create_nr(api)
    api.register(range(100), "n")
    schedule_nr(api, nr_report(0, LAST_SLOT, snr_db=dict.fromkeys(range(100), 12)))
    await_result(api, 0)
    assert [device.nr.snr_db for device in api.export("n").devices] == [12] * 100


def test_a_refused_call_stores_nothing(api):
    create_nr(api)
    schedule_nr(api, nr_report(50, 0))
    before = api.export("n")
    change = {"cell_id": "n", "config": {"nr": {"prbs": 9999}}}
    refused(Code.INVALID_ARGUMENT, "prbs", api.call, "UpdateCell", **change)
    assert api.export("n") == before


def test_a_cell_moves_to_another_server(processes, server):
    source, target = Api(server.address), Api(processes.server(state="other").address)
    last_decision = fill(source)
    snapshot = source.export("n")
    target.call("ImportCell", cell_id="b", snapshot=snapshot)
    assert target.export("b") == snapshot
    check_carries_on(target, last_decision, "b")


def test_a_spoiled_snapshot_is_refused(api):
    fill(api)
    for spoil, text in [
        (lambda s: setattr(s, "format_version", 3), "format_version is 3"),
        (lambda s: setattr(s.closing_slot.nr_decision.groups[0], "prb_count", 9999), "prb_count"),
        (lambda s: setattr(s.closing_slot.nr_decision.groups[0].grants[0], "mcs", -3), "mcs is -3"),
        (lambda s: setattr(s.config.nr, "mcs_table", 0), "nr.mcs_table is 0"),
        (lambda s: setattr(s.devices[0].nr, "weight", -1), "weight is -1"),
        (lambda s: setattr(s.devices[0].nr, "snr_db", math.nan), "snr_db is nan"),
        (lambda s: setattr(s.link_estimate, "sic_residual", math.nan), "sic_residual is nan"),
    ]:
        snapshot = api.export("n")
        spoil(snapshot)
        refused(Code.INVALID_ARGUMENT, text, api.call, "ImportCell", cell_id="b", snapshot=snapshot)
    refused(Code.NOT_FOUND, '"b"', api.cell, "b")


def schema_version(state):
    with contextlib.closing(sqlite3.connect(state / "noma.db")) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_a_store_of_version_1_is_migrated_and_then_holds_both_kinds(processes, tmp_path):
    state = shutil.copytree(REPO / "tests" / "fixtures" / "store-v1", tmp_path / "state")
    assert schema_version(state) == 1
    server = processes.server()
    papers_cell = Api(server.address).export("a")
    assert (server.stop(), schema_version(state)) == (0, 2)

    server = processes.server()
    last_decision = fill(Api(server.address))
    server.kill()
    api = Api(processes.server().address)
    assert api.export("a") == papers_cell
    assert granted(api.schedule(report(0, 1))) == [1, 2]
    check_carries_on(api, last_decision)


def count_commits(wal):
    """See sqlite.org/fileformat.html#walformat: a commit's frame holds the database's size."""
    data = wal.read_bytes()
    (page_bytes,) = struct.unpack_from(">I", data, 8)
    frames = range(32, len(data), 24 + page_bytes)
    return sum(struct.unpack_from(">I", data, at + 4) != (0,) for at in frames)


def test_results_are_committed_in_batches(server, api, tmp_path):
    create_nr(api)
    wal = tmp_path / "state" / "noma.db-wal"
    commits_before, watch, started = count_commits(wal), api.watch("n"), time.monotonic()
    reports = (nr_report(frame, LAST_SLOT) for frame in range(200))
    assert len(list(api.stub.ScheduleNrSlots(reports))) == 200
    assert [next(watch).result.frame for _ in range(200)] == list(range(200))
    commits = count_commits(wal) - commits_before
    # The server commits every 50 ms. A slow machine only loosens this bound.
    assert 0 < commits <= 2 + (time.monotonic() - started) / 0.05
