import types

import pytest

import noma
from processes import wait_until
from scenes import CONFIG, DEVICES, FRAMES_PER_ROUND, Learners, in_background, play


def test_a_learners_plan_sets_the_power_and_it_gets_the_result(client, cell):
    devices, rewards = [], []

    def make_learner(device):
        devices.append(device)
        return types.SimpleNamespace(plan=lambda: [0, 2, 0, 1], learn=rewards.append)

    # The agent starts before its cell exists.
    with in_background(client, client.run_agent, cell, [5], make_learner, rounds=1) as agent:
        client.create_cell(cell, CONFIG)
        with client.drive(cell) as ran:
            ran.await_choices(0, min_devices=1)
            channels, packets = noma.Channels([5], [30]), noma.Packets([5], 100, 1)
            reports = [noma.SlotReport(f, 0, channels, packets, ends_frame=True) for f in range(4)]
            powers = [[grant.power_dbm for grant in ran.schedule(r).grants] for r in reports]
        agent.result(10)

    assert devices == [noma.Device(5, frames_per_round=4, power_levels=3, battery_j=0.3)]
    assert powers == [[], [pytest.approx(23.01, abs=0.01)], [], [pytest.approx(20, abs=0.01)]]
    served, expired = noma.Outcome.SERVED, noma.Outcome.EXPIRED
    [played] = rewards
    assert [(p.frame, p.level, p.nsd, p.outcome) for p in played] == [
        (0, 0, 0, expired),
        (1, 2, 1, served),
        (2, 0, 0, expired),
        (3, 1, 1, served),
    ]
    assert [p.battery_j for p in played] == pytest.approx([0.3, 0.1, 0.1, 0], abs=1e-6)


def test_a_learner_learns_only_from_frames_that_it_played(client, cell):
    client.create_cell(cell, CONFIG)
    learners = Learners()
    with client.drive(cell) as ran:
        play(ran, [0])
        ran.schedule(noma.SlotReport(1, 0))  # Open when the agent joins.
        with in_background(client, client.run_agent, cell, [0], learners, rounds=2) as agent:
            play(ran, [2], await_devices=1)
            play(ran, [41])  # Far beyond its plan.
            play(ran, [42, 43], await_devices=1)
            agent.result(10)
    assert [(p.frame, p.frame_in_round) for p in learners.rewards[0]] == [(2, 2), (42, 2), (43, 3)]


def test_an_agent_keeps_its_learners_when_the_cell_is_made_anew(client, cell):
    learners = Learners()
    with in_background(client, client.run_agent, cell, DEVICES, learners) as agent:
        for life in (1, 2):
            client.create_cell(cell, CONFIG)
            with client.drive(cell) as ran:
                play(ran, range(FRAMES_PER_ROUND), await_devices=len(DEVICES))
            wait_until(lambda life=life: len(learners.rewards[0]) == life * FRAMES_PER_ROUND)
            client.delete_cell(cell)
        client.close()
        assert agent.result(10) is None


@pytest.mark.parametrize(
    ("plan", "message"),
    [([0, 4, 0, 0], r"device 5's plan\[1\] is 4"), ([1], "a round has 4 frames")],
)
def test_a_wrong_plan_names_its_device(client, cell, plan, message):
    client.create_cell(cell, CONFIG)
    with pytest.raises(ValueError, match=message):
        client.run_agent(cell, [5], lambda _: types.SimpleNamespace(plan=lambda: plan))
