"""The warning for a report that the cell ignores, from each way to send one."""

import warnings

import pytest

import noma
import nr_scenes
from stalls import stalled

pytestmark = pytest.mark.filterwarnings("error::noma.RepeatedSlotWarning")


def paper_report(device, slot=0):
    return noma.SlotReport(0, slot, noma.Channels([device], [20]), noma.Packets([device], 100, 5))


class SingleCalls:
    config = None

    def send(self, client, cell, device):
        return client.schedule_slot(cell, paper_report(device))


class NewDrivers:
    config = None

    def send(self, client, cell, device):
        with client.drive(cell) as ran:
            return ran.schedule(paper_report(device))


class NewNrDrivers:
    config = nr_scenes.CONFIG

    def send(self, client, cell, device):
        arrivals, channels = noma.NrArrivals([device], 20), noma.NrChannels([device], 30)
        with client.drive_nr(cell) as ran:
            return ran.schedule(noma.NrSlotReport(0, 0, arrivals=arrivals, channels=channels))


@pytest.fixture(params=[SingleCalls, NewDrivers, NewNrDrivers])
def way(request):
    return request.param()


def test_only_a_different_report_for_the_same_slot_warns(client, cell, way):
    client.create_cell(cell, way.config)
    first = way.send(client, cell, device=1)
    for _ in range(2):
        with pytest.warns(noma.RepeatedSlotWarning, match="different report for frame 0 slot 0"):
            assert way.send(client, cell, device=2).grants == first.grants != ()
    assert way.send(client, cell, device=1).is_repeat


def test_a_slot_that_another_client_reported_warns(connect, lasting_server, client, cell, way):
    client.create_cell(cell, way.config)
    way.send(client, cell, device=1)
    with pytest.warns(noma.RepeatedSlotWarning, match="another client's report"):
        way.send(connect(lasting_server.address), cell, device=2)


def test_a_refused_report_is_not_the_one_compared(client, cell):
    client.create_cell(cell)
    with client.drive(cell) as ran:
        ran.schedule(paper_report(1, slot=1))
        with pytest.raises(noma.FailedPreconditionError):
            ran.schedule(paper_report(2, slot=0))
        assert ran.schedule(paper_report(1, slot=1)).is_repeat


def test_sending_a_report_again_after_a_timeout_does_not_warn(connect, processes):
    server = processes.server(state=None)
    other, client = connect(server.address), connect(server.address)
    other.create_cell("a")
    client.get_cell("a")
    with stalled(server, client), pytest.raises(noma.DeadlineExceededError):
        client.schedule_slot("a", paper_report(1))
    with warnings.catch_warnings():  # The cell has it now, whether or not the first try came in.
        warnings.simplefilter("ignore")
        other.schedule_slot("a", paper_report(1))
    assert client.schedule_slot("a", paper_report(1)).is_repeat


def test_each_run_of_a_line_warns_and_names_that_line(lasting_server, cell):
    with noma.Client(lasting_server.address) as client, warnings.catch_warnings(record=True) as got:
        warnings.simplefilter("default", noma.RepeatedSlotWarning)
        client.create_cell(cell)
        for device in range(3):
            client.schedule_slot(cell, paper_report(device))
    assert [warning.filename for warning in got] == [__file__] * 2
