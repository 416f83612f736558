"""Both clients against an NR cell of a real server."""

import math

import numpy as np
import pytest

import noma
from nr_scenes import CHANNELS, CONFIG, LEAD_SLOTS, RNTIS, SLOTS, Ran


def test_an_nr_cell_is_created_and_updated(client, cell):
    config = client.create_cell(cell, CONFIG).config
    assert (config.slots_per_frame, config.slot_seconds, config.resource_blocks) == (10, 0.001, 24)
    assert client.create_cell(cell, config).config == config
    client.update_cell(cell, noma.CellConfig(nr=noma.NrConfig(prbs=6)))
    with client.drive_nr(cell) as ran:
        full = noma.NrBuffers(RNTIS, 100_000)
        decision = ran.schedule(noma.NrSlotReport(0, 0, buffers=full, channels=CHANNELS))
    assert 0 < max(group.first_prb + group.prb_count for group in decision.groups) <= 6


def test_an_impossible_cell_keeps_the_servers_message(client, cell):
    with pytest.raises(noma.InvalidArgumentError, match="tdd_pattern"):
        client.create_cell(cell, noma.CellConfig(nr=noma.NrConfig(tdd_pattern="DDD")))


def test_a_call_for_the_other_kind_of_cell_is_refused(client, cell):
    client.create_cell(cell)
    with pytest.raises(noma.FailedPreconditionError, match="keeps its kind"):
        client.update_cell(cell, CONFIG)
    with pytest.raises(noma.FailedPreconditionError), client.drive_nr(cell) as ran:
        ran.schedule(noma.NrSlotReport(0, 0))


def test_packets_are_granted_and_show_as_delivered(client, cell):
    client.create_cell(cell, CONFIG)
    with client.watch(cell) as results, client.drive_nr(cell) as ran:
        decisions = Ran(ran).play([0])
        result = results.get(10)
    assert [(d.frame, d.slot) for d in decisions[-3:]] == [(0, 9), (1, 0), (1, 1)]
    assert not any(decision.reconnected for decision in decisions)
    columns = np.concatenate([decision.columns() for decision in decisions])
    assert set(columns["device_id"].tolist()) == set(RNTIS)
    assert (result.nsd, result.nr.packets_delivered, result.nr.grants) == (3, 3, len(columns))


def test_feedback_from_before_the_wrap_brings_a_retransmission(client, cell):
    clock = noma.NrClock(client.create_cell(cell, CONFIG))
    with client.drive_nr(cell) as ran:
        packet = noma.NrArrivals(["0x4601"], 20)
        first = ran.schedule(
            noma.NrSlotReport(*clock.unwrap(1023, 7), arrivals=packet, channels=CHANNELS)
        )
        assert clock.wrap(first.frame, first.slot) == (1023, 9)
        failed = clock.feedback(["0x4601"], 1023, 9, decoded=False)
        second = ran.schedule(noma.NrSlotReport(*clock.unwrap(0, 1), feedback=failed))
    [sent], [again] = first.grants, second.grants
    assert clock.wrap(second.frame, second.slot) == (0, 3)
    assert (again.transmission, again.harq_id, again.tbs_bits) == (1, sent.harq_id, sent.tbs_bits)


def test_the_server_reads_feedback_whose_rows_have_frames_of_different_widths(client, cell):
    client.create_cell(cell, CONFIG)
    with client.drive_nr(cell) as ran:
        for frame, rnti in zip([127, 128], RNTIS, strict=False):
            packet = noma.NrArrivals([rnti], 20)
            ran.schedule(noma.NrSlotReport(frame, 0, arrivals=packet, channels=CHANNELS))
        feedback = noma.NrFeedback(RNTIS[:2], [127, 128], LEAD_SLOTS, [False, True])
        [again] = ran.schedule(noma.NrSlotReport(128, LEAD_SLOTS, feedback=feedback)).grants
    assert (again.device_id, again.transmission) == (RNTIS[0], 1)


def test_a_second_driver_joins_with_any_sfn(client, cell):
    client.create_cell(cell, CONFIG)
    frames = []
    for sfn, slot in [(500, 3), (500, 4), (2, 0)]:
        clock = noma.NrClock(client.get_cell(cell))
        with client.drive_nr(cell) as ran:
            frames.append(ran.schedule(noma.NrSlotReport(*clock.unwrap(sfn, slot))).frame)
    assert frames == [500, 500, 1026]


def test_a_repeat_is_harmless_and_the_driver_outlives_a_refusal(client, cell):
    client.create_cell(cell, CONFIG)
    report = noma.NrSlotReport(5, 0, arrivals=noma.NrArrivals(RNTIS, 20), channels=CHANNELS)
    with client.drive_nr(cell) as ran:
        decision = ran.schedule(report)
        again = ran.schedule(report)
        assert (decision.is_repeat, again.is_repeat) == (False, True)
        assert (again.frame, again.slot, again.groups) == (5, LEAD_SLOTS, decision.groups)
        with pytest.raises(noma.FailedPreconditionError):
            ran.schedule(noma.NrSlotReport(4, 0))
        with pytest.raises(noma.InvalidArgumentError, match="slot"):
            ran.schedule(noma.NrSlotReport(5, SLOTS))
        with pytest.raises(TypeError, match=r"report must be noma\.NrSlotReport"):
            ran.schedule(noma.SlotReport(5, 1))
        assert ran.schedule(noma.NrSlotReport(5, 1)).slot == 1 + LEAD_SLOTS


def test_settings_reach_a_large_fleet_in_batches(client, cell):
    client.create_cell(cell, CONFIG)
    ids = np.arange(1201)
    power_dbm = np.where(ids % 600 == 0, 10 + ids // 600, -math.inf)
    client.update_devices(cell, noma.NrDeviceSettings(ids, power_dbm=power_dbm, weights=2))
    assert client.get_cell(cell).device_count == len(ids)
    report = noma.NrSlotReport(
        0, 0, arrivals=noma.NrArrivals(ids, 20), channels=noma.NrChannels(ids, 40)
    )
    with client.drive_nr(cell) as ran:
        grants = ran.schedule(report).grants
    assert {grant.device_id: grant.power_dbm for grant in grants} == {0: 10, 600: 11, 1200: 12}


def test_settings_in_a_report_apply_to_its_decision(client, cell):
    client.create_cell(cell, CONFIG)
    quiet = noma.NrDeviceSettings(["0x4601"], power_dbm=17)
    packet = noma.NrArrivals(["0x4601"], 20)
    with client.drive_nr(cell) as ran:
        decision = ran.schedule(
            noma.NrSlotReport(0, 0, arrivals=packet, channels=CHANNELS, settings=quiet)
        )
    assert decision.columns()["power_dbm"].tolist() == [17]
