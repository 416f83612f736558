"""Reads a cell's stored frame results through WatchFrames, which never ends by itself.

Frames that the RAN skipped have no result. So the last result is usually that of the frame before
`first_unfinished_frame`, but it may be any earlier one, and the stream does not mark it.
"""

import contextlib
import time

from noma._session import Session
from noma._transport import closed_error
from noma.decisions import FrameResult
from noma.errors import DeadlineExceededError, OutOfRangeError
from noma.watch import AsyncWatch

# The server sends stored results without a pause, and stores a frame well within this time.
_IDLE_SECONDS = 1.0


async def read_history(
    session: Session, cell_id: str, from_frame: int | None, device_ids: list[int]
) -> list[FrameResult]:
    deadline = time.monotonic() + session.timeout
    while True:
        try:
            return await session.retry(lambda: _read(session, cell_id, from_frame, device_ids))
        except EOFError:
            raise closed_error() from None
        except OutOfRangeError:
            # A running cell may drop its oldest results before the stream reaches them.
            if from_frame is not None or time.monotonic() >= deadline:
                raise


async def _read(
    session: Session, cell_id: str, from_frame: int | None, device_ids: list[int]
) -> list[FrameResult]:
    cell = await session.get_cell_once(cell_id)
    start = cell.resumable_from_frame if from_frame is None else from_frame
    end = cell.first_unfinished_frame
    last_frame_has_result = cell.HasField("last_report") and cell.last_report.frame == end - 1
    results = []
    async with AsyncWatch(session, cell_id, cell.uid, start, device_ids) as watch:
        while watch.next_frame < end:
            if last_frame_has_result:
                results.append(await watch.get(session.timeout))
            elif (result := await _next_unless_idle(session, cell_id, watch)) is not None:
                results.append(result)
            else:
                break
    return results


async def _next_unless_idle(
    session: Session, cell_id: str, watch: AsyncWatch
) -> FrameResult | None:
    with contextlib.suppress(DeadlineExceededError):
        return await watch.get(_IDLE_SECONDS)
    await session.get_cell_once(cell_id)  # A stalled server must not look like the end.
    with contextlib.suppress(DeadlineExceededError):
        return await watch.get(_IDLE_SECONDS / 4)
    return None
