"""NR reports and decisions, without a server."""

import math
import pickle
import re

import numpy as np
import pytest

import noma
from noma import NrArrivals, NrBuffers, NrChannels, NrDeviceSettings, NrFeedback, NrSlotReport
from noma.v1 import nr_pb2, slot_pb2


def parse(report):
    return nr_pb2.NrSlotReport.FromString(report.encode("a"))


@pytest.mark.parametrize("size", [0, 1, 16, 2048])
def test_a_report_parses_as_the_message_that_protobuf_builds(size):
    rng = np.random.default_rng(size)
    ids, snr_db = rng.integers(1, 2**64, size, np.uint64), rng.uniform(-200, 200, size)
    sizes = rng.integers(1, 2**30, size)
    report = NrSlotReport(
        2**63 + 1,
        7,
        arrivals=NrArrivals(np.repeat(ids, 2), 32),
        buffers=NrBuffers(ids, sizes),
        channels=NrChannels(ids, snr_db),
        feedback=[NrFeedback([1, 1], [5, 2**63 + 1], 7, [False, True]), NrFeedback([], 0, 0, [])],
        settings=NrDeviceSettings([3, 4], weights=[0.5, 2], power_dbm=-math.inf, reset=True),
        ends_frame=True,
    )
    assert parse(report) == nr_pb2.NrSlotReport(
        cell_id="a",
        frame=2**63 + 1,
        slot=7,
        arrivals={"device_ids": np.repeat(ids, 2).tolist(), "bytes": [32] * 2 * size},
        buffers={"device_ids": ids.tolist(), "bytes": sizes.tolist()},
        channels={"device_ids": ids.tolist(), "snr_db": snr_db.tolist()},
        feedback=[
            {"device_id": 1, "frame": 5, "slot": 7, "result": "DECODE_RESULT_FAILED"},
            {"device_id": 1, "frame": 2**63 + 1, "slot": 7, "result": "DECODE_RESULT_DECODED"},
        ],
        settings={
            "device_ids": [3, 4],
            "weights": [0.5, 2],
            "power_dbm": [-math.inf] * 2,
            "reset": True,
        },
        ends_frame=True,
    )


# On both sides of where a varint gains a byte.
FRAMES = [0, 127, 128, 2**14 - 1, 2**14, 2**56, 2**63 - 1, 2**63, 2**64 - 2**32]


@pytest.mark.parametrize("slot", [0, 128, [0, 2**31 - 1, 79]])
@pytest.mark.parametrize("frame", [*FRAMES, *([frame, 0, 1] for frame in FRAMES)])
def test_feedback_parses_with_times_of_any_width(frame, slot):
    ids = [0, 2**64 - 1, 7]
    feedback = NrFeedback(ids, frame, slot, [True, False, True])
    rows = parse(NrSlotReport(FRAMES[-1], 2**31 - 1, feedback=feedback)).feedback
    assert [row.device_id for row in rows] == ids
    assert [row.frame for row in rows] == (frame if isinstance(frame, list) else [frame] * 3)
    assert [row.slot for row in rows] == (slot if isinstance(slot, list) else [slot] * 3)
    decoded, failed = slot_pb2.DECODE_RESULT_DECODED, slot_pb2.DECODE_RESULT_FAILED
    assert [row.result for row in rows] == [decoded, failed, decoded]


def test_only_the_latest_row_of_feedback_must_not_follow_the_report():
    feedback = NrFeedback([1, 2, 3], [4, 5, 5], [9, 2, 1], True)
    assert len(parse(NrSlotReport(5, 2, feedback=feedback)).feedback) == 3
    with pytest.raises(ValueError, match="frame 5 slot 2, which is after"):
        NrSlotReport(5, 1, feedback=feedback)
    for no_rows in NrFeedback([], 9, 9, True), NrFeedback([], [], [], []):
        assert not parse(NrSlotReport(0, 0, feedback=no_rows)).feedback


@pytest.mark.parametrize(
    "rntis", [["0x4601", "0XA649"], [0x4601, "0xa649"], np.array(["17921", "042569"])]
)
def test_an_rnti_may_be_decimal_or_hexadecimal_text(rntis):
    report = NrSlotReport(0, 0, buffers=NrBuffers(rntis, 0))
    assert parse(report).buffers.device_ids == [0x4601, 0xA649]


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: NrBuffers(["a649"], 1), TypeError, "'17921' and '0x4601', not 'a649'"),
        (lambda: NrBuffers(["0x10", 16], 1), ValueError, "device_ids has 16 more than once"),
        (lambda: NrBuffers("0x10", 1), ValueError, "it must have one dimension"),
        (lambda: NrBuffers([1], [2**30 + 1]), ValueError, "bytes[0] is 1073741825"),
        (lambda: NrArrivals([1, 1], [5, 0]), ValueError, "bytes[1] is 0"),
        (lambda: NrArrivals([1, 1], [5]), ValueError, "bytes has the shape (1,)"),
        (lambda: NrChannels([1], [math.nan]), ValueError, "snr_db[0] is nan"),
        (lambda: NrFeedback([1], 0, 0, [1]), TypeError, "decoded must hold bools"),
        (lambda: NrFeedback([1], 0, 0, [True] * 2), ValueError, "decoded has the shape (2,)"),
        (lambda: NrFeedback([1], [0, 0], 0, True), ValueError, "frame has the shape (2,)"),
        (lambda: NrFeedback([1], 0, -1, True), ValueError, "slot is -1"),
        (lambda: NrDeviceSettings([1], weights=0), ValueError, "weights is 0"),
        (lambda: NrDeviceSettings([1], delay_budget_slots=1.5), TypeError, "must hold integers"),
        (lambda: NrSlotReport(0, 0, arrivals=NrBuffers([1], 1)), TypeError, "noma.NrArrivals"),
        (lambda: NrSlotReport(0, 0, feedback=[(1, 0, 0, True)]), TypeError, "noma.NrFeedback"),
        (
            lambda: NrSlotReport(0, 3, feedback=NrFeedback([1], 0, 4, True)),
            ValueError,
            "frame 0 slot 4, which is after the report's",
        ),
    ],
)
def test_a_wrong_argument_is_named(make, error, message):
    with pytest.raises(error, match=re.escape(message)):
        make()


def test_the_columns_have_a_row_for_each_grant_and_every_field():
    grant = {
        "device_id": 2**64 - 1,
        "mcs": 9,
        "tbs_bits": 456,
        "power_dbm": 20.5,
        "dmrs_port": 1,
        "harq_id": 15,
        "transmission": 2,
        "sinr_db": 6.25,
    }
    span = {"first_prb": 4, "prb_count": 3, "first_symbol": 7, "symbol_count": 6}
    groups = [{"grants": [{"device_id": 5}]}, {**span, "grants": [{"device_id": 6}, grant]}]
    decision = noma.NrDecision(nr_pb2.NrSlotDecision(groups=groups))
    columns = decision.columns()
    assert decision.grants[-1]._asdict() == grant
    assert columns[["group", "device_id"]].tolist() == [(0, 5), (1, 6), (1, 2**64 - 1)]
    last_row = dict(zip(columns.dtype.names, columns[-1].tolist(), strict=True))
    assert last_row == {"group": 1, **span, **grant}
    assert decision.groups[1][:-1] == tuple(span.values())
    assert decision.device_ids().tolist() == [5, 6, 2**64 - 1]


def test_an_empty_decision_has_empty_columns():
    decision = noma.NrDecision(nr_pb2.NrSlotDecision())
    assert decision.columns()["mcs"].shape == decision.device_ids().shape == (0,)
    assert decision.device_ids().dtype == np.uint64


def test_a_decision_is_compared_printed_and_pickled_by_value():
    message = nr_pb2.NrSlotDecision(frame=3, slot=1, groups=[{"grants": [{"mcs": 9}]}])
    decision = noma.NrDecision(message)
    assert pickle.loads(pickle.dumps(decision)) == decision
    assert decision != noma.NrDecision(message, reconnected=True)
    assert decision != noma.NrDecision(nr_pb2.NrSlotDecision(frame=3, slot=1))
    assert re.match(r"NrDecision\(frame=3, slot=1, groups=.*mcs=9", repr(decision))


def test_nr_totals_leave_a_results_tuple_as_it_is():
    paper = noma.FrameResult.from_proto(slot_pb2.FrameResult(nsd=2))
    nr = noma.FrameResult.from_proto(slot_pb2.FrameResult(nsd=2, nr={"packets_lost": 3}))
    assert (paper.nr, len(paper), tuple(nr)) == (None, 12, tuple(paper))
    assert pickle.loads(pickle.dumps(nr)).nr.packets_lost == 3
    assert "packets_lost=3" in repr(nr)
    assert list(nr.nr._fields) == [f.name for f in slot_pb2.NrFrameTotals.DESCRIPTOR.fields]
