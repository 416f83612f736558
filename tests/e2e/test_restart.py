"""What a kill leaves of the calls that were made while a frame was open."""

import pytest

from api import Api, Code, granted, refused, report
from nr_api import await_result, create_nr, nr_report, schedule_nr


@pytest.fixture
def restart(processes, server):
    """Kills the server, and returns a client of the next."""
    running = [server]

    def kill_and_start():
        running[-1].kill()
        running.append(processes.server())
        return Api(running[-1].address)

    return kill_and_start


@pytest.fixture(params=["paper", "nr"])
def send(request, api):
    """Makes the cell "c", and returns a function that sends it an empty report."""
    if request.param == "nr":
        create_nr(api, "c")
        return lambda api, *time, **fields: schedule_nr(api, nr_report(*time, cell="c", **fields))
    api.create("c")
    return lambda api, *time, **fields: api.schedule(report(*time, cell="c", **fields))


def test_a_pending_update_stays_pending(api, send, restart):
    send(api, 0, 0)
    before = api.call("UpdateCell", cell_id="c", config={"max_group": 3}).cell
    api = restart()
    assert (api.cell("c").config, api.cell("c").pending_config) == (
        before.config,
        before.pending_config,
    )
    send(api, 0, 1)
    assert api.cell("c").config.max_group == 2
    send(api, 1, 0)
    assert api.cell("c").config.max_group == 3


def test_the_open_frame_is_reported_again_under_its_own_configuration(api, restart):
    api.create("c", slots_per_frame=10)
    first = report(0, 0, [1], {1: 20}, cell="c")
    first.packets[0].deadline_slot = 10
    api.schedule(first)
    api.call("UpdateCell", cell_id="c", config={"slots_per_frame": 5})
    api = restart()
    assert granted(api.schedule(first)) == [1]
    refused(Code.INVALID_ARGUMENT, "slot is 9", api.schedule, report(1, 9, cell="c"))


def test_choices_after_a_late_first_report_survive(api, send, restart):
    send(api, 1000, 0)
    api.register([1], "c")
    api.choose(1, 1001, [1, 1], "c")
    api = restart()
    assert api.cell("c").first_unfinished_frame == 1000
    send(api, 1002, 0, ends_frame=True)
    assert await_result(api, 1002, "c", device_ids=[1]).devices.choice_applied == [True]


def test_a_device_that_is_registered_again_has_a_full_battery(api, send, restart):
    api.register([1], "c", battery_j=1e-4)
    api.choose(1, 0, [3], "c")
    send(api, 0, 0, ends_frame=True)
    assert await_result(api, 0, "c", device_ids=[1]).devices.battery_j[0] < 1e-6
    api.call("RemoveDevices", cell_id="c", device_ids=[1])
    api.register([1], "c", battery_j=1e-4)
    api = restart()
    send(api, 1, 0, ends_frame=True)
    assert await_result(api, 1, "c", device_ids=[1]).devices.battery_j == [1e-4]


def test_a_resend_brings_back_no_removed_device(api, restart):
    api.create("c", slots_per_frame=3)
    reports = [report(0, 0, [1, 2, 3, 4], {2: 9}, cell="c"), report(0, 1, [1], cell="c")]
    api.schedule(reports[0])
    api.call("RemoveDevices", cell_id="c", device_ids=[1, 2])
    api.schedule(reports[1])
    api = restart()
    api.call("RemoveDevices", cell_id="c", device_ids=[3])
    for lost in reports:
        lost.is_resend = True
        api.schedule(lost)
    api.schedule(report(0, 2, cell="c"))
    assert await_result(api, 0, "c").packets_offered == 2
    assert [device.device_id for device in api.export("c").devices] == [1, 4]


@pytest.mark.usefixtures("send")
def test_a_uid_stays_with_its_cell_and_no_other(api, restart):
    first = api.cell("c")
    api = restart()
    snapshot = api.export("c")
    api.call("DeleteCell", cell_id="c")
    second = api.call("CreateCell", cell_id="c", config=first.config).cell
    assert api.call("ImportCell", cell_id="d", snapshot=snapshot).cell.uid == first.uid
    assert len({"", first.uid, second.uid}) == 3


def test_a_call_that_names_a_uid_reaches_no_other_cell(server, api):
    first = api.cell()
    bound = Api(server.address, metadata=[("x-cell-uid", first.uid)])
    assert granted(bound.schedule(report(0, 0, [1], {1: 20}))) == [1]
    api.call("DeleteCell", cell_id="a")
    api.create()
    gone = (Code.NOT_FOUND, "another has its id")
    refused(*gone, bound.schedule, report(0, 0))
    refused(*gone, bound.drive().send, report(0, 0))
    refused(*gone, next, bound.watch())
    refused(*gone, bound.register, [1])
    for method in ["GetCell", "UpdateCell", "ExportCell", "DeleteCell"]:
        refused(*gone, bound.call, method, cell_id="a")
    assert (api.cell().next_frame, api.cell().device_count) == (0, 0)
