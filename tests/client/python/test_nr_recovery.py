"""An NR driver carries on through a kill -9 of the server."""

import contextlib
import itertools

import pytest

import noma
from nr_scenes import CHANNELS, CONFIG, LEAD_SLOTS, RNTIS, SLOTS, Ran
from processes import wait_until


def test_the_ran_is_told_of_a_restart_and_goes_on_from_buffer_levels(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    client.update_devices("a", noma.NrDeviceSettings(RNTIS, power_dbm=17))
    with client.watch("a") as results, client.drive_nr("a") as ran:
        Ran(ran).play([0])
        assert results.get(10).frame == 0
        backlog = noma.NrArrivals(RNTIS, 100_000)
        assert ran.schedule(noma.NrSlotReport(1, 0, arrivals=backlog)).grants
        server.kill()
        processes.server(listen=server.address)

        # With the last report sent again, the backlog would be granted.
        first = ran.schedule(noma.NrSlotReport(2, 0, channels=CHANNELS))
        assert (first.reconnected, first.grants) == (True, ())
        second = ran.schedule(
            noma.NrSlotReport(2, 1, buffers=noma.NrBuffers(RNTIS, 20), ends_frame=True)
        )
        assert not second.reconnected
        assert {g.device_id: g.power_dbm for g in second.grants} == dict.fromkeys(RNTIS, 17)
        assert results.get(10).frame == 2


def test_the_last_report_may_be_repeated_after_a_restart(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    with client.drive_nr("a") as ran:
        last = Ran(ran).play([0])[-1]
        client.watch("a", from_frame=0).get(10)
        server.kill()
        processes.server(listen=server.address)
        with pytest.warns(noma.RepeatedSlotWarning):
            again = ran.schedule(noma.NrSlotReport(0, SLOTS - 1))
        assert (again.frame, again.slot, again.reconnected) == (last.frame, last.slot, True)
        assert client.get_cell("a").first_unfinished_frame == 1


def test_slots_of_a_frame_that_the_restarted_cell_has_ended_are_skipped(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    with client.drive_nr("a") as ran:
        ran.schedule(noma.NrSlotReport(3, 7, ends_frame=True))
        client.watch("a", from_frame=3).get(10)
        server.kill()
        processes.server(listen=server.address)
        with pytest.raises(noma.FailedPreconditionError):  # Out of order, restart or not.
            ran.schedule(noma.NrSlotReport(2, 0))
        decisions = [ran.schedule(noma.NrSlotReport(*divmod(n, SLOTS))) for n in range(38, 42)]
    assert [d.frame * SLOTS + d.slot - LEAD_SLOTS for d in decisions] == [38, 39, 40, 41]
    assert [d.reconnected for d in decisions] == [True, True, True, False]


def test_a_ran_that_cannot_wait_drops_the_slots_of_an_outage(connect, processes):
    server = processes.server()
    client = connect(server.address, reconnect_seconds=0)
    client.create_cell("a", CONFIG)
    counts = itertools.count()

    def next_slot():
        with contextlib.suppress(noma.UnavailableError):
            return ran.schedule(noma.NrSlotReport(*divmod(next(counts), SLOTS)))
        return None

    with client.drive_nr("a") as ran:
        assert not next_slot().reconnected
        server.kill()
        assert [next_slot(), next_slot()] == [None, None]
        processes.server(listen=server.address)
        assert wait_until(next_slot).reconnected
        assert not next_slot().reconnected
