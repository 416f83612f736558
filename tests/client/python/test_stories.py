"""Devices' stories and past decisions, in both kinds of cell."""

import dataclasses
import math

import numpy as np
import pytest

import noma
import nr_scenes
from noma.v1 import diagnosis_pb2

SERVED, UNREPORTED, WEAK = 1, 2, 0x4601


@pytest.fixture
def lossy_cell(client, cell):
    """Each packet needs 0 dB. WEAK loses two of them, and UNREPORTED one."""
    client.create_cell(cell)
    channels = noma.Channels([SERVED, WEAK], [20, -12])
    for frame, senders in enumerate([[SERVED, UNREPORTED, WEAK], [SERVED, WEAK]]):
        packets = noma.Packets(senders, 20_000, 1)
        client.schedule_slot(cell, noma.SlotReport(frame, 0, channels, packets, ends_frame=True))
    return cell


def ids_of(stories):
    return [story.device_id for story in stories]


def test_each_device_has_its_counts_and_reason(client, lossy_cell):
    stories = client.list_devices(lossy_cell)
    assert [(s.device_id, s.offered, s.delivered, s.lost, s.reason) for s in stories] == [
        (SERVED, 2, 2, 0, "none"),
        (UNREPORTED, 1, 0, 1, "no_channel_report"),
        (WEAK, 2, 0, 2, "weak_channel"),
    ]
    assert [story.snr_db for story in stories] == [20, None, -12]
    losses = client.count_losses(lossy_cell)
    assert list(losses.items()) == [("weak_channel", 2), ("no_channel_report", 1)]


def test_devices_are_ordered_chosen_and_limited(client, lossy_cell):
    assert ids_of(client.list_devices(lossy_cell, order="loss")) == [WEAK, UNREPORTED, SERVED]
    assert ids_of(client.list_devices(lossy_cell, order="loss", limit=1)) == [WEAK]
    assert ids_of(client.list_devices(lossy_cell, limit=2)) == [SERVED, UNREPORTED]
    assert ids_of(client.list_devices(lossy_cell, ["0x4601", "1", 99])) == [SERVED, WEAK]
    assert client.list_devices(lossy_cell, []) == []


def test_a_story_prints_as_its_explanation(client, lossy_cell):
    story = client.explain_device(lossy_cell, "0x4601")
    assert story == client.explain_device(lossy_cell, "17921")
    assert story.shortfall_db == pytest.approx(12, abs=0.01)
    assert str(story) == story.explanation
    assert "12" in story.explanation


def test_an_unknown_device_or_cell_is_not_found(client, lossy_cell):
    with pytest.raises(noma.NotFoundError, match=rf"cell {lossy_cell} has no device 255 \(0xff\)"):
        client.explain_device(lossy_cell, 255)
    with pytest.raises(noma.NotFoundError, match="nowhere"):
        client.list_devices("nowhere", [])


def test_more_devices_than_a_page_holds_come_as_one_list(lasting_server, cell):
    ids = np.arange(5002)
    report = noma.SlotReport(
        0, 0, noma.Channels(ids, np.full(len(ids), -50)), noma.Packets([5001], 20_000, 1)
    )
    with noma.Client(lasting_server.address) as client:
        client.create_cell(cell)
        client.schedule_slot(cell, report)
        client.schedule_slot(cell, noma.SlotReport(1, 0))
        assert ids_of(client.list_devices(cell)) == ids.tolist()
        assert ids_of(client.list_devices(cell, order="loss", limit=5001)) == [5001, *range(5000)]
        assert ids_of(client.list_devices(cell, ids, order="loss", limit=2)) == [5001, 0]


def test_a_past_decision_has_a_row_for_each_grant(client, cell):
    client.create_cell(cell)
    channels, packets = noma.Channels([7, 8], [10, 20]), noma.Packets([7, 8], 20_000, 5)
    client.schedule_slot(cell, noma.SlotReport(3, 1, channels, packets))
    client.schedule_slot(cell, noma.SlotReport(3, 2))
    full, empty = client.list_decisions(cell)
    assert client.list_decisions(cell, limit=1) == [empty] == [noma.PastDecision(3, 2, ())]
    both = {"frame": 3, "slot": 1, "group": 0, "first_prb": 0, "prb_count": 1, "first_symbol": 0}
    both |= {
        "symbol_count": 14,
        "power_dbm": 23,
        "bits": 20_000,
    }
    strong = {"device_id": 8, "received_db": 20, "sinr_db": 10 * math.log10(100 / 11)}
    weak = {"device_id": 7, "received_db": 10, "sinr_db": 10}
    rows = noma.to_dataframe(full).dropna(axis="columns").to_dict("records")
    assert rows == [pytest.approx(both | own, abs=0.01) for own in (strong, weak)]


def test_an_nr_cells_past_decisions_are_those_that_its_driver_got(client, cell):
    client.create_cell(cell, nr_scenes.CONFIG)
    with client.drive_nr(cell) as ran:
        decisions = nr_scenes.Ran(ran).play([0])
    granted = [
        (d.frame, d.slot, g.device_id, g.mcs, g.tbs_bits) for d in decisions for g in d.grants
    ]
    past = client.list_decisions(cell)
    assert [
        (d.frame, d.slot, g.device_id, g.mcs, g.bits) for d in past for g in d.grants
    ] == granted
    stories = client.list_devices(cell)
    assert [(s.device_id, s.delivered, s.bler) for s in stories] == [
        (rnti, 1, 0) for rnti in nr_scenes.RNTIS
    ]
    assert {s.device_id: s.mcs for s in stories} == {row[2]: row[3] for row in granted}


def test_wrong_arguments_are_named_without_a_server(connect):
    client = connect("unix:/nonexistent")
    with pytest.raises(ValueError, match="order is 'worst'; it must be 'id' or 'loss'"):
        client.list_devices("a", order="worst")
    with pytest.raises(ValueError, match="limit is 0"):
        client.list_decisions("a", limit=0)
    with pytest.raises(TypeError, match="not 'a649'"):
        client.explain_device("a", "a649")


def test_a_story_has_every_field_and_survives_a_later_servers_reason():
    story = noma.DeviceStory.from_proto(diagnosis_pb2.DeviceStory(reason=99, mcs=0))
    assert set(dataclasses.asdict(story)) == set(
        diagnosis_pb2.DeviceStory.DESCRIPTOR.fields_by_name
    )
    assert (story.reason, story.mcs, story.bler) == ("unspecified", 0, None)
