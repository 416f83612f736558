"""In an NR cell the agent plans a round ahead."""

import pytest

from nr_scenes import CONFIG, FRAMES_PER_ROUND, RNTIS, Ran
from processes import wait_until
from scenes import in_background


class CountingLearner:
    """Its nth plan is the level 1 + n % 3 throughout. It records its calls."""

    def __init__(self):
        self.calls = []
        self.played = []

    def plan(self):
        level = 1 + self.calls.count("plan") % 3
        self.calls.append("plan")
        return [level] * FRAMES_PER_ROUND

    def learn(self, played):
        self.calls.append(f"learn {played[0].frame // FRAMES_PER_ROUND}")
        self.played += played


@pytest.fixture
def learner():
    return CountingLearner()


def run_agent(client, cell, learner, rounds):
    return in_background(
        client, client.run_agent, cell, RNTIS[:1], lambda _: learner, rounds=rounds
    )


def test_the_next_round_is_chosen_before_this_one_ends(client, cell, learner):
    client.create_cell(cell, CONFIG)
    with run_agent(client, cell, learner, rounds=3) as agent, client.drive_nr(cell) as ran:
        ran.await_choices(2 * FRAMES_PER_ROUND - 1, min_devices=1)
        assert learner.calls == ["plan", "plan"]
        decisions = Ran(ran, await_devices=1).play(range(3 * FRAMES_PER_ROUND))
        agent.result(10)
    assert learner.calls == ["plan", "plan", "learn 0", "plan", "learn 1", "plan", "learn 2"]
    rewards = [(played.frame, played.level, played.nsd) for played in learner.played]
    assert rewards == [(frame, 1 + frame // FRAMES_PER_ROUND, len(RNTIS)) for frame in range(12)]
    powers_dbm = {
        (decision.frame // FRAMES_PER_ROUND, round(grant.power_dbm, 1))
        for decision in decisions
        for grant in decision.grants
        if grant.device_id == RNTIS[0]
    }
    assert powers_dbm == {(0, 18.2), (1, 21.2), (2, 23)}  # Thirds of 23 dBm.


def test_an_agent_follows_a_ran_that_skips_frames(client, cell, learner):
    client.create_cell(cell, CONFIG)
    with run_agent(client, cell, learner, rounds=3) as agent, client.drive_nr(cell) as ran:
        ran.await_choices(7, min_devices=1)
        Ran(ran).play([0, 6])  # Into the round that is planned ahead.
        wait_until(lambda: "learn 0" in learner.calls)
        Ran(ran).play([701])  # Far beyond it, as a first SFN is. Frame 702 begins too.
        Ran(ran, await_devices=1).play([703])
        agent.result(10)
    assert [(p.frame, p.frame_in_round) for p in learner.played] == [(0, 0), (6, 2), (703, 3)]


def test_an_agent_keeps_both_plans_through_a_kill(connect, processes, learner):
    server = processes.server()
    client = connect(server.address)
    client.create_cell("a", CONFIG)
    with run_agent(client, "a", learner, rounds=4) as agent, client.drive_nr("a") as ran:
        Ran(ran, await_devices=1).play(range(5))
        client.watch("a", from_frame=4).get(10)
        server.kill()
        processes.server(listen=server.address)
        ran.await_choices(11, min_devices=1)
        Ran(ran, await_devices=1).play(range(5, 16))
        agent.result(30)
    assert [(p.frame, p.level) for p in learner.played] == [
        (frame, 1 + frame // FRAMES_PER_ROUND % 3) for frame in range(16)
    ]
