"""The devices' stories, the last decisions, and the hints in the log, through the stubs."""

import math
from itertools import chain

import pytest

from api import Code, refused, report
from noma.v1 import diagnosis_pb2, scheduler_pb2, slot_pb2
from nr_api import LAST_SLOT, create_nr, feedback_on, grants_of, nr_report
from processes import wait_until

BY_LOSS = scheduler_pb2.DEVICE_ORDER_LOSS


def losses(server, reason, cell="a"):
    return server.metrics()[f'noma_packet_losses_total{{cell="{cell}",reason="{reason}"}}']


def pages(api, **fields):
    token = ""
    while True:
        page = api.call("ListDevices", cell_id="a", page_token=token, **fields)
        yield [story.device_id for story in page.devices]
        if not (token := page.next_page_token):
            return


def test_stories_and_the_metric_give_the_reasons(server, api):
    for frame in range(3):
        api.schedule(report(frame, 1, [1, 2, 3], {2: -7, 3: 10}))
    page = api.call("ListDevices", cell_id="a")
    unreported, weak, served = page.devices
    assert (unreported.reason, unreported.HasField("snr_db")) == (
        diagnosis_pb2.LOSS_REASON_NO_CHANNEL_REPORT,
        False,
    )
    assert (weak.reason, weak.lost) == (diagnosis_pb2.LOSS_REASON_WEAK_CHANNEL, 3)
    assert weak.shortfall_db == pytest.approx(7)
    assert (served.offered, served.delivered, served.power_dbm, served.bler) == (3, 3, 30, 0)
    assert [count.packets for count in page.cell_losses] == [3, 3]
    assert (losses(server, "weak_channel"), losses(server, "crowded_out")) == (3, 0)
    assert not [name for name in server.metrics() if "device_id" in name]


def test_pages_give_each_device_once_in_either_order(api):
    devices = range(1200, 0, -1)
    for frame in range(3):  # Device d loses d % 4 packets.
        losing = [d for d in devices if d % 4 > frame]
        api.schedule(report(frame, 1, losing, dict.fromkeys(devices, -9)))
    by_id = list(pages(api, page_size=500))
    assert ([len(page) for page in by_id], [*chain(*by_id)]) == ([500, 500, 200], sorted(devices))
    by_loss = [*chain(*pages(api, page_size=170, order=BY_LOSS))]
    assert by_loss == sorted(devices, key=lambda d: (-(d % 4), d))
    assert list(pages(api, device_ids=[9, 5000, 3, 9])) == [[3, 9]]

    token = api.call("ListDevices", cell_id="a").next_page_token
    for fields, text in [
        ({"page_token": token, "order": BY_LOSS}, "page_token"),
        ({"page_token": "id.x.1"}, "page_token"),
        ({"page_size": -1}, "page_size"),
        ({"order": 9}, "order"),
        ({"device_ids": range(5001)}, "device_ids"),
    ]:
        refused(Code.INVALID_ARGUMENT, text, api.call, "ListDevices", cell_id="a", **fields)


def test_the_last_decisions_of_the_papers_cell_have_the_received_powers(api):
    for frame in range(300):
        last = report(frame, 1, [1, 2], {1: 20, 2: 5})
        api.schedule(last)
    api.schedule(last)  # A repeat is no decision.
    decisions = api.call("ListDecisions", cell_id="a", limit=1000).decisions
    assert [decision.frame for decision in decisions] == list(range(44, 300))
    (group,) = decisions[-1].groups
    assert [grant.device_id for grant in group.grants] == [1, 2]
    assert [grant.received_db for grant in group.grants] == pytest.approx([20, 5], abs=1e-3)
    assert len(api.call("ListDecisions", cell_id="a").decisions) == 100


def test_an_nr_cell_keeps_its_decisions_and_stories(server, api):
    create_nr(api, policy="earliest-deadline", nr={"delay_budget_slots": 5})
    stream = api.drive_nr()
    first = stream.send(nr_report(0, 0, {1: 30, 2: 30}, {1: 25}))
    stream.send(nr_report(0, 1, feedback=feedback_on(first)))
    stream.send(nr_report(0, LAST_SLOT))
    (grant,) = grants_of(first)

    decisions = api.call("ListDecisions", cell_id="n").decisions
    assert [len(decision.groups) for decision in decisions] == [1, 0, 0]
    (group,) = decisions[0].groups
    (past,) = group.grants
    assert (past.device_id, past.mcs, past.bits) == (1, grant.mcs, grant.tbs_bits)
    assert past.received_db == pytest.approx(25 - 10 * math.log10(group.prb_count), abs=0.01)

    lost, served = api.call("ListDevices", cell_id="n", order=BY_LOSS).devices
    assert (served.delivered, served.mcs, served.snr_age_slots) == (1, grant.mcs, LAST_SLOT)
    assert "never had an SNR" in lost.explanation
    assert losses(server, "no_channel_report", "n") == 1


def test_a_watch_lists_a_device_with_no_agent_and_no_battery(api):
    watch = api.watch(device_ids=[1, 2, 77])
    api.schedule(report(0, 1, [1, 2, 3], {1: 10}))
    devices = next(watch).result.devices
    assert list(devices.device_ids) == [1, 2]
    assert list(devices.outcomes) == [slot_pb2.OUTCOME_SERVED, slot_pb2.OUTCOME_EXPIRED]

    create_nr(api)
    watch = api.watch("n", device_ids=[4])
    api.drive_nr().send(nr_report(0, LAST_SLOT, {4: 30}))
    assert list(next(watch).result.devices.outcomes) == [slot_pb2.OUTCOME_EXPIRED]


def test_a_cell_that_serves_nobody_says_why_once(server, api):
    api.create("fine")
    for frame in range(30):
        api.schedule(report(frame, 1, [1], {1: -90}))
        api.schedule(report(frame, 1, [1, 2], {1: -90, 2: 10}, cell="fine"))
    api.export()  # Waits for the journal, whose thread logs.
    (hint,) = [line for line in server.log().splitlines() if "delivered none" in line]
    assert "cell a:" in hint and "RSRP" in hint


def test_an_update_shows_in_the_log_and_in_the_metrics(server, api):
    def policies():
        return [name for name in server.metrics() if name.startswith("noma_cell_info")]

    assert policies() == ['noma_cell_info{cell="a",kind="paper",policy="bms"}']
    api.call("UpdateCell", cell_id="a", config={"policy": "ath"})
    wait_until(lambda: "cell a updated: policy=ath, not bms" in server.log())
    api.schedule(report(0, 0))
    assert policies() == ['noma_cell_info{cell="a",kind="paper",policy="ath"}']
    api.call("DeleteCell", cell_id="a")
    assert policies() == []


def test_an_older_report_mentions_the_sfn(api):
    api.schedule(report(1023, 1))
    refused(Code.FAILED_PRECONDITION, "SFN, add 1024", api.schedule, report(0, 0))


def test_a_replay_notices_an_update(processes, server, api, trace):
    flags = ["--server", server.address, "--cell", "r", "--loop", "--speed", 100]
    replay = processes.start("noma-sim", "replay", trace, *flags)
    wait_until(lambda: server.metrics().get('noma_frames_total{cell="r"}'))
    api.call("UpdateCell", cell_id="r", config={"policy": "ath"})
    wait_until(lambda: "updated during the replay" in replay.log())
    assert "policy=ath, not bms" in replay.log()
