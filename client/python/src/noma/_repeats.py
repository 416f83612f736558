"""Warns when the cell ignores a report because it already has a different one for that slot.

The server says only that the slot is a repeat, so the session keeps each cell's last report to
compare with. The bytes are not copied, and are compared only after a repeat.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

from noma._session import Session
from noma.decisions import Decision
from noma.errors import DeadlineExceededError, UnavailableError
from noma.nr.decisions import NrDecision
from noma.warnings import RepeatedSlotWarning, warn_caller

AnyDecision = TypeVar("AnyDecision", Decision, NrDecision)

_MAYBE_APPLIED = (
    UnavailableError,
    DeadlineExceededError,
    asyncio.CancelledError,
    KeyboardInterrupt,
)


async def send_report(
    session: Session,
    cell_id: str,
    time: tuple[int, int],
    report: bytes,
    attempt: Callable[[], Awaitable[AnyDecision]],
) -> AnyDecision:
    """Retries `attempt` during an outage, and warns if the decision is for another report."""

    def earlier_report() -> bytes | None:
        last_time, last_report = session.last_reports.get(cell_id, (None, None))
        return last_report if last_time == time else None

    async def attempt_and_record() -> AnyDecision:
        try:
            return await attempt()
        except _MAYBE_APPLIED:
            if earlier_report() is None:
                session.last_reports[cell_id] = (time, report)
            raise

    decision = await session.retry(attempt_and_record)
    if not decision.is_repeat:
        session.last_reports[cell_id] = (time, report)
    elif (earlier := earlier_report()) != report:
        source = "another client's report" if earlier is None else "a different report"
        warn_caller(
            RepeatedSlotWarning,
            f"cell {cell_id} has already had {source} for frame {time[0]} slot {time[1]}, so it "
            "ignored this one and returned the old grants; report a later slot, such as in frame "
            "get_cell(...).next_frame, or delete the cell and create it again",
        )
    return decision
