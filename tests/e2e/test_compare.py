"""noma-sim compare, as a user runs it."""

import csv
import json
from pathlib import Path

import pytest

CASES = Path(__file__).parent.parent / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))


def results(sim, *args):
    output = json.loads(sim("compare", *args, "--json").stdout)
    return {result["policy"]: result for result in output["results"]}


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_a_trace_gives_its_known_counts(sim, case):
    found = results(sim, CASES / case["file"], "--policies", "bms,opt")
    bms, opt = int(case["bms"]), int(case["opt"])
    assert found["bms"]["mean_nsd"] == pytest.approx(bms / int(case["frames"]))
    assert found["bms"]["ratio_to_opt"] == pytest.approx(bms / opt)
    assert found["opt"]["served"] == opt
    assert found["opt"]["proven_optimal"]
    assert (found["opt"]["ci95"] is None) == (case["frames"] == "1")


def test_a_scenario_is_the_trace_that_generate_writes(sim, tmp_path):
    scenario = ("--devices", "30", "--slots", "20", "--seed", "5")
    policies = ("--policies", "bms,zz,opt")
    sim("generate", *scenario, "--frames", "40", "--out", tmp_path / "trace.csv")
    assert results(sim, tmp_path / "trace.csv", *policies) == results(
        sim, *scenario, *policies, "--runs", "40"
    )


def test_finer_resampling_does_not_narrow_the_interval(sim, tmp_path):
    log, trace = tmp_path / "log.csv", tmp_path / "trace.csv"
    rows = (f"{t},{ue},{(7 * t + 11 * ue) % 29}\n" for t in range(30) for ue in range(8))
    log.write_text("time,ue,snr\n" + "".join(rows))

    def ci95(step_seconds):
        sim("import", log, "--out", trace, "--step-seconds", step_seconds)
        return results(sim, trace, "--policies", "bms")["bms"]["ci95"]

    assert ci95("0.002") == pytest.approx(ci95("0.1"), rel=0.3)


def test_the_thread_count_changes_nothing(sim):
    args = ("--max-group", "10", "--policies", "ath,opt", "--runs", "40")
    assert results(sim, *args, "--threads", "1") == results(sim, *args, "--threads", "5")


def test_a_flag_overrides_the_trace_even_at_its_default(sim):
    found = results(sim, CASES / "unequal-powers.csv", "--policies", "opt", "--max-group", "2")
    assert found["opt"]["served"] == 2


def test_energy_is_per_served_packet(sim):
    # opt serves the three devices at 3 dBm; the fourth chose 23 dBm and pays for it.
    opt = results(sim, CASES / "unequal-powers.csv", "--policies", "opt")["opt"]
    assert opt["sent_j_per_served"] == pytest.approx(0.001995, rel=1e-3)
    assert opt["charged_j_per_served"] == pytest.approx(0.001995 + 0.1995 / 3, rel=1e-3)


def test_opt_out_of_time_is_not_called_optimal(sim):
    args = (
        "--max-group",
        "10",
        "--policies",
        "bms,opt",
        "--runs",
        "3",
        "--time-limit-seconds",
        "0",
    )
    opt = results(sim, *args)["opt"]
    assert not opt["proven_optimal"]
    assert opt["mean_nsd"] < opt["mean_upper_bound"]
    assert "ratio_to_opt" not in opt
    table = sim("compare", *args).stdout
    assert "opt (best found)" in table
    assert "without a proof in 3 of 3 frames" in table
    assert "ratio to opt" not in table


def test_a_policy_that_sets_powers_comes_with_a_note(sim):
    note = "asks more of the radio"
    assert (
        f"bms-power {note}" in sim("compare", "--policies", "bms,bms-power", "--runs", "2").stdout
    )
    assert note not in sim("compare", "--policies", "bms,opt", "--runs", "2").stdout


def test_the_default_is_every_online_policy_that_fits(sim):
    assert "ranking" in results(sim, "--max-group", "1", "--runs", "2")
    assert "ranking" not in results(sim, "--runs", "2")


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("--policies", "zz", "--max-group", "3"), "only for max_group = 2"),
        (("--policies", "ranking"), "only for max_group = 1"),
        (("--policies", "bms,best"), '"best" is not a policy'),
        (("--policies", "bms,bms"), "listed twice"),
        (("--runs", "0"), "--runs is 0"),
        (("--time-limit-seconds", "-1"), "--time-limit-seconds is -1"),
        (("no-such-trace.csv",), "no-such-trace.csv"),
        ((CASES / "pairs.csv", "--devices", "5"), "--devices does not apply"),
        ((CASES / "pairs.csv", "--seed", "1"), "--seed does not apply"),
    ],
)
def test_bad_input_is_refused_with_its_cause(sim, args, cause):
    refused = sim("compare", *args, check=False)
    assert refused.returncode != 0
    assert cause in refused.stderr
    assert refused.stdout == ""
