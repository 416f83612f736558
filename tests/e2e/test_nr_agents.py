"""noma-agent on an NR cell."""

import signal

import pytest

from api import Api
from nr_api import LAST_SLOT, await_result, create_nr, nr_report, schedule_nr
from nr_traces import (
    BATTERY,
    DEVICES,
    FRAMES_PER_ROUND,
    generate_nr,
    output_flags,
    read_outcome,
    remote_flags,
    replay_nr,
)
from processes import wait_until

ALL_DEVICES = f"0-{DEVICES - 1}"


@pytest.mark.parametrize(
    ("learner", "flags"),
    [
        ("pl", []),
        ("ql", ["--tdd-pattern", "DDDSU", "--policy", "bms-power"]),
        ("pl-fast", ["--buffer-reports", "--doppler-hz", 20]),
        ("pl-fast", ["--half-slots", "--traffic", "periodic", "--grant-lead-slots", 25]),
    ],
    ids=str,
)
def test_agents_over_the_network_choose_as_they_do_in_process(
    processes, server, tmp_path, learner, flags
):
    trace = generate_nr(tmp_path, *BATTERY, *flags, frames=24)
    for devices in ("0-9", f"10-{DEVICES - 1}"):
        processes.agent(server, "lab", devices, "--learner", learner, "--seed", 5)
    remote = replay_nr(trace, "--seed", 5, *remote_flags(server, await_devices=DEVICES))
    assert remote == replay_nr(trace, "--seed", 5, "--learner", learner)
    assert (remote.summary["served"] > 50, remote.summary["devices_without_choice"]) == (True, 0)


@pytest.mark.parametrize("checkpoint_seconds", [0, 1000])
def test_an_agent_resumes_from_its_checkpoint_to_the_same_choices(
    processes, server, tmp_path, checkpoint_seconds
):
    def frames_done():
        return server.metrics().get('noma_frames_total{cell="lab"}', 0)

    trace, checkpoint = generate_nr(tmp_path, *BATTERY, frames=80), tmp_path / "checkpoint"
    saving = ["--checkpoint", checkpoint, "--checkpoint-seconds", checkpoint_seconds]
    agent = processes.agent(server, "lab", ALL_DEVICES, "--learner", "pl-fast", *saving)
    flags = [*remote_flags(server, await_devices=DEVICES), *output_flags(trace), "--speed", 1]
    driver = processes.start("noma-sim", "replay", trace, *flags)
    for frame, how in [(10, signal.SIGKILL), (30, signal.SIGTERM)]:
        wait_until(lambda frame=frame: frames_done() >= frame)
        agent.stop(how)
        assert checkpoint.read_bytes().startswith(b"noma-agent checkpoint 2\n")
        agent = processes.agent(server, "lab", ALL_DEVICES, "--learner", "pl-fast", *saving)
        wait_until(lambda agent=agent: "resuming" in agent.log())
    assert driver.wait() == 0, driver.log()
    assert read_outcome(trace, driver.output()) == replay_nr(trace, "--learner", "pl-fast")


def test_an_agent_has_a_whole_round_to_choose_in_and_so_misses_no_frame(processes, server):
    """The agent is stopped while each round plays, and still has its choices in place."""
    api = Api(server.address)
    create_nr(api, grant_lead_slots=4, frames_per_round=FRAMES_PER_ROUND)
    agent = processes.agent(server, "n", "0-3")
    for first in range(0, 10 * FRAMES_PER_ROUND, FRAMES_PER_ROUND):
        end_of_next_round = first + 2 * FRAMES_PER_ROUND - 1
        wait = {"frame": end_of_next_round, "min_devices": 4, "timeout_seconds": 30}
        assert api.call("AwaitChoices", cell_id="n", **wait).ready
        agent.freeze()
        for frame in range(first, first + FRAMES_PER_ROUND):
            schedule_nr(api, nr_report(frame, LAST_SLOT, {0: 32}, {0: 20}))
        agent.thaw()
    await_result(api, frame)
    history = api.export("n").history
    assert [list(result.devices.choice_applied) for result in history] == [[True] * 4] * (frame + 1)
