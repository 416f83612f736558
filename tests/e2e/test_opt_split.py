"""The offline policy opt-split in noma-sim's commands."""

import csv
import json

import pytest

from processes import fails

# The example of lib/offline/opt_split.h: A fits only as two pieces at half power.
EXAMPLE = """\
# slots=2
# rb-bandwidth-hz=1000
# power-levels=2
frame,slot,device,snr_db,packet_bits,deadline
0,0,A,9,4000,2
0,0,B,12,2000,1
0,1,A,9,,
0,1,C,12,2000,2
"""


@pytest.fixture
def example(tmp_path):
    (tmp_path / "example.csv").write_text(EXAMPLE)
    return tmp_path / "example.csv"


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_compare_counts_a_split_packet_once(sim, example, tmp_path):
    args = ("compare", example, "--policies", "opt,opt-split")
    _, split = json.loads(sim(*args, "--json", "--csv", tmp_path / "runs.csv").stdout)["results"]
    assert (split["served"], split["jain"], split["ratio_to_opt"]) == (3, 1, 1.5)
    assert split["sent_j_per_served"] == pytest.approx(0.1995, rel=1e-3)
    assert (split["proven_optimal"], split["mean_upper_bound"]) == (True, 3)
    assert [
        (row["served"], row["upper_bound"], row["split_upper_bound"])
        for row in rows_of(tmp_path / "runs.csv")
    ] == [("2", "2", "3"), ("3", "2", "3")]
    assert "best found" not in sim(*args).stdout


def test_without_a_proof_both_commands_say_so(sim, example):
    no_time = ("--time-limit-seconds", 0)
    table = sim("compare", example, "--policies", "opt-split", *no_time).stdout
    assert "opt-split (best found)" in table
    assert "from 2.00 to 3.00" in table
    assert "NOT proven in 1" in sim("replay", example, "--policy", "opt-split", *no_time).stdout


def test_replay_writes_a_grant_for_each_piece(sim, example, tmp_path):
    grants = tmp_path / "grants.csv"
    run = sim("replay", example, "--policy", "opt-split", "--json", "--grants", grants)
    summary = json.loads(run.stdout)
    assert [summary[key] for key in ("served", "delivered", "grants", "jain")] == [3, 3, 4, 1]
    pieces = [row for row in rows_of(grants) if row["device"] == "A"]
    assert [row["slot"] for row in pieces] == ["0", "1"]
    assert [float(row["power_dbm"]) for row in pieces] == pytest.approx([19.99] * 2, abs=0.01)


def test_it_needs_a_perfect_receiver(example):
    noisy = (example, "--estimation-error-db", 1)
    fails("needs a perfect receiver", "noma-sim", "compare", *noisy, "--policies", "opt-split")
    fails("is offline", "noma-sim", "replay", *noisy, "--policy", "opt-split")
