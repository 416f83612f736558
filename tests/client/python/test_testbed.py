import random

import pytest

from noma import SfnClock, snr_at_reference_db


def test_power_control_is_undone():
    assert snr_at_reference_db(12, sent_power_dbm=3) == 32
    assert snr_at_reference_db([12, 12], [3, 23], reference_power_dbm=20).tolist() == [29, 9]


def test_powers_must_match_the_measurements():
    with pytest.raises(ValueError, match=r"sent_power_dbm has the shape \(2, 1\)"):
        snr_at_reference_db([12, 12], [[3], [23]])


def test_the_frame_goes_on_where_the_sfn_wraps():
    clock = SfnClock(slots_per_sfn=20, slots_per_frame=20, first_frame=7)
    assert clock.unwrap(1023, 18) == (7, 18)
    assert clock.unwrap(0, 0) == (8, 0)
    assert clock.unwrap(1023, 19) == (7, 19)  # Late, and not 1024 frames ahead.
    assert clock.unwrap(0, 1) == (8, 1)


def test_a_clock_tells_a_long_silence_from_a_step_back():
    clock = SfnClock(slots_per_sfn=10, slots_per_frame=10)
    assert clock.unwrap(100, 0, time_seconds=50) == (0, 0)
    assert clock.unwrap(99, 0, time_seconds=82) == (3 * 1024 - 1, 0)


def test_unwrap_follows_a_counter_and_wrap_undoes_it():
    rng = random.Random(1)
    clock = SfnClock(slots_per_sfn=20, slots_per_frame=7)  # 7 does not divide the SFN's period.
    count = 7 * 1000
    for _ in range(1000):
        radio_time = (count // 20 % 1024, count % 20)
        assert clock.unwrap(*radio_time) == divmod(count - 7 * 1000, 7)
        assert clock.wrap(*divmod(count - 7 * 1000, 7)) == radio_time
        count += rng.randrange(10_000)


def test_impossible_times_are_refused():
    clock = SfnClock(slots_per_sfn=10, slots_per_frame=10)
    with pytest.raises(ValueError, match="sfn is 1024"):
        clock.unwrap(1024, 0)
    with pytest.raises(ValueError, match="slot is 10"):
        clock.unwrap(0, 10)
    clock.unwrap(5, 0)
    with pytest.raises(ValueError, match="before frame 0"):
        clock.unwrap(4, 0)
