"""noma-sim paper: a quick, seeded subset of the published points."""

import csv
import json
import time

import pytest

TOLERANCE = {"bms": 0.05, "ath": 0.07, "zz": 0.07, "opt": 0.03}


def read(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def error(row):
    return float(row["ours"]) / float(row["published"]) - 1


def test_single_frame_points_agree_with_the_paper(sim, tmp_path):
    run = sim("paper", "--out", tmp_path / "new", "--only", "slots", "--runs", "300", "--json")
    rows = read(tmp_path / "new" / "single-frame.csv")
    assert len(rows) == 20
    for row in rows:
        if row["policy"] != "opt" or int(row["slots"]) <= 20:
            assert abs(error(row)) <= TOLERANCE[row["policy"]], row
    for row in (row for row in rows if row["policy"] == "opt"):
        assert row["unproven_frames"] == "0"
        # From 40 slots on, the paper serves more packets than would decode even alone.
        assert (float(row["published"]) > float(row["servable"])) == (int(row["slots"]) >= 40)

    summary = json.loads(run.stdout)
    assert summary["files"] == [str(path) for path in (tmp_path / "new").iterdir()]
    bms = next(series for series in summary["agreement"] if series["series"] == "bms")
    worst = max((error(row) for row in rows if row["policy"] == "bms"), key=abs)
    assert bms["worst_error"] == pytest.approx(worst, abs=1e-4)


def test_learners_agree_with_the_paper_and_stay_below_the_optimum(sim, tmp_path):
    sim(
        "paper",
        "--out",
        tmp_path,
        "--only",
        "learning,power-per-frame,optimum-gap",
        "--learning-runs",
        "1",
    )
    learning = read(tmp_path / "learning.csv")
    assert len(learning) == 18
    for learner in ("pl", "ql", "rl"):
        # One run is too noisy to judge each point by itself.
        errors = [error(row) for row in learning if row["learner"] == learner]
        assert abs(sum(errors) / len(errors)) <= 0.05, learner

        # The shape of a curve, as the energy of each quarter of the round. A battery holds 0.2 J.
        powers = [
            row for row in read(tmp_path / "power-per-frame.csv") if row["learner"] == learner
        ]
        for first in range(0, 20, 5):
            gap_j = sum(
                float(row["ours"]) - float(row["published"]) for row in powers[first : first + 5]
            )
            assert abs(gap_j) < 0.02, (learner, first)

    gap = {row["method"]: float(row["ours"]) for row in read(tmp_path / "optimum-gap.csv")}
    assert gap["full"] >= gap["full-one-slot"] > gap["pl"]


def test_the_timing_table_has_every_published_entry(sim, tmp_path):
    frames, start = 20, time.monotonic()
    sim("paper", "--out", tmp_path, "--only", "running-time", "--runs", frames)
    elapsed_seconds = time.monotonic() - start
    rows = read(tmp_path / "running-time.csv")
    assert [row["policy"] for row in rows] == ["bms", "ath", "zz", "opt"] * 2 + [
        "bms",
        "ath",
        "opt",
    ]
    # Microseconds must survive the rounding, and all the timed frames ran within the command.
    seconds_per_frame = [float(row["ours"]) for row in rows]
    assert min(seconds_per_frame) > 0
    assert frames * sum(seconds_per_frame) < elapsed_seconds


def test_bad_input_is_refused_before_any_work(sim, tmp_path):
    assert (
        "there are devices, slots"
        in sim("paper", "--out", tmp_path, "--only", "fig9", check=False).stderr
    )
    (tmp_path / "file").write_text("keep")
    assert "cannot make the folder" in sim("paper", "--out", tmp_path / "file", check=False).stderr
    assert (tmp_path / "file").read_text() == "keep"
