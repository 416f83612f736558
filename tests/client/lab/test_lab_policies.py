"""Policies in Python: copies of built-in ones, the rules, and how errors come through."""

import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import noma_lab as lab
from noma_lab import Group

NR = {"devices": 200, "prbs": 8, "load": 2, "frames": 10}
PAPER = {"cell": "paper", "devices": 60, "frames": 20, "max_group": 3, "resource_blocks": 2}


def assert_same_grants(policy, built_in, **settings):
    grants = lab.run(None, {"ours": policy, "theirs": built_in}, **settings).grants
    ours, theirs = (rows.drop(columns="policy") for _, rows in grants.groupby("policy"))
    assert len(theirs) > 500
    pd.testing.assert_frame_equal(ours.reset_index(drop=True), theirs.reset_index(drop=True))


def test_priorities_copy_round_robin():
    copy = lab.priorities(lambda slot: slot.weight * slot.idle_slots, grouping="alone")
    assert_same_grants(copy, "round-robin", **NR, spread_db=2)


@pytest.mark.parametrize(
    ("grouping", "built_in", "load"),
    [
        ("alone", "earliest-deadline", 0.8),
        ("own-powers", "bms", 1.6),
        ("set-powers", "bms-power", 1.6),
    ],
)
def test_priorities_copy_the_deadline_policies(grouping, built_in, load):
    @lab.priorities(grouping=grouping)
    def least_slack(slot):
        assert not slot.is_overloaded  # There the built-in ones rank as proportional-fair.
        snr, slots_left = np.float32(10 ** (slot.snr_db / 10)), np.float32(slot.slots_left)
        least_slots = np.float32(slot.bits) / (156 * snr)
        is_whole = (slot.bits == slot.head_bits) & ~slot.is_retransmission
        is_hopeless = (least_slots > slots_left) & is_whole
        return np.where(is_hopeless, -(2**30), 16 * least_slots - slots_left)

    assert_same_grants(least_slack, built_in, **NR | {"load": load})


def test_priorities_copy_the_papers_bms():
    assert_same_grants(lambda slot: slot.power_dbm - slot.snr_db, "bms", **PAPER)


def test_groups_copy_the_papers_bms():
    @lab.groups
    def bms(slot):
        members, interference = [], 1.0
        for i in np.argsort(slot.snr_db, kind="stable"):
            sinr_db = slot.snr_db[i] - 10 * np.log10(interference)
            if sinr_db >= slot.min_sinr_db[i] and len(members) < slot.max_group:
                members.insert(0, i)
                interference += 10 ** (slot.snr_db[i] / 10)
        return [members]

    assert_same_grants(bms, "bms", **PAPER)


def test_groups_can_express_every_grant_of_bms_power():
    settings = NR | {"half_slots": True, "power_step_db": 0.1, "power_range_db": 12}
    recorded = lab.run(None, "bms-power", **settings).grants
    assert recorded.transmission.max() > 0
    assert recorded.decode_order.max() > 1
    by_slot = {}
    for (frame, slot, *_), group in recorded.groupby(
        ["frame", "slot", "first_prb", "first_symbol"], sort=False
    ):
        by_slot.setdefault((frame, slot), []).append(group.to_dict("list"))

    @lab.groups
    def replay(slot):
        place = ("prb_count", "symbol_count", "first_prb", "first_symbol")
        for group in by_slot.get((slot.frame, slot.slot), []):
            yield Group(
                [slot.device.tolist().index(device) for device in group["device"]],
                power_dbm=group["power_dbm"],
                mcs=group["mcs"],
                **{name: group[name][0] for name in place},
            )

    assert_same_grants(replay, "bms-power", **settings)


def test_link_adaptation_picks_the_mcs_of_a_group_that_gives_none():
    @lab.groups
    def oldest_first(slot):
        return [[i] for i in np.argsort(slot.slots_left)[: slot.prbs]]

    results = lab.run([8, 14, 30], oldest_first, prbs=3, frames=30, traffic="full-buffer")
    mcs = results.grants.groupby("device").mcs.median()
    assert mcs[0] < mcs[1] < mcs[2]
    assert results.grants.transmission.max() > 0
    assert results.runs.first_transmission_bler[0] < 0.15


@pytest.mark.parametrize("settings", [NR, PAPER])
def test_minus_infinity_leaves_a_device_out(settings):
    grants = lab.run(None, lambda s: np.where(s.device % 2, 1, -np.inf), **settings).grants
    assert set(grants.device % 2) == {1}


def test_a_masked_priority_leaves_a_device_out():
    grants = lab.run(None, lambda s: np.ma.array(s.bits, mask=s.device % 2 == 0), **NR).grants
    assert set(grants.device % 2) == {1}


def test_changing_a_slots_arrays_changes_no_grant():
    def overwrites(slot):
        priorities = slot.power_dbm - slot.snr_db
        slot.snr_db[:] = slot.device[:] = slot.min_sinr_db[:] = 0
        return priorities

    assert_same_grants(overwrites, "bms", **PAPER)


def test_any_key_of_a_dict_is_a_label():
    assert lab.run([20], {0: "bms", 0.5: "bms"}, frames=1).runs.policy.tolist() == ["0", "0.5"]


def test_the_highest_priority_gets_the_most_when_all_always_have_data():
    policy = lab.priorities(lambda slot: 1.0 + slot.device, grouping="alone")
    bits = lab.run([20, 20], policy, traffic="full-buffer", frames=10).devices.delivered_bits
    assert bits[1] > 2 * bits[0]


@pytest.mark.parametrize("kind", ["paper", "nr"])
def test_the_columns_count_earlier_grants(kind):
    seen = []
    grants = lab.run([35], lambda slot: seen.append(slot) or [1], cell=kind, frames=5).grants
    first, second = seen[:2]
    slots = 10 if kind == "paper" else 20
    idle_slots = (second.frame - first.frame) * slots + second.slot - first.slot
    assert (first.frame, first.slot) == (grants.frame[0], grants.slot[0])
    assert (first.idle_slots[0], first.recent_bits[0], first.snr_db[0]) == pytest.approx(
        (2**30, 0, 35), abs=0.01
    )
    assert second.idle_slots[0] == idle_slots
    assert second.recent_bits[0] == pytest.approx(first.bits[0] * 2 ** (-idle_slots / 700), 1e-3)


def test_a_class_gets_a_new_instance_for_each_run():
    instances = []

    class Counting:
        def __init__(self):
            instances.append(self)

        def __call__(self, slot):
            return slot.bits

    assert lab.run([20], Counting, frames=1, runs=3).runs.policy.tolist() == ["Counting"] * 3
    assert len(instances) == 3


def test_opt_bounds_a_policy_in_the_papers_cell():
    results = lab.run(None, [lambda s: -s.slots_left, "opt"], cell="paper", devices=25, frames=10)
    served = results.grants.groupby(["frame", "policy"]).size().unstack()
    assert (served["<lambda>"] <= served["opt"]).all()
    assert served["<lambda>"].sum() > 0.8 * served["opt"].sum()


@pytest.mark.parametrize(
    ("answer", "settings", "rule"),
    [
        ([[0], [0]], {}, "group 1: device .*at most one grant in a slot"),
        ([[0, 1, 2]], {"max_group": 2}, "3 members are more than max_group = 2"),
        ([[0], [1]], {"max_grants_per_slot": 1}, "2 grants are more than max_grants_per_slot = 1"),
        ([Group([0], prb_count=5), Group([1], prb_count=5)], {}, "needs 5 PRBs, and 3 of"),
        ([Group([0], first_prb=1), Group([1], first_prb=1)], {}, "overlaps another group in PRB 1"),
        ([Group([0], first_prb=8)], {}, "not within the carrier's 8"),
        ([Group([0], prb_count=0)], {}, "prb_count is 0"),
        ([Group([0], symbol_count=7)], {}, "half_slots is off"),
        ([Group([0], symbol_count=3)], {}, "a group has 14 from 0, or 7"),
        ([Group([0], mcs=29)], {}, "MCS is 29"),
        ([Group([0], mcs=1.5)], {}, "mcs is 1.5"),
        ([Group([0], mcs=[1, 2])], {}, "mcs has the shape"),
        ([Group([0], power_dbm=24)], {}, "more than its own power of 23"),
        ([Group([0], power_dbm=np.nan)], {}, "power is NaN"),
        ([Group([0], power_dbm=10)], {"power_range_db": 6}, "more than power_range_db = 6"),
        ([Group([0], power_dbm=10.5)], {"power_step_db": 1}, "multiple of power_step_db = 1"),
        ([Group([0], power_dbm=-1)], {"min_power_dbm": 0}, "below min_power_dbm = 0"),
        ([[-1]], {}, "member -1 is not one of"),
        ([0, 1], {}, "return a list of groups"),
        (None, {}, "returned None"),
        ([[0], [1]], {"cell": "paper"}, "one group"),
        ([[0, 0]], {"cell": "paper"}, "twice in one group"),
        ([[0, 1, 2]], {"cell": "paper"}, "3 devices in a group of at most 2"),
        ([Group([0], power_dbm=-90)], {"cell": "paper"}, "has an SINR of .* and needs"),
        ([Group([0], mcs=3)], {"cell": "paper"}, "only members and power_dbm"),
    ],
)
def test_an_illegal_group_names_the_rule(answer, settings, rule):
    policy = lab.groups(lambda slot: answer if len(slot) > 2 else [])
    settings = settings if "cell" in settings else {"prbs": 8} | settings
    with pytest.raises(lab.IllegalDecisionError, match=rf"^mine: frame 0, slot \d+: .*{rule}"):
        lab.run(np.full(40, 30), {"mine": policy}, **settings)


@pytest.mark.parametrize("repeat", [Group([0], mcs=0), Group([0], prb_count=40)])
def test_a_retransmission_must_keep_its_size(repeat):
    policy = lab.groups(lambda slot: [repeat if slot.is_retransmission[0] else Group([0], mcs=28)])
    with pytest.raises(lab.IllegalDecisionError, match="retransmission keeps its block size"):
        lab.run([5], policy)


@pytest.mark.parametrize(
    ("policy", "rule"),
    [
        (lambda slot: slot.bits * np.nan, "priority 0 is NaN"),
        (lambda slot: 1.0, r"shape \(\)"),
        (lambda slot: None, "returned None"),
        (lambda slot: -slot.device, "unsigned"),
        (lambda slot: [Group([0])], "mark it with @noma_lab.groups"),
        (lambda slot: ["high"] * len(slot), "could not convert"),
    ],
)
def test_illegal_priorities_are_named(policy, rule):
    with pytest.raises(lab.IllegalDecisionError, match=rule):
        lab.run(None, policy, **NR)


@pytest.mark.parametrize("settings", [NR, PAPER])
@pytest.mark.parametrize("error", [ValueError("my --own-words"), KeyboardInterrupt()])
def test_an_exception_comes_through_unchanged(settings, error):
    def policy(slot):
        raise error

    text = str(error)
    with pytest.raises(type(error)) as raised:
        lab.run(None, policy, **settings)
    assert (raised.value, str(error), raised.traceback[-1].name) == (error, text, "policy")


def test_an_exception_in_a_generator_of_groups_is_not_an_illegal_decision():
    @lab.groups
    def policy(slot):
        yield [int("first")]

    with pytest.raises(ValueError, match=r"^invalid literal") as raised:
        lab.run([20], policy)
    assert raised.type is ValueError


@pytest.mark.parametrize(
    "call",
    [
        "run(None, 'bms', frames=1e7, grants=False)",
        "run(None, 'opt', cell='paper', devices=30, frames=1e7, grants=False)",
        "sweep(None, 'bms', frames=1e7, workers=2, progress=False)",
    ],
)
def test_ctrl_c_ends_a_run_that_never_calls_python(call):
    program = f"""
import os, signal, threading, noma_lab
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
noma_lab.{call}
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert (done.returncode, b"KeyboardInterrupt" in done.stderr) == (-signal.SIGINT, True)
