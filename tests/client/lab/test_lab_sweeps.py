"""Sweeps, their statistics and their figure."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import noma_lab as lab

SMALL = {"devices": 100, "prbs": 4, "frames": 5}
POLICIES = {"mine": lambda slot: -slot.slots_left, "edf": "earliest-deadline"}
AXES = {"load": np.array([2.5, 1.5]), "power_range_db": [None, 3]}


@pytest.fixture(scope="module")
def swept():
    return lab.sweep(None, POLICIES, runs=4, workers=2, progress=False, **AXES, **SMALL)


def test_a_sweep_keeps_each_run_and_equals_plain_runs(swept):
    assert len(swept.runs) == 2 * 2 * 2 * 4
    point = swept.runs[(swept.runs.load == 2.5) & (swept.runs.power_range_db == 3)]
    plain = lab.run(None, POLICIES, runs=4, load=2.5, power_range_db=3, **SMALL).runs
    pd.testing.assert_frame_equal(point[plain.columns].reset_index(drop=True), plain)
    assert (swept.swept, swept.settings["prbs"]) == (("load", "power_range_db"), 4)
    assert "load" not in swept.settings


def test_one_worker_gives_the_same_and_shows_progress(swept, capsys):
    alone = lab.sweep(None, POLICIES, runs=4, workers=1, **AXES, **SMALL)
    pd.testing.assert_frame_equal(alone.runs, swept.runs)
    assert "16/16" in capsys.readouterr().err


def test_intervals_and_paired_tests_agree_with_scipy(swept):
    def of_point(table):
        return table[(table.load == 2.5) & table.power_range_db.isna()].set_index("policy")

    runs = of_point(swept.runs).mean_nsd
    interval = stats.ttest_1samp(runs["mine"], 0).confidence_interval()
    mean, ci95 = of_point(swept.summary("mean_nsd")).loc["mine", ["mean", "ci95"]]
    assert (mean - ci95, mean + ci95) == pytest.approx(tuple(interval))

    test = stats.ttest_rel(runs["mine"], runs["edf"])
    row = of_point(swept.paired("mean_nsd", baseline="edf")).loc["mine"]
    assert row.p_value == pytest.approx(test.pvalue)
    assert row.difference + row.ci95 == pytest.approx(test.confidence_interval().high)


def test_the_figure_has_a_line_with_intervals_for_each_variant(swept, tmp_path):
    ax = swept.plot("mean_nsd")
    lines = {bars.get_label(): bars for bars in ax.containers}
    assert list(lines) == [f"{p}, power_range_db={r}" for p in POLICIES for r in ("none", 3)]
    summary = swept.summary("mean_nsd").query("policy == 'edf' and power_range_db == 3")
    low, high = lines["edf, power_range_db=3"].lines[2][0].get_segments()[0]
    lightest = summary.set_index("load").loc[1.5]
    assert (low[0], high[1] - low[1]) == pytest.approx((1.5, 2 * lightest.ci95))
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend == [*POLICIES, "power_range_db=none", "power_range_db=3"]
    assert ax.get_ylabel() == "Devices served in a frame"
    ax.figure.savefig(tmp_path / "figure.pdf")

    ticks = swept.plot(x="power_range_db").get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["none", "3"]
    ticks = lab.run(None, POLICIES, **SMALL).plot().get_yticklabels()
    assert [tick.get_text() for tick in ticks] == list(POLICIES)


def test_the_interval_of_a_share_is_drawn_from_0_to_1_at_most(swept):
    runs = swept.runs.assign(loss=np.where(swept.runs.run % 2, 0.9, 0.1))
    results = dataclasses.replace(swept, runs=runs)
    assert results.summary().ci95.min() > 0.5
    bar = results.plot().containers[0].lines[2][0].get_segments()[0]
    assert bar[:, 1] == pytest.approx([0, 1])


def test_a_swept_setting_does_not_replace_a_column():
    results = lab.sweep(
        None, "bms-power", cell="paper", power_dbm=[20], frames=[2], runs=1, grants=True
    )
    assert set(results.grants.power_dbm_setting) == {20}
    assert results.grants.power_dbm.min() < 20
    assert results.summary().frames.tolist() == [2]


def test_every_point_is_checked_before_any_is_played():
    calls = []
    with pytest.raises(ValueError, match="prbs is 0"):
        lab.sweep(None, lambda slot: calls.append(slot), prbs=[4, 0], workers=1)
    assert not calls
    with pytest.raises(ValueError, match="load lists a value twice"):
        lab.sweep(load=[1, 1.0])


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(lab.IllegalDecisionError, match="returned None"):
        lab.sweep(None, lambda slot: None, workers=2, progress=False, **SMALL)
