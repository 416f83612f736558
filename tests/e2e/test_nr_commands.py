"""noma-sim generate, import, compare, learn and capacity on NR cells."""

import json

import pytest

from nr_traces import DEVICES, generate_nr, replay_nr
from processes import fails, run_sim

POLICIES = ["round-robin", "proportional-fair", "earliest-deadline", "bms", "bms-power"]
SMALL_CELL = ["--nr", "--prbs", 4, "--devices", 200]
SHORT_SEARCH = ["--run-slots", 300, "--warm-up-slots", 100, "--runs", 2]
TOO_LIGHT = "too light to tell policies apart"


def as_json(*args):
    return json.loads(run_sim(*args, "--json").stdout)


def by_policy(summary):
    return {result["policy"]: result for result in summary["results"]}


def test_a_generated_trace_has_its_load_and_keeps_its_cell(tmp_path):
    trace = generate_nr(tmp_path, "--tdd-pattern", "DDDSU", "--half-slots", frames=100, load=2)
    described = as_json("describe", trace)
    assert (described["kind"], described["devices"], described["frames"]) == ("nr", DEVICES, 100)
    assert described["packets"] == pytest.approx(2 * 4 * 100 * 20 / 5, rel=0.06)
    settings = described["settings"]
    assert (settings["tdd-pattern"], settings["half-slots"]) == ("DDDSU", "true")


def test_the_seed_alone_decides_a_trace(tmp_path):
    first, same, other = (generate_nr(tmp_path, "--seed", seed).read_text() for seed in (1, 1, 2))
    assert first == same != other


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "walk.csv"
    rows = (f"{second},ue{ue},{10 * ue},{second % 2}00\n" for second in range(20) for ue in (1, 2))
    path.write_text("time,ue,snr_db,bsr\n" + "".join(rows))
    return path


def test_an_import_says_what_it_made_up_and_replays(log, tmp_path):
    trace = tmp_path / "nr.csv"
    imported = as_json("import", log, "--nr", "--prbs", 4, "--out", trace)
    assert (imported["devices"], imported["samples"], imported["mean_snr_db"]) == (2, 40, 15)
    assert all(word in " ".join(imported["made_up"]) for word in ("all packets", "4 PRBs", "CRC"))
    summary, grants, _ = replay_nr(trace)
    assert summary["delivered"] == summary["packets"] == imported["packets"] > 0
    assert {row.split(",")[7] for row in grants} == {"device", "ue1", "ue2"}


def test_an_import_can_take_its_traffic_from_the_log(log, tmp_path):
    trace = tmp_path / "nr.csv"
    imported = as_json("import", log, "--nr", "--buffer-column", "bsr", "--out", trace)
    assert "all packets" not in " ".join(imported["made_up"])
    assert replay_nr(trace).summary["delivered"] > 0


def test_an_snr_measured_on_many_prbs_is_higher_on_one(log, tmp_path):
    trace = tmp_path / "nr.csv"
    run_sim("import", log, "--nr", "--measured-prbs", 10, "--out", trace)
    rows = [line.split(",") for line in trace.read_text().splitlines() if line[0].isdigit()]
    assert {(row[2], float(row[3])) for row in rows if row[3]} == {("ue1", 20), ("ue2", 30)}


def test_comparing_on_a_trace_gives_what_each_replay_does(tmp_path):
    trace = generate_nr(tmp_path)
    results = by_policy(as_json("compare", trace))
    assert list(results) == POLICIES
    for policy, result in results.items():
        alone = replay_nr(trace, "--policy", policy).summary
        assert (result["loss"], result["grants"]) == (alone["loss"], alone["grants"])
        assert (result["mean_group"] > 1) == policy.startswith("bms")


def test_noma_loses_less_in_a_busy_cell_whatever_the_threads():
    busy = ["compare", *SMALL_CELL, "--load", 1.8, "--frames", 20, "--runs", 2]
    summary = as_json(*busy, "--threads", 1)
    results = by_policy(summary)
    assert results["bms-power"]["loss"] < results["earliest-deadline"]["loss"]
    assert as_json(*busy, "--threads", 3) == summary


@pytest.mark.parametrize("command", [["compare"], ["replay", "--policy", "earliest-deadline"]])
@pytest.mark.parametrize(("load", "is_light"), [(0.1, True), (1.8, False), (4, False)])
def test_a_table_says_when_the_load_was_too_light(tmp_path, command, load, is_light):
    trace = tmp_path / "nr.csv"
    run_sim("generate", "--nr", "--prbs", 6, "--frames", 30, "--load", load, "--out", trace)
    assert (TOO_LIGHT in run_sim(*command, trace).stdout) == is_light


def test_learning_reports_each_round_and_depends_on_the_learner():
    flags = ["learn", "--nr", "--prbs", 2, "--devices", 20, "--frames", 10, "--rounds", 8]
    fast, random = (as_json(*flags, "--runs", 2, "--learner", name) for name in ("pl-fast", "rl"))
    assert (len(fast["nsd_per_round"]), len(fast["power_per_frame_w"])) == (8, 10)
    assert 0 < random["mean_nsd"] < fast["mean_nsd"] <= 20 * 3


def test_capacity_gives_a_load_that_each_policy_carries():
    policies = ["earliest-deadline", "bms-power"]
    flags = [*SMALL_CELL, *SHORT_SEARCH, "--policies", ",".join(policies)]
    results = by_policy(as_json("capacity", *flags, "--sic-residual", 0.001))
    assert list(results) == policies
    for result in results.values():
        assert result["first_run"]["loss"] <= 0.01
        assert result["first_run"]["weakest_tenth_loss"] <= 0.05
    assert 0.5 < results["earliest-deadline"]["load"] < results["bms-power"]["load"]


def test_capacity_takes_the_channels_of_a_trace(tmp_path):
    def capacity_at(snr_db):
        trace = generate_nr(tmp_path, "--snr-db", snr_db, "--spread-db", 1)
        summary = as_json("capacity", trace, *SHORT_SEARCH, "--policies", "earliest-deadline")
        return summary["results"][0]["load"]

    assert 0 < 2 * capacity_at(3) < capacity_at(30)


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("generate --prbs 5 --out new.csv", "--prbs needs --nr"),
        ("generate --nr --slots 5 --out new.csv", "--slots is for the paper's cell"),
        ("generate --nr --tdd-pattern DDD --out new.csv", "add a U"),
        ("generate --nr --max-group 5 --out new.csv", "4 DMRS ports"),
        ("import walk.csv --half-slots --out new.csv", "--half-slots needs --nr"),
        ("import walk.csv --nr --slots 5 --out new.csv", "paper's cell"),
        ("replay paper.csv --prbs 5", "NR cell"),
        ("replay paper.csv --buffer-reports", "needs a trace of an NR cell"),
        ("replay paper.csv --packets new.csv", "needs a trace of an NR cell"),
        ("replay nr.csv --resource-blocks 2", "paper's cell"),
        ("replay nr.csv --policy opt", "an NR cell has round-robin"),
        ("replay nr.csv --subcarrier-spacing-khz 15", "a frame has slots 0 to 9"),
        ("replay nr.csv --packets nr.csv", "is the trace itself"),
        ("replay nr.csv --packets new.csv --grants new.csv", "both name new.csv"),
        ("compare paper.csv --nr", "a trace of the paper's cell"),
        ("compare nr.csv --load 2", "--load does not apply"),
        ("learn --load 2", "--load needs --nr"),
        ("learn --nr --far-share 0.5", "--far-share is for the paper's cell"),
        ("capacity nr.csv --devices 3", "--devices does not apply"),
        ("capacity --traffic full-buffer", "no load to find"),
    ],
)
def test_a_flag_that_does_not_fit_is_refused(log, tmp_path, command, text):
    generate_nr(tmp_path, frames=1)
    run_sim("generate", "--devices", 2, "--out", tmp_path / "paper.csv")
    fails(text, "noma-sim", *command.split(), cwd=tmp_path)
    assert not (tmp_path / "new.csv").exists()
