"""Nothing that a client holds of a deleted cell carries over to the next one with its id."""

import pytest

import noma
import nr_scenes
from noma.v1 import scheduler_pb2
from scenes import CONFIG, DEVICES, Learners, in_background, play


@pytest.fixture(params=["with uids", "as release 1.0"])
def any_release(request, monkeypatch):
    """Also runs a test with the uids blanked."""
    get_cell_once = noma._session.Session.get_cell_once

    async def get_cell_without_uid(*args):
        cell = await get_cell_once(*args)
        cell.ClearField("uid")
        return cell

    if request.param == "as release 1.0":
        monkeypatch.setattr(noma._session.Session, "get_cell_once", get_cell_without_uid)


def frames_of(client, cell):
    return [result.frame for result in client.export_cell(cell).history]


@pytest.mark.usefixtures("any_release")
def test_a_driver_that_saw_the_deletion_sends_no_old_report(client, cell):
    client.create_cell(cell, CONFIG)
    with client.drive(cell) as ran:
        play(ran, range(20))
        client.delete_cell(cell)
        with pytest.raises(noma.NotFoundError):
            play(ran, [20])
        client.create_cell(cell, CONFIG)
        play(ran, [0])
    assert frames_of(client, cell) == [0]


def test_a_driver_that_missed_the_deletion_sends_no_old_report(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    with client.drive("a") as ran:
        play(ran, range(20))
        server.kill()
        processes.server(listen=server.address, state="empty")
        client.create_cell("a", CONFIG)
        play(ran, [0])
    assert frames_of(client, "a") == [0]


@pytest.fixture
def replace_after_next_get(client, cell, monkeypatch):
    """Returns a function that has the cell replaced just after the next GetCell has answered."""
    get_cell_once = noma._session.Session.get_cell_once

    async def get_and_replace(session, *args):
        monkeypatch.undo()
        old = await get_cell_once(session, *args)
        for method, request in [
            ("DeleteCell", scheduler_pb2.DeleteCellRequest(cell_id=cell)),
            ("CreateCell", scheduler_pb2.CreateCellRequest(cell_id=cell, config=old.config)),
        ]:
            await session.call(method, cell, request, getattr(scheduler_pb2, f"{method}Response"))
        return old

    return lambda: monkeypatch.setattr(noma._session.Session, "get_cell_once", get_and_replace)


def test_a_stream_that_opens_as_the_cell_is_replaced_is_refused(
    client, cell, replace_after_next_get
):
    client.create_cell(cell, CONFIG)
    with client.drive(cell) as ran:
        replace_after_next_get()
        with pytest.raises(noma.NotFoundError, match="another has its id"):
            play(ran, [20])
    with client.watch(cell, from_frame=20) as results:
        replace_after_next_get()
        with pytest.raises(noma.NotFoundError, match="another has its id"):
            results.get(10)
    assert frames_of(client, cell) == []


def test_a_driver_that_closes_sends_no_old_report(client, cell):
    client.create_cell(cell, CONFIG)
    with client.drive(cell) as ran:
        play(ran, range(3))
        client.delete_cell(cell)
        client.create_cell(cell, CONFIG)
    assert client.get_cell(cell).next_frame == 0


def test_an_nr_driver_does_not_skip_the_frames_that_another_cell_has_ended(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", nr_scenes.CONFIG)
    with client.drive_nr("a") as ran:
        ran.schedule(noma.NrSlotReport(0, 0))
        server.kill()
        processes.server(listen=server.address, state="empty")
        client.create_cell("a", nr_scenes.CONFIG)
        with client.drive_nr("a") as other:
            other.schedule(noma.NrSlotReport(0, 0, ends_frame=True))
        with pytest.raises(noma.FailedPreconditionError):
            ran.schedule(noma.NrSlotReport(0, 1))
        assert ran.schedule(noma.NrSlotReport(1, 0)).reconnected


@pytest.mark.usefixtures("any_release")
def test_a_watch_reports_the_deletion_and_follows_the_new_cell_from_its_start(client, cell):
    client.create_cell(cell, CONFIG)
    with client.watch(cell) as results:
        for frame in (20, 0):
            with client.drive(cell) as ran:
                play(ran, [frame])
            assert results.get(10).frame == frame
            client.delete_cell(cell)
            client.create_cell(cell, CONFIG)
            with pytest.raises(noma.NotFoundError):
                results.get(10)


def test_a_watch_that_missed_the_deletion_still_reports_it(client, cell):
    client.create_cell(cell, CONFIG)
    with client.watch(cell, from_frame=20) as results:
        client.delete_cell(cell)
        client.create_cell(cell, CONFIG)
        with client.drive(cell) as ran:
            play(ran, [0, 20])
        with pytest.raises(noma.NotFoundError, match="another has its id"):
            results.get(10)
        assert results.get(10).frame == 0


def test_a_watch_keeps_its_place_in_a_cell_that_is_imported_again(client, cell):
    client.create_cell(cell, CONFIG)
    with client.watch(cell) as results, client.drive(cell) as ran:
        play(ran, [0])
        assert results.get(10).frame == 0
        snapshot = client.export_cell(cell)
        client.delete_cell(cell)
        with pytest.raises(noma.NotFoundError):
            results.get(10)
        client.import_cell(cell, snapshot)
        client.schedule_slot(cell, noma.SlotReport(1, 0, ends_frame=True))
        assert results.get(10).frame == 1


def test_an_agent_joins_the_new_cell_at_its_current_frame(client, cell):
    other = f"{cell}-other"
    client.create_cell(other, CONFIG)
    client.schedule_slot(other, noma.SlotReport(1000, 0))
    client.register_devices(other, DEVICES)
    client.create_cell(cell, CONFIG)
    with in_background(client, client.run_agent, cell, DEVICES, Learners()):
        ran = client.drive(cell)
        ran.await_choices(0, len(DEVICES))
        client.delete_cell(cell)
        client.import_cell(cell, client.export_cell(other))
        ran.await_choices(1001, len(DEVICES), timeout=10)
        assert client.choose_powers(cell, 1001, DEVICES[:1], [[0]]) == 0
        play(ran, [1001])
        result = client.watch(cell, 1001, DEVICES).get(10)
    assert all(result.devices[device].choice_applied for device in DEVICES)
