"""client.history returns the results so far, and collecting a watch warns."""

import itertools
import warnings

import pandas as pd
import pytest

import noma
import nr_scenes
import scenes
from processes import wait_until


def report(client, cell, frame, ends_frame=True):
    client.schedule_slot(cell, noma.SlotReport(frame, 0, ends_frame=ends_frame))


def frames(results):
    return [result.frame for result in results]


def test_history_is_what_a_watch_gave(client, cell):
    client.create_cell(cell, scenes.CONFIG)
    assert client.history(cell) == []
    with client.watch(cell, device_ids=[1, 2]) as watch, client.drive(cell) as ran:
        scenes.play(ran, range(5))
        results = client.history(cell, device_ids=[1, 2])
        assert results == list(itertools.islice(watch, 5))
    assert list(results[0].devices) == [1, 2]
    assert frames(client.history(cell, from_frame=3)) == [3, 4]
    assert client.history(cell, from_frame=5) == client.history(cell, from_frame=99) == []


def test_an_nr_cells_history_has_its_totals_and_not_the_open_frame(client, cell):
    client.create_cell(cell, nr_scenes.CONFIG)
    with client.drive_nr(cell) as driver:
        ran = nr_scenes.Ran(driver)
        ran.play(range(3))
        ran.step(3, 0)
        assert [result.nr.packets_delivered for result in client.history(cell)] == [3, 3, 3]


def test_history_ends_although_the_last_frames_were_skipped(client, cell):
    client.create_cell(cell)
    for frame in (0, 4):
        report(client, cell, frame)
    assert frames(client.history(cell)) == [0, 4]
    report(client, cell, 9, ends_frame=False)
    assert frames(client.history(cell)) == [0, 4]


def test_history_starts_at_the_oldest_result_that_is_kept(connect, processes, monkeypatch):
    client = connect(processes.server("--history-frames", 2, state=None).address)
    client.create_cell("a")
    before_trimming = client.get_cell("a")
    for frame in range(5):
        report(client, "a", frame)
    wait_until(lambda: client.get_cell("a").resumable_from_frame == 3)
    with pytest.raises(noma.OutOfRangeError):
        client.history("a", from_frame=0)

    # The first GetCell answers as if the history were trimmed just after it.
    before_trimming.first_unfinished_frame = 2
    stale = [before_trimming]
    get_cell_once = noma._session.Session.get_cell_once

    async def get_stale_cell_first(*args):
        return stale.pop() if stale else await get_cell_once(*args)

    monkeypatch.setattr(noma._session.Session, "get_cell_once", get_stale_cell_first)
    assert frames(client.history("a")) == [3, 4]
    assert not stale


def test_history_is_the_same_after_a_restart_in_an_open_frame(processes):
    server = processes.server()
    with noma.Client(server.address) as client:
        client.create_cell("paper")
        client.create_cell("nr", nr_scenes.CONFIG)
        with client.drive_nr("nr") as ran:
            for frame in range(3):  # Each frame is ended by the next one's report.
                report(client, "paper", frame, ends_frame=False)
                ran.schedule(noma.NrSlotReport(frame, 0))
        before = [client.history(cell) for cell in ("paper", "nr")]
        assert list(map(frames, before)) == [[0, 1], [0, 1]]
        server.stop()
        processes.server(listen=server.address)
        assert [client.history(cell) for cell in ("paper", "nr")] == before


def test_a_stalled_server_is_an_error_and_not_the_end_of_the_history(processes, monkeypatch):
    server = processes.server(state=None)
    open_watch = noma._session.Session.open_watch

    def stall_and_open_watch(session, *args):
        server.freeze()
        session.timeout = 0.1  # Only now, so that no earlier call can be the one to time out.
        return open_watch(session, *args)

    with noma.Client(server.address) as client:
        client.create_cell("a")
        report(client, "a", 0)
        report(client, "a", 5, ends_frame=False)
        monkeypatch.setattr(noma._session.Session, "open_watch", stall_and_open_watch)
        with pytest.raises(TimeoutError):
            client.history("a")


def test_history_of_a_missing_cell_or_from_a_negative_frame_raises(client, cell):
    with pytest.raises(noma.NotFoundError):
        client.history(cell)
    with pytest.raises(ValueError, match="from_frame is -1"):
        client.history(cell, from_frame=-1)


@pytest.mark.filterwarnings("error::noma.EndlessWatchWarning")
@pytest.mark.parametrize("collect", [list, tuple, sorted, pd.DataFrame, noma.to_dataframe])
def test_collecting_a_watch_warns_before_it_waits(lasting_server, cell, collect):
    with noma.Client(lasting_server.address) as client:
        client.create_cell(cell)
        watch = client.watch(cell)
        client.delete_cell(cell)  # Without the warning, this fails the test instead of a hang.
        with pytest.raises(noma.EndlessWatchWarning, match=rf"client\.history\('{cell}'\)"):
            collect(watch)


def test_a_watch_can_still_be_collected_up_to_a_limit_or_until_it_is_closed(lasting_server, cell):
    with noma.Client(lasting_server.address) as client:
        client.create_cell(cell)
        for frame in range(3):
            report(client, cell, frame)
        watch = client.watch(cell, from_frame=0)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert frames(list(itertools.islice(watch, 1))) == [0]
            assert not caught
            with scenes.in_background(watch, list, watch) as collected:
                wait_until(lambda: watch.next_frame == 3)
            assert frames(collected.result()) == [1, 2]
            assert list(watch) == []
        assert [warning.category for warning in caught] == [noma.EndlessWatchWarning]
