"""Converts a RAN's SNRs and frame numbers to the scheduler's."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noma import _checks

SFN_COUNT = 1024
_RADIO_FRAME_SECONDS = 0.01


def snr_at_reference_db(
    measured_snr_db: ArrayLike, sent_power_dbm: ArrayLike, reference_power_dbm: float = 23.0
) -> NDArray[np.float64]:
    """Undoes power control: the SNR that a device would have had at the cell's reference power.

    A device received at 12 dB while sending at 3 dBm has an `snr_db` of 32 at 23 dBm.
    """
    measured = _checks.snrs_db("measured_snr_db", measured_snr_db)
    sent = _checks.reals("sent_power_dbm", sent_power_dbm, -200, 100)
    _checks.matching_shape("sent_power_dbm", sent, "measured_snr_db", measured)
    snr_db: NDArray[Any] = measured.astype(np.float64) + reference_power_dbm - sent
    return snr_db


class SfnClock:
    """Turns the system frame number of LTE and NR, which wraps at 1024, into frame and slot.

    `slots_per_sfn` is the number of slots in a radio frame of 10 ms: 10 at a subcarrier spacing of
    15 kHz, and 20 at 30 kHz. `slots_per_frame` is the cell's, and need not be the same. The first
    time seen falls in `first_frame`; for a cell that has run before, pass its `next_frame`.

    An NR cell needs NrClock instead, which keeps its TDD pattern in step.
    """

    def __init__(self, slots_per_sfn: int, slots_per_frame: int, first_frame: int = 0) -> None:
        most = _checks.MAX_INT32
        self._slots_per_sfn = _checks.integer("slots_per_sfn", slots_per_sfn, 1, most)
        self._slots_per_frame = _checks.integer("slots_per_frame", slots_per_frame, 1, most)
        self._first_frame = _checks.integer("first_frame", first_frame, 0, _checks.MAX_FRAME)
        self._period = SFN_COUNT * self._slots_per_sfn
        self._offset = 0  # The cell's slot count minus the radio's.
        self._last_count: int | None = None  # The radio's slot count, unwrapped.
        self._last_time: tuple[int, float] | None = None  # A slot count and its time_seconds.

    def __repr__(self) -> str:
        return (
            f"SfnClock(slots_per_sfn={self._slots_per_sfn}, "
            f"slots_per_frame={self._slots_per_frame}, first_frame={self._first_frame})"
        )

    def unwrap(self, sfn: int, slot: int, time_seconds: float | None = None) -> tuple[int, int]:
        """Returns the cell's (frame, slot).

        It takes the SFN cycle nearest to the last call, so reports may come slightly out of order.
        After a gap of over 5.12 s that is the wrong cycle, unless the calls give `time_seconds`,
        from any clock that is accurate to within 5.12 s.
        """
        sfn = _checks.integer("sfn", sfn, 0, SFN_COUNT - 1)
        slot = _checks.integer("slot", slot, 0, self._slots_per_sfn - 1)
        count = sfn * self._slots_per_sfn + slot
        if self._last_count is None:
            self._offset = (
                self._first_frame - count // self._slots_per_frame
            ) * self._slots_per_frame
        else:
            expected = self._expected_count(self._last_count, time_seconds)
            count += round((expected - count) / self._period) * self._period
        if count + self._offset < 0:
            raise ValueError(f"SFN {sfn} slot {slot} lies before frame 0")
        self._last_count = count
        if time_seconds is not None:
            self._last_time = (count, time_seconds)
        return divmod(count + self._offset, self._slots_per_frame)

    def wrap(self, frame: int, slot: int) -> tuple[int, int]:
        """Returns the (SFN, slot) of a decision's frame and slot."""
        if self._last_count is None:
            raise ValueError("the clock has no origin before the first unwrap")
        count = frame * self._slots_per_frame + slot - self._offset
        return divmod(count % self._period, self._slots_per_sfn)

    def _expected_count(self, last_count: int, time_seconds: float | None) -> float:
        if time_seconds is None or self._last_time is None:
            return last_count
        count, then = self._last_time
        return count + (time_seconds - then) / _RADIO_FRAME_SECONDS * self._slots_per_sfn
