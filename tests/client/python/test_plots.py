import json
import math
import sys

import pytest

import noma
from noma import plots
from noma.plots.__main__ import main
from processes import run_sim


@pytest.fixture
def command(monkeypatch):
    def run(*args):
        monkeypatch.setattr(sys, "argv", ["noma.plots", *map(str, args)])
        main()

    return run


def points(line):
    return [tuple(point) for point in line.get_xydata()]


def test_all_that_noma_sim_paper_writes_is_drawn(command, tmp_path):
    run_sim("paper", "--out", tmp_path, "--runs", 1, "--learning-runs", 1)
    command("paper", tmp_path)
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        *["devices", "slots", "power", "massive", "packet-size", "group-size"],
        *["learning", "power-per-frame", "running-time", "optimum-gap", "split"],
    }

    # Checked here since opt-split is slow: in 50 slots, the published opt lies between ours.
    _, against_power, _ = plots.draw_paper(tmp_path)["split"].axes
    split, opt, published = (line.get_ydata() for line in against_power.lines)
    assert opt.mean() < published.mean() < split.mean()


def test_ours_is_the_line_and_the_published_values_are_the_circles(tmp_path):
    (tmp_path / "learning.csv").write_text(
        "learner,devices,published,ours,ci95\npl,50,98,97,1\npl,100,190,192,\n"
    )
    [axes] = plots.draw_paper(tmp_path)["learning"].axes
    drawn = {line.get_marker(): points(line) for line in axes.lines}
    assert drawn == {"None": [(50, 97), (100, 192)], "o": [(50, 98), (100, 190)]}


def test_learning_curves_come_from_noma_sim_learn(command, tmp_path):
    path = tmp_path / "run.json"
    flags = ["--learner", "ql", "--devices", 10, "--rounds", 3, "--runs", 1, "--json"]
    path.write_text(run_sim("learn", *flags).stdout)
    [line] = plots.draw_learning_files([path]).axes[0].lines
    assert line.get_label() == "ql"
    assert list(line.get_ydata()) == json.loads(path.read_text())["nsd_per_round"]
    command("learning", path, "--out", tmp_path / "curves.svg")
    assert "<svg" in (tmp_path / "curves.svg").read_text()


def test_a_frame_shows_each_group_in_its_slot_and_who_was_missed():
    def decision(slot, *devices):
        grants = tuple(noma.Grant(device, 23, 10, 100) for device in devices)
        return noma.Decision(4, slot, (noma.Group(0, grants),))

    windows = {1: range(3), 5: range(1, 2), 7: range(3), 9: range(2, 3)}
    [axes] = plots.draw_frame([decision(0, 7, 1), decision(2, 9)], windows).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["7", "1", "9", "5"]
    assert [points(line) for line in axes.lines] == [[(0, 0), (0, 1)], [(2, 2)]]
    assert axes.get_title().startswith("Frame 4: 3 of 4 served")


def test_a_replayed_frame_is_drawn_from_its_files(command, tmp_path):
    trace, grants, picture = tmp_path / "trace.csv", tmp_path / "grants.csv", tmp_path / "frame.png"
    run_sim("generate", "--devices", 30, "--frames", 1, "--out", trace)
    totals = json.loads(run_sim("replay", trace, "--grants", grants, "--json").stdout)
    title = plots.draw_grants_file(grants, trace=trace).axes[0].get_title()
    assert title.startswith(f"Frame 0: {totals['served']} of {totals['packets']} served")
    command("frame", grants, "--trace", trace, "--out", picture)
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_the_gain_compares_each_policy_at_its_best(command, tmp_path):
    path, picture = tmp_path / "gain.csv", tmp_path / "gain.png"
    loads = {32: [1, 2, 3, 2.5], 1000: [0, 0, 0, 0]}
    runs = [f"{p},{s}" for p in ["earliest-deadline", "bms-power"] for s in ["whole", "half"]]
    rows = [
        f"packet_bytes,{size},{run},{load}\n"
        for size in loads
        for run, load in zip(runs, loads[size], strict=True)
    ]
    path.write_text("axis,value,policy,slots,load\n" + "".join(rows))
    [axes] = plots.draw_gain_file(path).axes
    best, whole, even = axes.lines
    assert (points(best)[0], points(whole)[0]) == ((32, 1.5), (32, 3))
    assert math.isnan(best.get_ydata()[1])
    assert set(even.get_ydata()) == {1}
    command("gain", path, "--out", picture)
    assert picture.read_bytes().startswith(b"\x89PNG")

    path.write_text("axis,value,policy,slots,load\nspeed,1,bms-power,whole,1\n")
    with pytest.raises(SystemExit, match=r"gain\.csv:2: axis is 'speed', not one of residual"):
        command("gain", path)


def test_wrong_files_are_named(command, tmp_path):
    with pytest.raises(SystemExit, match="has no results; noma-sim paper --out"):
        command("paper", tmp_path)
    path = tmp_path / "learning.csv"
    path.write_text("learner,devices,published,ours,ci95\npl,50,98,many,1\n")
    with pytest.raises(SystemExit, match=r"learning\.csv:2: ours is 'many', not a number"):
        command("paper", tmp_path)
    with pytest.raises(SystemExit, match=r"learning\.csv: not the output of noma-sim learn"):
        command("learning", path)
    with pytest.raises(SystemExit, match=r"learning\.csv:2: the column frame is missing"):
        command("frame", path)
