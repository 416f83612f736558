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
        return decisions, results.result(30), learners.heard


def test_a_run_with_kills_equals_one_without(connect, processes):
    decisions, results, heard = calm = run(connect, processes, "calm", kill_after=[])
    assert [result.frame for result in results] == list(FRAMES)
    assert all([played.frame for played in heard[device]] == list(FRAMES) for device in DEVICES)
    assert sum(result.nsd for result in results) == sum(len(d.grants) for d in decisions) > 0

    # In mid-frame, as a round ends, as one begins, and after the very last slot.
    kill_after = [(2, 1), (7, 2), (12, 0), (FRAMES[-1], 2)]
    assert run(connect, processes, "killed", kill_after) == calm


def test_a_driver_makes_up_for_frames_that_were_not_stored(connect, processes):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    with client.drive("a") as ran:
        play(ran, [0])
        early = client.export_cell("a")
        play(ran, [1, 2])
        expected = client.export_cell("a")
        # A kill loses at most a moment. A cell that is put back surely lacks whole frames.
        restart(processes, server, state="empty")
        client.import_cell("a", early)
    assert client.export_cell("a") == expected != early


def test_a_driver_keeps_a_bounded_number_of_whole_frames(client, cell, monkeypatch):
    monkeypatch.setattr(noma.driver, "_MAX_KEPT_REPORTS", 7)
    client.create_cell(cell, CONFIG)
    with client.drive(cell) as ran:
        play(ran, range(10))
        client.delete_cell(cell)
        client.create_cell(cell, CONFIG)
    first = next(client.watch(cell, from_frame=0))
    assert (first.frame, first.skipped_slots) == (8, 0)


def test_patience_has_an_end_and_the_driver_outlives_it(connect, processes):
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
