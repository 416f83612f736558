"""noma/Uplink-v0, in process and against a live cell."""

import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import noma
import noma_lab as lab
from processes import REPO

ID = "noma/Uplink-v0"
LEVELS = {"action": "power_levels"}
VARIANTS = [
    {},
    LEVELS | {"battery_j": 0.002, "max_power_dbm": 23},
    LEVELS | {"cell": "paper", "battery_j": 0.6, "estimation_error_db": 1},
    {"data": REPO / "client/lab/examples/gnb-console.log", "prbs": 2},
    LEVELS | {"data": REPO / "tests/cases/pairs.csv"},
]


def play(env, action, seed=1, steps=8):
    env.reset(seed=seed)
    observations, rewards, *_ = zip(*(env.step(action) for _ in range(steps)), strict=True)
    return np.array(observations), np.array(rewards)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("arguments", VARIANTS)
def test_it_passes_gymnasiums_checker(arguments):
    check_env(gymnasium.make(ID, **arguments).unwrapped)


@pytest.mark.parametrize("arguments", VARIANTS[:4])
def test_the_seed_fixes_an_episode(arguments):
    env = gymnasium.make(ID, **arguments)
    action = np.ones(env.action_space.shape, env.action_space.dtype)
    first, again, other = (play(env, action, seed)[0] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_the_vector_form_equals_single_environments(mode):
    envs = gymnasium.make_vec(ID, num_envs=2, vectorization_mode=mode, frames=3)
    observations, rewards = play(envs, np.ones((2, 100), np.float32), seed=5, steps=5)
    envs.close()
    single = play(gymnasium.make(ID, frames=3), np.ones(100, np.float32), seed=6, steps=3)
    assert np.array_equal(observations[:3, 1], single[0])
    assert rewards[:3, 1].tolist() == single[1].tolist()
    assert (rewards[3] == 0).all()  # The step after the last one starts a new episode.
    assert (rewards[4] > 0).all()


def test_weights_move_deliveries_and_the_reward_counts_them():
    weights = np.where(np.arange(100) % 2, 1, 0.1).astype(np.float32)
    observations, rewards = play(gymnasium.make(ID, spread_db=0, load=6), weights, steps=30)
    delivered = observations[:, :, 2]
    assert delivered[10:, 1::2].sum() > 2 * delivered[10:, ::2].sum()
    assert rewards == pytest.approx(delivered.mean(axis=1))


@pytest.mark.parametrize("arguments", VARIANTS[1:3])
def test_level_0_is_silent_and_other_levels_cost_battery(arguments):
    observations, _ = play(gymnasium.make(ID, **arguments), np.arange(100) % 2, steps=2)
    delivered, battery = observations[:, :, 2].sum(axis=0), observations[-1, :, 3]
    assert (delivered[::2].sum(), battery[::2].min()) == (0, 1)
    assert delivered[1::2].sum() > 0
    assert battery[1::2].max() < 1


def test_misuse_is_named():
    env = lab.UplinkEnv(frames=1, **LEVELS)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.ones(100))
    env.reset()
    with pytest.raises(ValueError, match="shape"):
        env.step(np.ones(3))
    with pytest.raises(ValueError, match="a power level is 4"):
        env.step(np.full(100, 4))
    assert env.step(np.ones(100))[2:4] == (False, True)
    with pytest.raises(ValueError, match="episode is over"):
        env.step(np.ones(100))
    with pytest.raises(ValueError, match="no weights"):
        lab.UplinkEnv(cell="paper")
    with pytest.raises(ValueError, match="policy is 'opt'; this environment takes bms"):
        lab.UplinkEnv(cell="paper", policy="opt", **LEVELS)
    with pytest.raises(ValueError, match="options is"):
        env.reset(options={"load": 2})


def test_a_pickled_environment_has_the_same_settings():
    env = lab.UplinkEnv(devices=10, load=1, policy="round-robin", reward="nsd")
    copy = pickle.loads(pickle.dumps(env))
    np.testing.assert_equal(play(copy, np.ones(10)), play(env, np.ones(10)))


def test_a_guess_about_a_log_is_a_warning(tmp_path):
    path = tmp_path / "twice.csv"
    path.write_text("time,device,snr_db\n0,a,10\n0,a,12\n1,a,11\n")
    with pytest.warns(UserWarning, match="averaged"):
        lab.UplinkEnv(path)


def test_a_live_cell_given_the_same_levels_is_observed_alike(tmp_path):
    rows = [(f, d, 20 + 7 * d + f, 30_000) for f in range(4) for d in range(3)]
    trace = tmp_path / "trace.csv"
    trace.write_text(
        "frame,slot,device,snr_db,packet_bits,deadline\n"
        + "".join(f"{f},0,{d},{snr},{bits},5\n" for f, d, snr, bits in rows)
    )
    env = gymnasium.make(ID, data=trace, battery_j=0.6, **LEVELS)
    env.reset(seed=1)
    with noma.local_server() as server, noma.Client(server.address) as client:
        client.create_cell("a", noma.CellConfig())
        cell = lab.LiveCell(env, client, "a")
        with client.drive("a") as ran:
            for frame, levels in enumerate([[1, 0, 2], [0, 1, 1], [1, 1, 1], [3, 3, 0]]):
                cell.act(np.array(levels, np.float32))
                _, devices, snr_db, bits = zip(*rows[3 * frame : 3 * frame + 3], strict=True)
                packets = noma.Packets(devices, bits, [5] * 3)
                channels = noma.Channels(devices, snr_db)
                ran.schedule(noma.SlotReport(frame, 0, channels, packets, ends_frame=True))
                expected = env.step(np.array(levels))[0]
                assert expected[:, 2].any()
                np.testing.assert_allclose(cell.observe(), expected, atol=1e-6)


def test_weights_reach_a_live_nr_cell():
    env = gymnasium.make(ID, devices=2)
    nr = noma.NrConfig(prbs=4, max_grants_per_slot=1)
    with noma.local_server() as server, noma.Client(server.address) as client:
        client.create_cell("a", noma.CellConfig(policy="round-robin", nr=nr))
        cell = lab.LiveCell(env, client, "a", devices=[70, 71])
        cell.act([0.2, 1])
        granted = []
        with client.drive_nr("a") as ran:
            for slot in range(16):
                buffers = noma.NrBuffers([70, 71], [10_000] * 2)
                channels = noma.NrChannels([70, 71], [20, 21])
                report = noma.NrSlotReport(0, slot, buffers=buffers, channels=channels)
                granted += ran.schedule(report).columns()["device_id"].tolist()
        assert granted.count(71) >= 3 * granted.count(70) > 0
        assert cell.observe()[:, 0].tolist() == [20, 21]
