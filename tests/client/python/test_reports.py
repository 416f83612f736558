import math
import re

import numpy as np
import pytest

from noma import Channels, Feedback, Packets, SlotReport
from noma.v1 import slot_pb2


def parse(report):
    return slot_pb2.SlotReport.FromString(report.encode("a"))


# The sizes put the lengths of the columns on both sides of each varint boundary.
@pytest.mark.parametrize("size", [1, 15, 16, 31, 32, 2047, 2048, 4096])
@pytest.mark.parametrize("with_power", [False, True])
def test_the_encoding_is_byte_for_byte_protobufs(size, with_power):
    rng = np.random.default_rng(size)
    ids = rng.integers(1, 2**64, size, np.uint64)
    bits, deadlines = rng.integers(1, 2**32, size), rng.integers(201, 2**31, size)
    snr_db, power_dbm = rng.uniform(-200, 200, (2, size)), rng.uniform(-200, 100, size)
    report = SlotReport(
        2**63,
        200,
        [Channels(ids, snr_db[0]), Channels(ids, snr_db[1], rb=300)],
        Packets(ids, bits, deadlines, power_dbm if with_power else None),
        feedback=[Feedback(7, 5, 1, decoded=True), Feedback(8, 5, 2, decoded=False)],
        ends_frame=True,
    )

    expected = slot_pb2.SlotReport(cell_id="lab", frame=2**63, slot=200, ends_frame=True)
    for row in zip(*(a.tolist() for a in (ids, bits, deadlines, power_dbm)), strict=True):
        power = row[3] if with_power else None
        expected.packets.add(device_id=row[0], bits=row[1], deadline_slot=row[2], power_dbm=power)
    expected.channels.add(device_ids=ids.tolist(), snr_db=snr_db[0].tolist())
    expected.channels.add(device_ids=ids.tolist(), snr_db=snr_db[1].tolist(), rb=300)
    expected.feedback.add(device_id=7, frame=5, slot=1, result=slot_pb2.DECODE_RESULT_DECODED)
    expected.feedback.add(device_id=8, frame=5, slot=2, result=slot_pb2.DECODE_RESULT_FAILED)
    assert report.encode("lab") == expected.SerializeToString()


def test_zeros_and_empty_columns_parse_as_protobufs_do():
    # Protobuf leaves these out and we write them, which means the same.
    channels = [Channels([0], [0], rb=0), Channels([], [])]
    expected = slot_pb2.SlotReport(cell_id="a")
    expected.packets.add(device_id=0, bits=1, deadline_slot=1, power_dbm=0)
    expected.channels.add(rb=0, device_ids=[0], snr_db=[0])
    expected.channels.add()
    assert parse(SlotReport(0, 0, channels, Packets([0], 1, 1, 0))) == expected
    assert not parse(SlotReport(0, 0, packets=Packets([], [], []))).packets


@pytest.mark.parametrize(
    "convert",
    [list, tuple, np.int8, np.uint16, lambda v: np.array(v, ">i8"), lambda v: np.repeat(v, 2)[::2]],
)
def test_any_layout_of_the_same_numbers_gives_the_same_report(convert):
    def encode(values):
        return SlotReport(1, 0, Channels(values, values), Packets(*[values] * 4)).encode("a")

    assert encode(convert([3, 1, 2])) == encode(np.array([3, 1, 2]))


def test_a_list_keeps_all_64_bits_of_its_ids():
    ids = [1, 2**64 - 1, 2**63 + 1]
    assert list(parse(SlotReport(0, 0, Channels(ids, [0, 0, 0]))).channels[0].device_ids) == ids


def test_text_stands_for_an_id_in_every_part_of_a_report():
    def encode(device):
        channels, packets = Channels([device], [0]), Packets([device], 1, 2)
        return SlotReport(0, 1, channels, packets, feedback=[Feedback(device, 0, 0, True)]).encode(
            "a"
        )

    assert encode(str(2**64 - 1)) == encode(hex(2**64 - 1)) == encode(2**64 - 1)


def test_a_matrix_is_a_report_for_each_resource_block():
    channels = parse(SlotReport(0, 0, Channels([5, 6], np.array([[1, 3], [2, 4]]).T))).channels
    assert [(c.rb, list(c.snr_db)) for c in channels] == [(0, [1, 2]), (1, [3, 4])]
    assert channels[0].HasField("rb")


def test_minus_infinity_keeps_a_device_silent():
    packets = parse(SlotReport(0, 0, packets=Packets([1, 2], 8, 1, [-math.inf, 3]))).packets
    assert [packet.power_dbm for packet in packets] == [-math.inf, 3]


def test_changing_an_array_later_does_not_change_the_report():
    snr_db = np.float32([1])
    channels = Channels([1], snr_db)
    snr_db[0] = math.nan
    assert parse(SlotReport(0, 0, channels)).channels[0].snr_db[0] == 1


ONE = Channels([1], [0])


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: Channels([1, 2], [0]), ValueError, "snr_db has the shape (1,)"),
        (lambda: Channels([1, 2], 0), ValueError, "snr_db has the shape ()"),
        (lambda: Channels([1], [[0], [0]], rb=1), ValueError, "snr_db has the shape (2, 1)"),
        (lambda: Channels([[1]], [0]), ValueError, "device_ids has the shape (1, 1)"),
        (lambda: Channels([1, 2], [[0, 0], [0]]), ValueError, "snr_db has rows of unequal length"),
        (lambda: Channels([1.0], [0]), TypeError, "device_ids must hold integers, not float64"),
        (lambda: Channels([True], [0]), TypeError, "device_ids must hold integers, not bool"),
        (lambda: Channels(["ue1"], [0]), TypeError, "device_ids must hold integers"),
        (lambda: Channels([1, -1], [0, 0]), ValueError, "device_ids[1] is -1"),
        (lambda: Channels([2**64], [0]), ValueError, f"device_ids[0] is {2**64}"),
        (lambda: Channels([4, 2, 4], [0, 0, 0]), ValueError, "device_ids has 4 more than once"),
        (lambda: Channels([2, 2], [0, 0]), ValueError, "device_ids has 2 more than once"),
        (lambda: Channels([1, 2], [0, math.nan]), ValueError, "snr_db[1] is nan"),
        (lambda: Channels([1], [[0], [-math.inf]]), ValueError, "snr_db[1, 0] is -inf"),
        (lambda: Channels([1], [201]), ValueError, "snr_db[0] is 201; it must be from -200 to 200"),
        (lambda: Channels([1], [1j]), TypeError, "snr_db must hold real numbers, not complex128"),
        (lambda: Channels([1], [None]), TypeError, "snr_db must hold real numbers, not object"),
        (lambda: Channels([1], np.ma.masked_all(1)), ValueError, "snr_db has masked values"),
        (lambda: Channels([1], [0], rb=-1), ValueError, "rb is -1"),
        (lambda: Packets([1], 0, 1), ValueError, "bits is 0"),
        (lambda: Packets([1], [2**32], 1), ValueError, f"bits[0] is {2**32}"),
        (lambda: Packets([1], 1.5, 1), TypeError, "bits must hold integers"),
        (lambda: Packets([1, 2], [1], 1), ValueError, "bits has the shape (1,)"),
        (lambda: Packets([1, 1], 1, 1), ValueError, "device_ids has 1 more than once"),
        (lambda: Packets([1], 1, 1, math.inf), ValueError, "power_dbm is inf"),
        (lambda: Packets([1], 1, 1, [math.nan]), ValueError, "power_dbm[0] is nan"),
        (lambda: SlotReport(0, 2, packets=Packets([1], 1, 2)), ValueError, "deadline_slot has 2"),
        (lambda: SlotReport(-1, 0), ValueError, "frame is -1"),
        (lambda: SlotReport(0, 1.0), TypeError, "slot is 1.0, not an integer"),
        (lambda: SlotReport(0, 0, np.zeros(2)), TypeError, "channels must be noma.Channels"),
        (lambda: SlotReport(0, 0, Packets([1], 1, 1)), TypeError, "not Packets"),
        (lambda: SlotReport(0, 0, ONE, ONE), TypeError, "packets must be noma.Packets"),
        (lambda: SlotReport(0, 0, [ONE, ONE]), ValueError, "more than one report with rb=None"),
        (lambda: SlotReport(0, 1, feedback=[Feedback(1, 0, 1, True)]), ValueError, "slot before"),
        (lambda: SlotReport(0, 1, feedback=[Feedback(1, 0, 0, "no")]), TypeError, "not a bool"),
    ],
)
def test_wrong_input_is_named_before_anything_is_sent(build, error, message):
    with pytest.raises(error, match=re.escape(message)):
        build()
