"""Each kind of data, in both kinds of cell, against noma-sim on the same input."""

import json

import numpy as np
import pandas as pd
import pytest

import noma_lab as lab
from processes import REPO, run_sim

LOG = REPO / "client/lab/examples/gnb-console.log"


def compared(*arguments):
    results = json.loads(run_sim("compare", "--json", *arguments).stdout)["results"]
    return pd.DataFrame(results).set_index("policy")


def test_a_generated_nr_cell_gives_what_noma_sim_gives():
    ours = lab.run(devices=2e2, prbs=6, load=2, frames=10, seed=7, doppler_hz=20, runs=2).runs
    flags = "--nr --devices 200 --prbs 6 --load 2 --frames 10 --seed 7 --doppler-hz 20 --runs 2"
    theirs = compared(*flags.split())
    sums = ours.groupby("policy", sort=False)[["packets", "delivered", "grants"]].sum()
    assert sums.to_dict() == theirs[sums.columns].to_dict()
    assert sums["delivered"].nunique() > 2


def test_the_papers_scenario_gives_what_noma_sim_gives_with_opt_among_them():
    policies = ["bms", "bms-power", "zz", "opt"]
    ours = lab.run(None, policies, cell="paper", devices=20, frames=4, runs=3).runs
    theirs = compared("--devices", 20, "--frames", 4, "--runs", 3, "--policies", ",".join(policies))
    means = ours.groupby("policy")["mean_nsd"].mean()
    assert means.to_dict() == pytest.approx(theirs["mean_nsd"].to_dict())
    opt = ours[ours.policy == "opt"]
    assert opt.nsd_upper_bound.tolist() == opt.mean_nsd.tolist()
    assert ours[ours.policy == "bms"].nsd_upper_bound.isna().all()


@pytest.mark.parametrize("kind", ["paper", "nr"])
def test_a_log_its_trace_and_a_replay_give_the_same_grants(kind, tmp_path):
    trace, grants = tmp_path / "trace.csv", tmp_path / "grants.csv"
    flags, settings = ([], {}) if kind == "paper" else (["--nr", "--prbs", 2], {"prbs": 2})
    run_sim("import", LOG, "--out", trace, "--fading", "rayleigh", *flags)
    run_sim("replay", trace, "--policy", "bms", "--grants", grants)
    of_log = lab.run(lab.Log(LOG, fading="rayleigh"), "bms", cell=kind, **settings)
    of_trace = lab.run(trace, "bms")

    pd.testing.assert_frame_equal(of_log.grants, of_trace.grants)
    replayed = pd.read_csv(grants, dtype={"device": str})
    named = of_trace.grants.merge(of_trace.devices[["device", "name"]], how="left")
    assert len(named) > 100
    assert named[["frame", "slot", "name"]].values.tolist() == (
        replayed[["frame", "slot", "device"]].values.tolist()
    )
    assert any("Rayleigh" in line for line in of_log.assumptions)


def test_the_papers_receiver_delivers_what_a_replay_delivers(tmp_path):
    trace = tmp_path / "trace.csv"
    run_sim("generate", "--devices", 30, "--frames", 20, "--out", trace)
    replay = json.loads(run_sim("replay", trace, "--estimation-error-db", 2, "--json").stdout)
    results = lab.run(trace, "bms", estimation_error_db=2)
    assert results.runs.delivered[0] == replay["delivered"] == results.grants.decoded.sum()
    assert replay["delivered"] < replay["grants"] == len(results.grants)


@pytest.mark.parametrize("kind", ["paper", "nr"])
def test_the_tables_add_up(kind):
    results = lab.run(None, ["bms", "bms-power"], cell=kind, devices=30, frames=5, runs=2)
    columns = ["packets", "delivered", "grants", "energy_j"]
    runs = results.runs.set_index(["policy", "run"])[columns].sort_index()
    pd.testing.assert_frame_equal(results.devices.groupby(["policy", "run"])[columns].sum(), runs)
    assert results.grants.groupby(["policy", "run"]).size().tolist() == runs.grants.tolist()
    assert lab.run(None, "bms", cell=kind, devices=30, frames=5, grants=False).grants.empty


def test_nan_is_no_report_in_the_papers_cell():
    snr_db = np.full((200, 3), 40.0)
    snr_db[1::2, 1] = snr_db[:, 2] = np.nan
    results = lab.run(snr_db, "bms", cell="paper")
    slots = results.grants.groupby("device").slot.agg(lambda slots: set(slots % 2))
    assert slots.to_dict() == {0: {0, 1}, 1: {0}}
    assert results.runs.frames[0] == 20
    assert results.devices.packets.tolist() == [20, 20, 20]


def test_an_nr_cell_keeps_the_last_snr_over_nan_and_waits_for_the_first():
    snr_db = np.full((200, 3), np.nan)
    snr_db[0, 0] = snr_db[100, 1] = 20
    results = lab.run(snr_db, "bms")
    frames = results.grants.groupby("device").frame.agg(["min", "max"])
    assert frames["min"].to_dict() == {0: 0, 1: 5}
    assert frames["max"][0] >= 9
    assert results.devices.loss[[0, 2]].tolist() == [0, 1]


def test_lists_frames_and_masked_arrays_are_arrays():
    plain = lab.run(np.array([[10, np.nan], [12, 30]]), "bms", frames=3).grants
    frame = pd.DataFrame({"a": [10, 12], "b": pd.array([None, 30], dtype="Float64")})
    for data in ([[10, None], [12, 30]], frame, np.ma.masked_equal([[10, -1], [12, 30]], -1)):
        pd.testing.assert_frame_equal(lab.run(data, "bms", frames=3).grants, plain)
    assert lab.run([10, 20, 30], "bms").runs.frames[0] == 100


def test_a_tables_columns_name_the_devices():
    table = pd.DataFrame({"time": [0, 1], "roof": [30, 32], "cellar": [5, 7]})
    devices = lab.run(table.set_index("time"), "bms").devices
    assert devices[["name", "mean_snr_db"]].values.tolist() == [["roof", 31], ["cellar", 6]]
    with pytest.raises(ValueError, match="the column 'time' holds no SNRs"):
        lab.run(table)


SNR_DB = np.random.default_rng(1).normal(10, 3, (100, 3))


@pytest.mark.parametrize(
    ("data", "doubt"),
    [
        (10 ** (np.random.default_rng(1).normal(5, 5, (100, 3)) / 10), "look linear"),
        (SNR_DB - 105, "powers in dBm"),
        (SNR_DB.T, "3 slots of 100 devices"),
        (np.column_stack([np.arange(100), SNR_DB]), "first column only rises"),
        ([10, np.nan, 12], "a NaN is a device that never reports"),
    ],
)
def test_a_likely_mistake_in_an_array_is_a_warning(data, doubt):
    with pytest.warns(UserWarning, match=doubt) as caught:
        lab.run(data, "bms", frames=1)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_plausible_snrs_give_no_warning():
    for data in (SNR_DB, SNR_DB + 30, SNR_DB - 20, np.linspace(1, 30, 200)):
        lab.run(data, "bms", frames=1)


def test_the_settings_have_the_load_that_was_chosen_for_an_array():
    assert lab.run([20] * 8, "bms", prbs=4, frames=1).settings["load"] == 8 / 4 / 4


@pytest.mark.parametrize("kind", ["paper", "nr"])
def test_a_mean_over_nothing_is_nan(kind):
    runs = lab.run([20], lambda slot: [-np.inf], cell=kind, frames=2).runs
    assert runs.loss[0] == 1
    assert runs.filter(regex="delay|mean_group|bler").isna().all(axis=None)


def test_a_log_takes_a_list_of_paths_and_a_dict_of_filters(tmp_path):
    for name, snr_db in (("a", 10), ("b", 20)):
        rows = f"time,device,site,snr_db\n0,{name},1,{snr_db}\n1,{name},2,0\n"
        (tmp_path / f"{name}.csv").write_text(rows)
    devices = lab.run(lab.Log(tmp_path.glob("*.csv"), where={"site": 1}), "bms").devices
    assert devices.set_index("name").mean_snr_db.to_dict() == {"a": 10, "b": 20}


def test_frames_cuts_a_log_short_and_a_guess_is_a_warning(tmp_path):
    assert lab.run(LOG, "bms", cell="paper", frames=3).runs.frames[0] == 3
    path = tmp_path / "twice.csv"
    path.write_text("time,device,snr_db\n0,a,10\n0,a,12\n1,a,11\n")
    with pytest.warns(UserWarning, match="averaged.*give device_column or where"):
        lab.run(path, "bms")


def test_a_split_packet_has_several_grants_and_is_delivered_once():
    settings = {"devices": 12, "slots": 30, "max_packet_kbits": 100, "frames": 3}
    results = lab.run(None, ["opt", "opt-split"], cell="paper", **settings)
    whole, split = results.runs.itertuples()
    assert whole.grants == whole.delivered <= split.delivered < split.grants
    assert split.mean_nsd <= split.nsd_upper_bound
    assert (results.devices.delivered <= results.devices.packets).all()


def test_settings_lists_what_run_takes():
    table = lab.settings(cell="nr", prbs=2e1, half_slots=np.True_)
    assert table.value[["prbs", "half_slots", "power_range_db"]].tolist() == [20, True, None]
    for data, kind in ((None, "nr"), (None, "paper"), ([9.0], "nr"), (LOG, "paper")):
        values = lab.settings(data, cell=kind).value.to_dict()
        assert lab.run(data, "bms", cell=kind, **values | {"frames": 1}).settings["frames"] == 1
    assert "noise_dbm" in lab.settings(LOG).index
    assert "noise_dbm" not in table.index


@pytest.mark.parametrize(
    ("data", "arguments", "error", "text"),
    [
        (None, {"devices": 2.5}, ValueError, 'devices: "2.5" is not a whole number'),
        (None, {"max_grup": 2}, ValueError, r"max_grup is not a setting.*did you mean max_group"),
        (None, {"slots": 5}, ValueError, "slots is not a setting of an NR cell"),
        (None, {"packet_bytes": -1}, ValueError, "^packet_bytes is -1"),
        (None, {"load": [1, 2]}, TypeError, "sweep takes lists"),
        (None, {"cell": "lte"}, ValueError, "'nr' or 'paper'"),
        (None, {"runs": 0}, ValueError, "runs is 0"),
        (None, {"policies": "opt"}, ValueError, "an NR cell has round-robin"),
        (None, {"policies": ["bms", "bms"]}, ValueError, "two policies are called 'bms'"),
        (None, {"policies": [3]}, TypeError, "a name or a function"),
        ([[1, np.inf]], {}, ValueError, "inf in row 0, column 1"),
        (np.zeros((2, 2, 2)), {}, ValueError, "shape"),
        (np.zeros((0, 2)), {}, ValueError, "no rows"),
        ([], {}, ValueError, "number of devices is 0"),
        ([1j], {}, TypeError, "complex"),
        ([[np.nan]], {}, ValueError, "every SNR is NaN"),
        (None, {"runs": "3"}, ValueError, "runs is '3'"),
        ("bms", {}, FileNotFoundError, "give policies="),
        (["bms", "opt"], {}, TypeError, "the first argument is the data"),
        (LOG, {"where": "pci=1"}, TypeError, r"Log\(path, where="),
        ("no-such.log", {}, FileNotFoundError, "no-such.log"),
        (REPO / "tests/cases/oma.csv", {"cell": "nr"}, ValueError, "trace of the paper's cell"),
    ],
)
def test_bad_input_names_its_cause(data, arguments, error, text):
    with pytest.raises(error, match=text):
        lab.run(data, **arguments)


@pytest.mark.parametrize(
    ("rows", "text"),
    [
        ("snr_db,packet_bits,deadline\n0,0,a,10,many,5", r"trace\.csv:2: packet_bits"),
        ("snr_db,packet_bytes", r"trace\.csv: .*no row with a device"),
        ("sinr,packet_bytes\n0,0,a,10,32", "no column snr_db.*`noma-sim import --nr`"),
    ],
)
def test_a_broken_trace_is_not_taken_for_a_log(rows, text, tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text(f"frame,slot,device,{rows}\n")
    with pytest.raises(ValueError, match=text):
        lab.run(path)
