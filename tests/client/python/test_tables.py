"""noma.to_dataframe, and pandas.DataFrame on what the client returns."""

import sys

import pandas as pd
import pytest

import noma
import nr_scenes
import scenes


@pytest.fixture
def client(lasting_server):
    with noma.Client(lasting_server.address) as blocking:
        yield blocking


@pytest.fixture
def decisions(client, cell):
    client.create_cell(cell, scenes.CONFIG)
    with client.drive(cell) as ran:
        return scenes.play(ran, range(3))


def text_columns(table):
    return [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]


def test_frame_results_give_a_row_for_each_frame(client, cell, decisions):
    results = client.history(cell)
    table = noma.to_dataframe(results)
    assert table["frame"].tolist() == [0, 1, 2]
    assert table["nsd"].sum() == sum(len(decision.grants) for decision in decisions) > 0
    assert text_columns(table) == []
    assert pd.DataFrame(results).drop(columns="devices").equals(table)


def test_per_device_gives_a_row_for_each_frame_and_device(client, cell, decisions):
    table = noma.to_dataframe(client.history(cell, device_ids=scenes.DEVICES), per_device=True)
    assert list(table) == ["frame", "device_id", "outcome", "battery_j", "choice_applied"]
    assert len(table) == 3 * len(scenes.DEVICES)
    served = table[table["outcome"] == "served"]
    assert set(zip(served["frame"], served["device_id"], strict=True)) == {
        (decision.frame, grant.device_id) for decision in decisions for grant in decision.grants
    }


def test_per_device_warns_if_no_device_was_asked_for(client, cell, decisions):
    with pytest.warns(noma.MissingDevicesWarning, match="give device_ids"):
        assert noma.to_dataframe(client.history(cell), per_device=True).empty


def test_a_decision_gives_a_row_for_each_grant_and_keeps_ids_of_64_bits():
    first = noma.Group(0, (noma.Grant(2**64 - 1, 23.0, 9.5, 100), noma.Grant(1, 20.0, 3.0, 50)))
    second = noma.Group(4, (noma.Grant(2, 17.0, 1.5, 10),))
    assert noma.to_dataframe(noma.Decision(7, 3, (first, second))).to_dict("list") == {
        "frame": [7, 7, 7],
        "slot": [3, 3, 3],
        "group": [0, 0, 1],
        "rb": [0, 0, 4],
        "device_id": [2**64 - 1, 1, 2],
        "power_dbm": [23, 20, 17],
        "sinr_db": [9.5, 3, 1.5],
        "bits": [100, 50, 10],
    }


def test_an_nr_cells_decisions_and_totals(client, cell):
    client.create_cell(cell, nr_scenes.CONFIG)
    with client.drive_nr(cell) as driver:
        decisions = nr_scenes.Ran(driver).play(range(2))
    grants = noma.to_dataframe(decisions)
    rows = [(d.frame, d.slot, *row) for d in decisions for row in d.columns().tolist()]
    assert list(grants) == ["frame", "slot", *decisions[0].columns().dtype.names]
    assert list(grants.itertuples(index=False)) == rows
    totals = noma.to_dataframe(client.history(cell))
    assert totals["nr_packets_delivered"].tolist() == [3, 3]
    assert totals["nr_grants"].sum() == len(grants)


def test_absent_values_of_stories_and_past_decisions_are_nan(client, cell, decisions):
    stories = noma.to_dataframe(client.list_devices(cell))
    past = noma.to_dataframe(client.list_decisions(cell))
    assert stories["device_id"].tolist() == list(scenes.DEVICES)
    assert past["device_id"].tolist() == noma.to_dataframe(decisions)["device_id"].tolist()
    assert (text_columns(stories), text_columns(past)) == (["reason", "explanation"], [])
    assert stories["mcs"].isna().all() and past["mcs"].isna().all()


def test_decisions_without_grants_keep_their_columns():
    table = noma.to_dataframe([noma.Decision(0, 0, ())])
    assert (len(table), "device_id" in table) == (0, True)
    assert noma.to_dataframe([]).empty


def test_wrong_items_are_named():
    decision = noma.Decision(0, 0, ())
    with pytest.raises(TypeError, match="they are Decision and PastDecision"):
        noma.to_dataframe([decision, noma.PastDecision(0, 0, ())])
    with pytest.raises(TypeError, match="they are int"):
        noma.to_dataframe([1])
    with pytest.raises(TypeError, match="they are Cell"):
        noma.to_dataframe(noma.Cell())
    with pytest.raises(ValueError, match="per_device is for FrameResult, not Decision"):
        noma.to_dataframe(decision, per_device=True)


def test_without_pandas_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ModuleNotFoundError, match=r"needs pandas.*\[pandas\]"):
        noma.to_dataframe([])
