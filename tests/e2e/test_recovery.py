"""Kills under load. NOMA_TEST_KILLS=100 gives the full run."""

import json
import os
import random
import shutil
import signal
import time

import pytest

from api import Api, Collector, report
from processes import REPO, fails, run_sim, wait_until

KILLS = int(os.environ.get("NOMA_TEST_KILLS", "5"))
BATTERY = ["--battery-j", 0.2, "--max-power-dbm", 23]
LEARNER = ["--learner", "pl-fast"]  # Every reward changes it, so a lost or doubled one shows.


def check_energy_balance(history):
    """Energy leaves the batteries exactly as the results say, and only a new round refills them."""
    total_j = 0
    for frame, result in enumerate(history):
        before_j = 30 * 0.2 if frame % 20 == 0 else total_j
        total_j = sum(result.devices.battery_j)
        assert (result.frame, min(result.devices.battery_j) >= 0) == (frame, True)
        assert before_j - total_j == pytest.approx(result.energy_j, abs=1e-9)


def check_equals_an_undisturbed_run(driver, trace):
    """Stops the looping `driver`, and compares its rounds with an undisturbed run in process."""
    assert driver.stop(signal.SIGINT) == 0, driver.log()
    rounds = json.loads(driver.output())["nsd_per_round"][:-1]
    lines = trace.read_text().splitlines(keepends=True)
    rows = [line.split(",", 1) for line in lines if line[0].isdigit()]
    with trace.with_name("long.csv").open("w") as long:
        long.writelines(lines[: -len(rows)])
        for shift in range(0, 20 * len(rounds), 60):
            long.writelines(f"{int(frame) + shift},{rest}" for frame, rest in rows)
    undisturbed = json.loads(run_sim("replay", long.name, *BATTERY, *LEARNER, "--json").stdout)
    assert len(rounds) >= 3
    assert rounds == undisturbed["nsd_per_round"][: len(rounds)]


def drive(processes, server, trace, *flags):
    where = ["--server", server.address, "--cell", "lab", "--await-devices", 30, *flags]
    driver = processes.start("noma-sim", "replay", trace, *where, *BATTERY, "--loop", "--json")
    wait_until(lambda: frames_done(server) is not None)
    return driver


def frames_done(server):
    return server.metrics().get('noma_frames_total{cell="lab"}')


def await_more_frames(server, count):
    goal = frames_done(server) + count
    wait_until(lambda: frames_done(server) >= goal)


def test_killing_the_server_loses_nothing_and_changes_nothing(processes, trace):
    flags = ["--history-frames", 1_000_000, "--history-mib", 1000]
    server = processes.server(*flags)
    for devices in ("0-14", "15-29"):
        processes.agent(server, "lab", devices, *LEARNER)
    driver = drive(processes, server, trace)
    rng, seen = random.Random(1), []
    for kill in range(KILLS):
        api = Api(server.address)
        watcher = Collector(api.watch("lab", from_frame=len(seen), device_ids=range(30)), seen)
        await_more_frames(server, rng.randint(15, 40))
        time.sleep(rng.uniform(0, 0.01))
        if kill % 2 == 0:
            api.create(f"acknowledged-{kill}")
        server.kill()
        watcher.join()

        server = processes.server(*flags, listen=server.address)
        api = Api(server.address)
        history = api.export("lab").history
        assert history[: len(seen)] == seen
        check_energy_balance(history)
        assert len(api.call("ListCells").cells) == 2 + kill // 2
    await_more_frames(server, 60)
    check_equals_an_undisturbed_run(driver, trace)


def test_the_simulator_gives_up_on_a_frozen_server(processes, server, trace):
    timeouts = ["--timeout-seconds", 0.5, "--reconnect-seconds", 3]
    where = ["--server", server.address, "--cell", "lab"]
    driver = processes.start("noma-sim", "replay", trace, *where, *timeouts, "--loop")
    wait_until(lambda: frames_done(server))
    server.freeze()
    assert driver.wait(15) == 1, driver.log()  # Keepalives alone would take 20 s.


def test_the_simulator_goes_on_when_a_frozen_server_thaws(processes, server, trace):
    processes.agent(server, "lab", "0-29", *LEARNER)
    driver = drive(processes, server, trace, "--timeout-seconds", 0.5)
    await_more_frames(server, 20)
    server.freeze()
    time.sleep(1.5)  # Longer than a slot or a call may take.
    server.thaw()
    await_more_frames(server, 80)
    check_equals_an_undisturbed_run(driver, trace)


def test_the_simulator_sends_nothing_to_a_cell_that_was_created_again(processes, server, trace):
    where = ["--server", server.address, "--cell", "lab"]
    driver = processes.start("noma-sim", "replay", trace, *where, "--loop")
    wait_until(lambda: frames_done(server))
    config = Api(server.address).cell("lab").config
    driver.freeze()
    server.kill()
    api = Api(processes.server(listen=server.address, state="empty").address)
    api.call("CreateCell", cell_id="lab", config=config)
    driver.thaw()
    assert (driver.wait(20), api.cell("lab").next_frame) == (1, 0), driver.log()


@pytest.mark.parametrize("checkpoint_seconds", [0, 1000])
def test_killing_an_agent_loses_no_reward(processes, server, trace, checkpoint_seconds):
    flags = ["--checkpoint", trace.with_name("agent"), "--checkpoint-seconds", checkpoint_seconds]
    agent = processes.agent(server, "lab", "0-29", *LEARNER, *flags)
    driver = drive(processes, server, trace)
    for how in (signal.SIGKILL, signal.SIGTERM, signal.SIGKILL):
        await_more_frames(server, 30)
        agent.stop(how)
        agent = processes.agent(server, "lab", "0-29", *LEARNER, *flags)
    await_more_frames(server, 100)
    check_equals_an_undisturbed_run(driver, trace)


def test_an_agent_that_stalls_delays_no_slot_and_rejoins(processes, trace):
    server = processes.server("--history-frames", 30)
    api = Api(server.address)
    api.create()
    agent = processes.agent(server, "a", "0-4999")
    wait_until(lambda: "5000 devices learn" in agent.log())
    agent.freeze()
    for frame in range(400):
        assert api.schedule(report(frame, 1, [1], {1: 20})).frame == frame
    agent.thaw()
    wait = {"cell_id": "a", "frame": 400, "timeout_seconds": 60}
    assert api.call("AwaitChoices", **wait).ready


def test_an_agent_follows_a_cell_that_is_made_anew(processes, server, api):
    processes.agent(server, "a", "0-3")
    for frame in range(1000, -1, -40):  # Often, so that some fall between the agent's calls.
        api.schedule(report(frame + 3, 1))
        wait = {"cell_id": "a", "frame": frame + 4, "min_devices": 4, "timeout_seconds": 30}
        assert api.call("AwaitChoices", **wait).ready
        api.call("DeleteCell", cell_id="a")
        api.create()


@pytest.mark.parametrize("learner", ["pl", "ql", "pl-fast"])
def test_a_checkpoint_of_version_1_opens_whole(processes, server, api, tmp_path, learner):
    fixture = REPO / "tests" / "fixtures" / f"{learner}-v1.checkpoint"
    path = shutil.copy(fixture, tmp_path / "checkpoint")
    api.schedule(report(7, 1))  # The fixture stands at frame 8.
    agent = processes.agent(server, "a", "0-1", "--learner", learner, "--checkpoint", path)
    wait_until(lambda: "from frame 8" in agent.log())
    assert (agent.stop(), "resuming" in agent.log()) == (0, True)
    assert path.read_bytes() == fixture.read_bytes()  # Saved again, from what it had loaded.


@pytest.mark.parametrize(
    ("spoil", "flags", "text"),
    [
        (lambda data: data.replace(b"checkpoint 1", b"checkpoint 3"), [], "version 3"),
        (lambda data: data[:-20], [], "damaged"),
        (lambda data: b"", [], "not a checkpoint"),
        (lambda data: data, ["--learner", "ql"], '--learner "pl", not "ql"'),
        (lambda data: data, ["--devices", "0-2"], "other --devices"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_left_alone(server, api, tmp_path, spoil, flags, text):
    data = spoil((REPO / "tests" / "fixtures" / "pl-v1.checkpoint").read_bytes())
    (tmp_path / "checkpoint").write_bytes(data)
    where = ["--server", server.address, "--cell", "a", "--checkpoint", tmp_path / "checkpoint"]
    fails(text, "noma-agent", *where, "--devices", "0-1", *flags)
    assert (tmp_path / "checkpoint").read_bytes() == data
