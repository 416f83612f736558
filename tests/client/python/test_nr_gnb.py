"""From a gNB's SFN and measurements to a report."""

import pytest

import noma
from noma.v1 import nr_pb2


def clock_of(**state):
    config = noma.CellConfig(slots_per_frame=20, nr=noma.NrConfig())
    return noma.NrClock(noma.Cell(config=config, **state))


def rows_of(feedback):
    report = noma.NrSlotReport(2**64 - 2**32, 0, feedback=feedback)
    parsed = nr_pb2.NrSlotReport.FromString(report.encode("a"))
    return [(each.device_id, each.frame, each.slot) for each in parsed.feedback]


def test_frames_are_sfns_that_keep_counting():
    clock = clock_of()
    assert clock.unwrap(1023, 18) == (1023, 18)
    assert clock.unwrap(0, 0) == (1024, 0)
    assert clock.unwrap(1023, 19) == (1023, 19)  # Late.
    assert clock.unwrap(900, 0) == (1924, 0)  # After 9 s of silence.
    assert clock.unwrap(3, 0) == (2051, 0)
    assert clock.wrap(2051, 4) == (3, 4)


@pytest.mark.parametrize(
    ("sfn", "slot", "frame"), [(6, 10, 1030), (7, 0, 1031), (6, 9, 2054), (5, 19, 2053)]
)
def test_a_driven_cell_is_joined_after_its_last_report(sfn, slot, frame):
    clock = clock_of(first_unfinished_frame=1030, last_report={"frame": 1030, "slot": 9})
    assert clock.unwrap(sfn, slot) == (frame, slot)


def test_a_frame_that_ended_early_is_not_joined():
    clock = clock_of(first_unfinished_frame=7, last_report={"frame": 6, "slot": 0})
    assert clock.unwrap(6, 1) == (1030, 1)


@pytest.mark.parametrize("cycle_start", [0, 2**63])
def test_feedback_finds_its_frame_on_both_sides_of_the_wrap(cycle_start):
    clock = clock_of(first_unfinished_frame=cycle_start + 1000)
    clock.unwrap(0, 2)
    feedback = clock.feedback(["0x4601", "0x4602"], sfn=[1023, 0], slot=[19, 1], decoded=True)
    assert rows_of(feedback) == [(0x4601, cycle_start + 1023, 19), (0x4602, cycle_start + 1024, 1)]
    assert rows_of(clock.feedback([7], 1023, 19, True)) == [(7, cycle_start + 1023, 19)]
    assert rows_of(clock.feedback([7], 0, [1], True)) == [(7, cycle_start + 1024, 1)]


def test_feedback_from_before_frame_0_is_left_out():
    clock = clock_of()
    clock.unwrap(0, 2)
    assert rows_of(clock.feedback([1, 2], [1023, 0], [19, 1], [True, False])) == [(2, 0, 1)]
    assert rows_of(clock.feedback([1, 2], 1023, 19, True)) == []
    assert len(clock.feedback([], 0, 0, [])) == 0


def test_what_the_clock_cannot_place_is_refused():
    with pytest.raises(ValueError, match="cell a is not an NR cell"):
        noma.NrClock(noma.Cell(cell_id="a"))
    clock = clock_of()
    with pytest.raises(ValueError, match="before the first unwrap"):
        clock.feedback([1], 0, 0, True)
    with pytest.raises(ValueError, match="sfn is 1024"):
        clock.unwrap(1024, 0)
    with pytest.raises(ValueError, match="slot is 20"):
        clock.unwrap(0, 20)
    clock.unwrap(0, 0)
    with pytest.raises(ValueError, match="before frame 0"):
        clock.unwrap(1023, 0)


def test_the_snr_is_that_of_all_the_reference_power_in_one_prb():
    assert noma.snr_on_one_prb_db(12, prb_count=10, sent_power_dbm=3) == 42
    assert noma.snr_on_one_prb_db([5, 5], [1, 100], 23, reference_power_dbm=20).tolist() == [2, 22]
    with pytest.raises(ValueError, match=r"prb_count\[1\] is 0"):
        noma.snr_on_one_prb_db([5, 5], [1, 0], 23)
    with pytest.raises(ValueError, match=r"prb_count has the shape \(3,\)"):
        noma.snr_on_one_prb_db([5, 5], [1, 2, 3], 23)


def test_a_device_without_headroom_sent_at_its_maximum():
    assert noma.power_from_headroom_dbm([20, 0, -6], max_power_dbm=21).tolist() == [1, 21, 21]
