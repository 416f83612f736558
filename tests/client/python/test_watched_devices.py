"""A watch that names devices with no agent and no battery."""

import pytest

import noma
import nr_scenes
from processes import wait_until

pytestmark = pytest.mark.filterwarnings("error::noma.MissingDevicesWarning")


def play_frame(client, cell, frame):
    channels, packets = noma.Channels([1], [20]), noma.Packets([1], 100, 5)
    client.schedule_slot(cell, noma.SlotReport(frame, 0, channels, packets, ends_frame=True))


def test_frames_that_end_before_the_first_get_have_the_devices(client, cell):
    client.create_cell(cell)
    with client.watch(cell, device_ids=["0x1"]) as results:
        play_frame(client, cell, 0)
        assert results.get(10).devices[1].outcome is noma.Outcome.SERVED


def test_an_nr_cells_results_have_the_devices(client, cell):
    client.create_cell(cell, nr_scenes.CONFIG)
    with client.watch(cell, device_ids=nr_scenes.RNTIS) as results, client.drive_nr(cell) as ran:
        nr_scenes.Ran(ran).play([0])
        assert list(results.get(10).devices) == nr_scenes.RNTIS


def test_a_frame_that_ends_while_the_watch_opens_is_left_out(
    lasting_server, client, cell, monkeypatch
):
    open_watch = noma._session.Session.open_watch

    def end_a_frame_first(*args):
        with noma.Client(lasting_server.address) as other:
            play_frame(other, cell, 0)
        return open_watch(*args)

    client.create_cell(cell)
    monkeypatch.setattr(noma._session.Session, "open_watch", end_a_frame_first)
    with client.watch(cell, device_ids=[1]) as results:
        play_frame(client, cell, 1)
        result = results.get(10)
    assert (result.frame, list(result.devices)) == (1, [1])


def test_unknown_devices_are_named_once(client, cell):
    client.create_cell(cell)
    with client.watch(cell, device_ids=range(1, 9)) as results:
        play_frame(client, cell, 0)
        play_frame(client, cell, 1)
        with pytest.warns(noma.MissingDevicesWarning, match="2, 3, 4, 5, 6 and 2 more"):
            results.get(10)
        assert list(results.get(10).devices) == [1]


def test_a_result_from_before_the_watch_warns(client, cell):
    client.create_cell(cell)
    play_frame(client, cell, 0)
    with client.watch(cell, from_frame=0, device_ids=[1]) as results:
        play_frame(client, cell, 1)
        with pytest.warns(noma.MissingDevicesWarning, match=f"frame 0 of cell {cell} .* ids 1:"):
            assert results.get(10).devices == {}
        assert list(results.get(10).devices) == [1]


def test_a_refused_watch_raises_at_its_first_get(connect, processes):
    client = connect(processes.server("--history-frames", 1, state=None).address)
    client.create_cell("a")
    for frame in range(3):
        play_frame(client, "a", frame)
    wait_until(lambda: client.get_cell("a").resumable_from_frame > 0)
    results = client.watch("a", from_frame=0, device_ids=[1])
    with pytest.raises(noma.OutOfRangeError):
        results.get(10)
