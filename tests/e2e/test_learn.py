"""noma-sim learn, as a user runs it."""

import json

import pytest

SMALL = ("--devices", "30", "--rounds", "4", "--runs", "3")


def learn(sim, *flags):
    return json.loads(sim("learn", *SMALL, *flags, "--json").stdout)


@pytest.mark.parametrize("learner", ["pl", "ql", "rl", "pl-fast", "even", "steady"])
def test_every_learner_serves_within_its_batteries(sim, learner):
    result = learn(sim, "--learner", learner)
    assert len(result["nsd_per_round"]) == 4
    assert all(0 < nsd <= 30 * 3 for nsd in result["nsd_per_round"])
    assert 0 < result["energy_j"] <= 30 * 0.2 + 1e-9
    assert len(result["power_per_frame_w"]) == 20


def test_the_seed_decides_the_result_and_the_threads_do_not(sim):
    result = learn(sim, "--threads", "1")
    assert learn(sim, "--threads", "3") == result
    assert learn(sim, "--seed", "2") != result


@pytest.mark.parametrize(
    "flags",
    [
        ("--learning-rate", "1"),
        ("--exploration", "0.9"),
        ("--same-channels",),
        ("--period-frames", "2"),
        ("--far-share", "0.5"),
        ("--charge", "grant"),
        ("--power-dbm", "0"),
        ("--power-levels", "5"),
    ],
)
def test_a_flag_reaches_the_run(sim, flags):
    assert learn(sim, *flags) != learn(sim)


def test_steady_fills_the_round_when_it_pays_only_for_the_power_it_needs(sim):
    flags = "--learner steady --policy bms-power --charge grant --devices 50 --rounds 10 --runs 2"
    result = json.loads(sim("learn", *flags.split(), "--json").stdout)
    assert result["places_per_round"] == 400
    assert result["mean_nsd"] >= 395


def test_people_get_a_curve_and_a_summary(sim):
    text = sim("learn", *SMALL).stdout
    assert "NSD a round" in text
    assert f"{learn(sim)['mean_nsd']:.1f}" in text


def test_help_lists_the_learners_and_an_example(sim):
    text = sim("learn", "--help").stdout
    assert "steady" in text
    assert "noma-sim learn --learner" in text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--learner dqn", "the learners are pl,"),
        ("--policy opt", "offline"),
        ("--rounds 0", "--rounds is 0"),
        ("--runs 0", "--runs is 0"),
        ("--threads 0", "threads is 0"),
        ("--frames 5000", "--frames is 5000"),
        ("--far-share 2", "--far-share is 2"),
        ("--change-round 5", "nothing to change"),
        ("--period-frames 5 --change-round 100", "--change-round is 100"),
        ("--devices 5000 --frames 1000 --power-levels 32", "limit is 2 GB"),
    ],
)
def test_bad_flags_are_refused_with_the_cause(sim, flags, cause):
    result = sim("learn", *flags.split(), check=False)
    assert result.returncode != 0
    assert cause in result.stderr
    assert result.stdout == ""
