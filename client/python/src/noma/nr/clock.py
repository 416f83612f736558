"""Converts a gNB's system frame number (SFN), which wraps at 1024, to an NR cell's frames."""

import numpy as np
from numpy.typing import ArrayLike

from noma import _checks
from noma.nr.reports import NrFeedback
from noma.testbed import SFN_COUNT
from noma.v1.cell_pb2 import Cell

# Taking a late report for one of the next SFN cycle would expire every queued packet.
_MAX_LATE_FRAMES = 16


class NrClock:
    """Counts a gNB's frames for `cell`, as `create_cell` or `get_cell` has just returned it.

    A frame is always its SFN plus a multiple of 1024, so the cell's TDD pattern stays in step with
    the gNB's. In a cell that has been driven before, the count goes on after its last report.
    """

    def __init__(self, cell: Cell) -> None:
        if not _checks.instance("cell", cell, Cell).config.HasField("nr"):
            raise ValueError(f"cell {cell.cell_id} is not an NR cell; use noma.SfnClock")
        self._slots_per_frame = cell.config.slots_per_frame
        self._first_free = (cell.first_unfinished_frame, 0)
        if cell.HasField("last_report"):
            last = cell.last_report
            self._first_free = max(self._first_free, (last.frame, last.slot + 1))
        self._frame: int | None = None  # The latest that `unwrap` has returned.

    def __repr__(self) -> str:
        return f"<NrClock slots_per_frame={self._slots_per_frame} frame={self._frame}>"

    def unwrap(self, sfn: int, slot: int) -> tuple[int, int]:
        """Returns the (frame, slot) for a report.

        An SFN up to 16 frames behind the latest is a late one. Any other lies ahead, so the count
        also goes on after a long gap or a restart of the gNB.
        """
        sfn = _checks.integer("sfn", sfn, 0, SFN_COUNT - 1)
        slot = _checks.integer("slot", slot, 0, self._slots_per_frame - 1)
        if self._frame is None:
            earliest = self._first_free[0] + (slot < self._first_free[1])
        else:
            earliest = self._frame - _MAX_LATE_FRAMES
        frame = earliest + (sfn - earliest) % SFN_COUNT
        if frame < 0:
            raise ValueError(f"SFN {sfn} slot {slot} is late, and lies before frame 0")
        self._frame = max(frame, self._frame or 0)
        return frame, slot

    def wrap(self, frame: int, slot: int) -> tuple[int, int]:
        """Returns the (SFN, slot) of a decision's frame and slot."""
        return frame % SFN_COUNT, slot

    def feedback(
        self, device_ids: ArrayLike, sfn: ArrayLike, slot: ArrayLike, decoded: ArrayLike
    ) -> NrFeedback:
        """CRC results on the transmissions of `sfn` and `slot`, on either side of a wrap.

        Each SFN is taken in the cycle nearest to the latest report. Results from before frame 0 are
        left out, since the cell cannot have granted them.
        """
        if self._frame is None:
            raise ValueError("the clock has no origin before the first unwrap")
        ids = _checks.id_column(device_ids)
        sfns = _checks.integers("sfn", sfn, 0, SFN_COUNT - 1)
        slots = _checks.integers("slot", slot, 0, self._slots_per_frame - 1)
        # Python's integers, because frames use all 64 bits and these may be negative.
        earliest = self._frame - SFN_COUNT // 2
        if sfns.ndim == 0 and (frame := earliest + (int(sfns) - earliest) % SFN_COUNT) >= 0:
            return NrFeedback(ids, frame, slots, decoded)
        columns = {"sfn": sfns, "slot": slots, "decoded": _checks.booleans("decoded", decoded)}
        sfns, slots, results = (
            _checks.column(name, values, ids, "<i8") for name, values in columns.items()
        )
        frames = [earliest + (each - earliest) % SFN_COUNT for each in sfns.tolist()]
        kept = np.array([frame >= 0 for frame in frames], bool)
        return NrFeedback(
            ids[kept], [frame for frame in frames if frame >= 0], slots[kept], results[kept] != 0
        )
