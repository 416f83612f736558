"""The clients carry on through a kill -9 of the server."""

import contextlib
import itertools

import pytest

import noma
from processes import wait_until
from scenes import CONFIG, DEVICES, FRAMES_PER_ROUND, Learners, in_background, play, reports_of

ROUNDS = 5
FRAMES = range(ROUNDS * FRAMES_PER_ROUND)


def restart(processes, server, **options):
    server.kill()
    return processes.server(listen=server.address, **options)


def run(connect, processes, state, kill_after):
    """Returns all that a RAN, a watcher and the learners saw."""
    server = processes.server(state=state)
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    learners, decisions = Learners(), []
    watched = itertools.islice(client.watch("a", device_ids=DEVICES), len(FRAMES))
    with contextlib.ExitStack() as stack:
        results = stack.enter_context(in_background(client, list, watched))
        agent = stack.enter_context(
            in_background(client, client.run_agent, "a", DEVICES, learners, rounds=ROUNDS)
        )
        with client.drive("a") as ran:
            for frame in FRAMES:
                ran.await_choices(frame, len(DEVICES))
                for report in reports_of(frame):
                    decisions.append(ran.schedule(report))
                    if (frame, report.slot) in kill_after:
                        server = restart(processes, server, state=state)
        agent.result(30)
        return decisions, results.result(30), learners.rewards


def test_a_run_with_kills_equals_one_without(connect, processes):
    decisions, results, rewards = undisturbed = run(
        connect, processes, "undisturbed", kill_after=[]
    )
    assert [result.frame for result in results] == list(FRAMES)
    assert all([played.frame for played in rewards[device]] == list(FRAMES) for device in DEVICES)
    assert sum(result.nsd for result in results) == sum(len(d.grants) for d in decisions) > 0

    # In mid-frame, as a round ends, as one begins, and after the very last slot.
    kill_after = [(2, 1), (7, 2), (12, 0), (FRAMES[-1], 2)]
    assert run(connect, processes, "killed", kill_after) == undisturbed


def test_a_driver_makes_up_for_frames_that_were_not_stored(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    with client.drive("a") as ran:
        play(ran, [0])
        early = client.export_cell("a")
        play(ran, [1, 2])
        expected = client.export_cell("a")
        # A kill may lose nothing, but an earlier snapshot is sure to lack whole frames.
        restart(processes, server, state="empty")
        client.import_cell("a", early)
    assert client.export_cell("a") == expected != early


def test_a_driver_keeps_a_bounded_number_of_whole_frames(client, cell, monkeypatch):
    monkeypatch.setattr(noma.driver, "_MAX_KEPT_REPORTS", 7)
    client.create_cell(cell, CONFIG)
    unused = client.export_cell(cell)
    with client.drive(cell) as ran:
        play(ran, range(10))
        client.delete_cell(cell)
        client.import_cell(cell, unused)
    first = next(client.watch(cell, from_frame=0))
    assert (first.frame, first.skipped_slots) == (8, 0)


def report_of(frame, slot, devices, deadline_slot=3):
    packets = noma.Packets(devices, 10_000, deadline_slot)
    return noma.SlotReport(frame, slot, noma.Channels(devices, [20] * len(devices)), packets)


def test_a_frame_keeps_its_configuration_through_an_update_and_a_kill(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a")
    with client.drive("a") as ran:
        ran.schedule(report_of(0, 0, [1], deadline_slot=10))
        client.update_cell("a", noma.CellConfig(slots_per_frame=5))
        restart(processes, server)
        ran.schedule(noma.SlotReport(0, 9))
        ran.schedule(noma.SlotReport(1, 4))
    history = client.export_cell("a").history
    assert [(result.nsd, result.skipped_slots) for result in history] == [(1, 8), (0, 4)]


def test_a_resend_brings_back_no_removed_device(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    with client.drive("a") as ran:
        ran.schedule(report_of(0, 0, [1, 2, 3, 4]))
        client.remove_devices("a", [1, 2])
        ran.schedule(report_of(0, 1, [1]))  # A new device, with its own one packet.
        restart(processes, server)
        client.remove_devices("a", [3])
        ran.schedule(noma.SlotReport(0, 2))
    snapshot = client.export_cell("a")
    assert [device.device_id for device in snapshot.devices] == [1, 4]
    assert (snapshot.history[0].packets_offered, snapshot.history[0].skipped_slots) == (2, 0)


def test_a_resend_that_is_refused_is_dropped(connect, processes, caplog):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    with client.drive("a") as ran:
        ran.schedule(report_of(0, 0, [1, 2, 3]))
        ran.schedule(report_of(0, 1, [4]))
        server.kill()
        processes.server("--max-devices", 2, listen=server.address)
        assert [grant.device_id for grant in ran.schedule(report_of(0, 2, [5])).grants] == [5]
    (result,) = client.export_cell("a").history
    assert (result.packets_offered, result.skipped_slots) == (2, 1)
    assert caplog.text.count("refused the lost report of frame 0, slot 0") == 1


def test_a_resend_is_kept_while_the_server_is_at_its_stream_limit(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    client.create_cell("b", CONFIG)
    with client.drive("a") as ran:
        ran.schedule(report_of(0, 0, [1]))
        server.kill()
        server = processes.server("--max-streams", 1, listen=server.address)
        with client.drive("b") as other:
            other.schedule(noma.SlotReport(0, 0))
            with pytest.raises(noma.ResourceExhaustedError):
                ran.schedule(noma.SlotReport(0, 2))
        wait_until(lambda: server.metrics()["noma_open_streams"] == 0)
        ran.schedule(noma.SlotReport(0, 2))
    assert client.export_cell("a").history[0].packets_offered == 1


def test_retries_end_after_reconnect_seconds_and_the_driver_stays_usable(connect, processes):
    server = processes.server()
    client = connect(server.address, reconnect_seconds=0.1)
    client.create_cell("a", CONFIG)
    results, ran = client.watch("a"), client.drive("a")
    first, second, third = reports_of(0)
    ran.schedule(first)
    server.kill()
    with pytest.raises(noma.UnavailableError, match=server.address):
        ran.schedule(second)
    with pytest.raises(noma.UnavailableError, match=server.address):
        next(results)

    processes.server(listen=server.address)
    wait_until(lambda: is_reachable(client))
    ran.schedule(third)
    result = results.get(10)
    assert (result.packets_offered, result.skipped_slots) == (len(DEVICES), 1)


def is_reachable(client):
    with contextlib.suppress(noma.UnavailableError):
        return client.list_cells()
    return False


def test_a_watch_never_skips_results_silently(connect, processes):
    client = connect(processes.server("--history-frames", 2).address)
    client.create_cell("a", CONFIG)
    results = client.watch("a")
    with client.drive("a") as ran:
        play(ran, range(10))
    with pytest.raises(noma.OutOfRangeError):
        next(results)
