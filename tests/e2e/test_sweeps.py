"""Lists of values, --csv and the JSON's settings, in noma-sim compare and capacity."""

import csv
import json
from statistics import mean

import pytest

from nr_traces import generate_nr, replay_nr
from processes import fails, run_sim

PAPER = ["compare", "--devices", 20, "--runs", 3, "--policies", "bms,ath"]
NR = ["compare", "--nr", "--prbs", 4, "--devices", 50, "--frames", 5, "--runs", 2]
SEARCH = ["--run-slots", 150, "--warm-up-slots", 20, "--runs", 1, "--policies", "bms"]
CAPACITY = ["capacity", "--prbs", 2, "--devices", 30, *SEARCH]
RADIO = {
    "estimation-error-db": 3,
    "cancellation-residual": 0.2,
    "doppler-hz": 50,
    "rician-k": 8,
    "missed-grant-share": 0.2,
    "feedback-slots": 9,
    "buffer-reports": True,
}


def as_json(*args, **options):
    return json.loads(run_sim(*args, "--json", **options).stdout)


def as_csv(*args):
    return list(csv.DictReader(run_sim(*args, "--csv", "-").stdout.splitlines()))


def as_flags(settings):
    """Settings from the JSON, as a command line."""

    def text(value):
        return value if isinstance(value, str) else "none" if value is None else json.dumps(value)

    return [f"--{name}={text(value)}" for name, value in settings.items()]


@pytest.fixture
def commands(tmp_path, trace):
    nr_trace = generate_nr(tmp_path, frames=5)
    return {
        "paper": PAPER,
        "paper trace": ["compare", trace, "--policies", "bms,ath"],
        "nr": NR,
        "nr trace": ["compare", nr_trace],
        "capacity": CAPACITY,
        "capacity, nr trace": ["capacity", nr_trace, *SEARCH],
        "capacity, paper trace": ["capacity", trace, "--prbs", 2, *SEARCH],
    }


@pytest.mark.parametrize(
    ("kind", "lists"),
    [
        ("paper", ["--slots=5,8", "--estimation-error-db=0,2"]),
        ("paper trace", ["--max-group=1,3", "--charge=choice,grant"]),
        ("nr", ["--traffic=poisson,periodic", "--half-slots=false,true"]),
        ("nr trace", ["--seed=1,2", "--cancellation-residual=none,0.1"]),
        ("capacity", ["--packet-bytes=20,40", "--tdd-pattern=none,DU"]),
        ("capacity, nr trace", ["--max-group=1,2", "--learner=none,rl"]),
    ],
)
def test_each_point_gives_what_it_gives_alone(commands, kind, lists):
    sweep = as_json(*commands[kind], *lists)
    (first, first_values), (second, second_values) = (flag.split("=") for flag in lists)
    expected = []
    for a in first_values.split(","):
        for b in second_values.split(","):
            alone = as_json(*commands[kind], f"{first}={a}", f"{second}={b}")
            results = alone.pop("results")
            expected += [alone | result for result in results]
    for result in sweep["results"]:
        assert list(result["point"])[:2] == [first[2:], second[2:]]
        result["settings"] = sweep["settings"] | result.pop("point")
    assert sweep["results"] == expected


@pytest.mark.parametrize("command", [NR, CAPACITY])
def test_the_settings_are_typed_and_repeat_the_run(command):
    output = as_json(*command, "--half-slots", "--sic-residual", 0.02, "--seed", "2e4")
    settings = output["settings"]
    typed = [settings[name] for name in ("half-slots", "sic-residual", "seed", "traffic")]
    assert json.dumps(typed) == '[true, 0.02, 20000, "poisson"]'
    policies = ",".join(result["policy"] for result in output["results"])
    assert as_json(command[0], "--nr", "--policies", policies, *as_flags(settings)) == output


@pytest.mark.parametrize(
    ("command", "key"), [(PAPER, "mean_nsd"), (NR, "loss"), ([*CAPACITY, "--runs", 2], "load")]
)
def test_the_csv_has_each_run_behind_the_means(tmp_path, command, key):
    path = tmp_path / "runs.csv"
    sweep = as_json(*command, "--max-group", "1,2", "--csv", path)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert rows == as_csv(*command, "--max-group", "1,2")
    assert list(rows[0])[:3] == ["max-group", "policy", "run"]
    for result in sweep["results"]:
        point = (str(result["point"]["max-group"]), result["policy"])
        runs = [row for row in rows if (row["max-group"], row["policy"]) == point]
        assert [int(row["run"]) for row in runs] == list(range(sweep["settings"]["runs"]))
        assert mean(float(row[key]) for row in runs) == pytest.approx(result[key])


def test_the_interval_of_a_capacity_is_students_over_its_runs():
    command = [*CAPACITY, "--runs", 2]
    first, second = (float(row["load"]) for row in as_csv(*command))
    (result,) = as_json(*command)["results"]
    # With one degree of freedom t is 12.706, and the standard error is half the difference.
    assert result["ci95"] == pytest.approx(12.706 * abs(first - second) / 2, rel=1e-3) != 0


@pytest.mark.parametrize("command", [PAPER, NR])
def test_a_run_has_the_same_packets_at_each_point(command):
    pairs = {(row["run"], row["packets"]) for row in as_csv(*command, "--max-group", "1,2")}
    assert len(pairs) == len({run for run, _ in pairs}) > 1


def test_the_text_is_one_table_with_notes_for_their_points():
    text = run_sim(*NR, "--load", "0.05,4", "--policies", "round-robin,bms").stdout
    assert [line.split()[:2] for line in text.splitlines()[:5]] == [
        ["load", "Policy"],
        ["0.05", "round-robin"],
        ["0.05", "bms"],
        ["4", "round-robin"],
        ["4", "bms"],
    ]
    assert "At load=0.05:\nThis load is too light" in text


def test_lists_also_come_from_a_file_and_the_environment(tmp_path, monkeypatch):
    config = tmp_path / "sweep.toml"
    config.write_text("[compare]\nload = [1, 2]\nhalf-slots = false,true\n")
    monkeypatch.setenv("NOMA_MAX_GROUP", "1,2")
    rows = as_csv(*NR, "--policies", "bms", "--config", config)
    assert len({(row["load"], row["half-slots"], row["max-group"]) for row in rows}) == 8


def test_a_file_may_give_the_policies_as_a_list(tmp_path):
    config = tmp_path / "sweep.toml"
    config.write_text('[compare]\npolicies = ["ath", "bms"]\n')
    rows = as_csv("compare", "--devices", 20, "--runs", 1, "--config", config)
    assert [row["policy"] for row in rows] == ["ath", "bms"]


def test_a_residual_of_none_is_perfect_cancellation_in_the_papers_cell():
    alone = as_json(*PAPER)["results"]
    swept = as_json(*PAPER, "--cancellation-residual", "none,0.5")["results"]
    assert [result["served"] for result in swept[:2]] == [result["served"] for result in alone]
    assert swept[2]["served"] < swept[0]["served"]


@pytest.mark.parametrize("policy", ["bms", "bms-power"])
def test_an_imperfect_receiver_delivers_what_it_does_in_a_replay(trace, policy):
    receiver = ["--estimation-error-db", 2, "--cancellation-residual", 0.02, "--seed", 7]
    replayed = as_json("replay", trace, "--policy", policy, *receiver)
    (compared,) = as_json("compare", trace, "--policies", policy, *receiver)["results"]
    assert compared["served"] == replayed["delivered"] < replayed["grants"]


def test_each_run_has_its_own_receiver_seed(tmp_path):
    scenario, receiver = ["--devices", 30, "--seed", 5], ["--estimation-error-db", 3]
    runs = as_csv("compare", *scenario, *receiver, "--frames", 20, "--runs", 2, "--policies", "bms")
    trace = tmp_path / "second-run.csv"
    run_sim("generate", *scenario, "--frames", 40, "--out", trace)
    lines = trace.read_text().splitlines(keepends=True)
    trace.write_text("".join(x for x in lines if not x[0].isdigit() or int(x.split(",")[0]) >= 20))
    replayed = as_json("replay", trace, *receiver, "--seed", 6)
    assert int(runs[1]["served"]) == replayed["delivered"]


def test_the_seed_of_an_nr_trace_is_that_of_a_replay(tmp_path):
    trace = generate_nr(tmp_path)
    results = as_json("compare", trace, "--policies", "bms", "--seed", "3,4")["results"]
    replays = [replay_nr(trace, "--policy", "bms", "--seed", seed).summary for seed in (3, 4)]
    energies = [result["energy_j"] for result in results]
    assert energies == [replay["energy_j"] for replay in replays]
    assert energies[0] != energies[1]


@pytest.mark.parametrize(
    "kind", ["nr", "nr trace", "capacity", "capacity, nr trace", "capacity, paper trace"]
)
def test_every_flag_of_the_radio_has_an_effect(commands, kind):
    command = [*commands[kind], "--policies", "bms", "--doppler-hz", 5]
    plain = as_json(*command)
    for name, value in RADIO.items():
        changed = as_json(*command, *as_flags({name: value}))
        assert changed["settings"][name] == value
        assert changed["results"] != plain["results"], name


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("compare --nr --max-group 2,5", "at --max-group=5: "),
        ("compare --policies zz --max-group 2,3", "at --max-group=3: "),
        ("compare --policies opt --estimation-error-db 0,1", "needs a perfect receiver"),
        ("compare --estimation-error-db 1,31", "--estimation-error-db is 31"),
        ("compare --doppler-hz 0,5", "--doppler-hz needs --nr"),
        ("compare trace.csv --slots 10,5", "at --slots=5: trace.csv:"),
        ("compare trace.csv --devices 3,4", "--devices does not apply"),
        ("compare --devices 3,x", '"x" is not a whole number'),
        ("compare --devices 3,3", "listed twice"),
        ("compare --nr --half-slots=true,maybe", '"maybe" is not true or false'),
        ("compare --nr --half-slots false,true", '"false,true" was taken for the trace'),
        ("compare --nr --load 1 2", '"2" was taken for the trace'),
        ("compare --runs 1,2", "--runs"),
        ("compare --json", "both use standard output"),
        ("capacity --nr=false", "only for an NR cell"),
        ("capacity --learner none,best", "at --learner=best: "),
        ("capacity --traffic poisson,full-buffer", "no load to find"),
        (
            f"compare --slots 1,2 --seed {','.join(map(str, range(501)))}",
            "1002 combinations (2 of --slots times 501 of --seed), and the limit is 1000",
        ),
    ],
    ids=lambda text: text[:50],
)
def test_no_point_runs_if_one_is_wrong(trace, command, cause):
    refused = run_sim(*command.split(), "--csv", "-", check=False, cwd=trace.parent)
    assert (refused.returncode > 0, refused.stdout) == (True, "")
    assert cause in refused.stderr


@pytest.mark.parametrize("command", ["compare", "capacity"])
def test_the_csv_never_replaces_an_input(tmp_path, trace, command):
    link, config = tmp_path / "link.csv", tmp_path / "noma.toml"
    link.symlink_to(trace)
    config.write_text("# Empty.\n")
    before = trace.read_text()
    fails("is the trace itself", "noma-sim", command, trace, "--csv", link)
    fails("is the --config file", "noma-sim", command, "--config", config, "--csv", config)
    assert (trace.read_text(), config.read_text()) == (before, "# Empty.\n")


def test_a_pipe_serves_one_point_only(trace):
    command, text = ["compare", "/dev/stdin"], trace.read_text()
    assert as_json(*command, input=text)["results"] == as_json("compare", trace)["results"]
    fails("save it to a file", "noma-sim", *command, "--max-group", "1,2", input=text)
