"""Sends a cell's slot reports, and resends them after the server restarts.

A restart loses the frames that were not yet stored. So the driver keeps its latest reports, and on
each new stream first resends those that the cell lacks. The cell is deterministic, so those frames
get the same results, and their grants are charged to the batteries. The cell's uid is checked, so
that reports are never resent to a later cell with the same id.
"""

import collections
import contextlib
import time
from collections.abc import Iterator
from typing import NamedTuple

import grpc

from noma import _checks
from noma._choice_wait import WAIT_SLICE_SECONDS, ChoiceWait
from noma._repeats import send_report
from noma._session import Session, is_another_cell, log
from noma._slot_stream import RELEASE_AFTER_ERROR_SECONDS, SlotStream
from noma.decisions import Decision
from noma.errors import (
    DeadlineExceededError,
    FailedPreconditionError,
    InvalidArgumentError,
    NomaError,
    NotFoundError,
    OutOfRangeError,
    ResourceExhaustedError,
    error_for,
)
from noma.reports import SlotReport
from noma.v1 import cell_pb2, slot_pb2

# A healthy server stores a frame within a fraction of a second, so these are ample.
_MAX_KEPT_REPORTS = 5_000
_MAX_KEPT_BYTES = 32 << 20

# Appended to an encoded report; protobuf merges concatenated messages.
_AS_RESEND = slot_pb2.SlotReport(is_resend=True).SerializeToString()


class _Sent(NamedTuple):
    time: tuple[int, int]
    report: bytes
    wait: ChoiceWait | None  # The `await_choices` that came just before this report.


def encode_report(report: SlotReport, cell_id: str) -> bytes:
    return _checks.instance("report", report, SlotReport).encode(_checks.cell_id(cell_id))


def _is_permanent(error: NomaError) -> bool:
    """Whether the same report would be refused again, however long we waited."""
    if isinstance(error, ResourceExhaustedError):
        return "open slot streams" not in error.message  # The only limit that is temporary.
    return isinstance(error, InvalidArgumentError | FailedPreconditionError | OutOfRangeError)


class AsyncDriver:
    """Drives one cell over a stream, from `AsyncClient.drive`. Use it from one task at a time."""

    def __init__(self, session: Session, cell_id: str) -> None:
        self._session = session
        self._cell_id = _checks.cell_id(cell_id)
        self._stream = SlotStream(session, "ScheduleSlots", cell_id)
        self._uid = ""
        self._kept: collections.deque[_Sent] = collections.deque()
        self._kept_bytes = 0
        self._last_wait: ChoiceWait | None = None

    async def schedule(self, report: SlotReport) -> Decision:
        """Returns the slot's decision. A refused report changes nothing, and the driver goes on."""
        encoded = encode_report(report, self._cell_id)
        sent = _Sent((report.frame, report.slot), encoded, self._last_wait)
        with self._reset_if_deleted():
            decision = await send_report(
                self._session, self._cell_id, sent.time, encoded, lambda: self._exchange(sent)
            )
        self._keep(sent)
        return decision

    async def await_choices(self, frame: int, min_devices: int = 0, timeout: float = 30) -> None:
        """Waits until at least `min_devices` have an agent, and each has chosen for the frame.

        Scheduling never waits for agents. A simulator calls this before each frame to make a run
        repeatable. It raises a TimeoutError if they have not chosen in time.
        """
        wait = ChoiceWait(self._session, self._cell_id, frame, min_devices, timeout)
        with self._reset_if_deleted():
            # Agents may be waiting for a result that was lost in a restart.
            await wait.run(between_slices=self._resend_lost)
        self._last_wait = wait

    async def flush(self) -> None:
        """Returns once the server has stored every frame that has ended."""
        deadline = time.monotonic() + self._session.timeout
        with self._reset_if_deleted():
            while self._kept and not await self._session.retry(self._is_stored):
                if time.monotonic() >= deadline:
                    message = f"the last frames of cell {self._cell_id} have not been stored"
                    raise error_for(grpc.StatusCode.DEADLINE_EXCEEDED, message)

    async def close(self) -> None:
        """Flushes, and frees the cell for the next driver."""
        try:
            if not self._session.is_closed:
                with contextlib.suppress(NotFoundError):
                    await self.flush()
        finally:
            self._clear_kept()
            await self._stream.release(self._session.timeout)

    async def __aenter__(self) -> "AsyncDriver":
        return self

    async def __aexit__(self, error_type: object, *_: object) -> None:
        if error_type is None:
            await self.close()
        else:
            await self._stream.release(RELEASE_AFTER_ERROR_SECONDS)

    def __repr__(self) -> str:
        return f"<AsyncDriver cell={self._cell_id!r}>"

    @contextlib.contextmanager
    def _reset_if_deleted(self) -> Iterator[None]:
        """On a server without uids, NotFoundError is the only sign that the cell was replaced."""
        try:
            yield
        except NotFoundError:
            self._clear_kept()
            self._stream.drop()
            raise

    async def _exchange(self, sent: _Sent) -> Decision:
        if not self._stream.is_open:
            await self._resend_lost()
            await self._wait_again(sent.wait)
        answer = await self._stream.exchange(sent.report, self._uid)
        return Decision.from_proto(slot_pb2.SlotDecision.FromString(answer))

    async def _resend_lost(self) -> cell_pb2.Cell | None:
        """Resends the reports that the cell lacks. Returns the cell if it lacked none."""
        cell = await self._session.get_cell_once(self._cell_id)
        if self._kept and is_another_cell(self._uid, cell):
            log.warning("cell %s was created again; earlier reports are dropped", self._cell_id)
            self._clear_kept()
        self._uid = cell.uid
        known = (cell.first_unfinished_frame, -1)
        if cell.HasField("last_report"):
            known = max(known, (cell.last_report.frame, cell.last_report.slot))
        lost = [sent for sent in self._kept if sent.time > known]
        if not lost:
            return cell
        log.info("sending %d reports to cell %s again", len(lost), self._cell_id)
        self._stream.drop()
        try:
            for sent in lost:
                await self._wait_again(sent.wait)
                await self._resend(sent)
        except BaseException:
            self._stream.drop()  # An open stream must imply that the cell has every kept report.
            raise
        return None

    async def _resend(self, sent: _Sent) -> None:
        try:
            await self._stream.exchange(sent.report + _AS_RESEND, self._uid)
        except NomaError as error:
            if not _is_permanent(error):
                raise
            log.warning(
                "cell %s refused the lost report of frame %d, slot %d, so it is dropped: %s",
                self._cell_id,
                *sent.time,
                error,
            )
            self._kept.remove(sent)
            self._kept_bytes -= len(sent.report)

    async def _wait_again(self, wait: ChoiceWait | None) -> None:
        """A restart may have lost choices too, which their agents then send again."""
        if wait is not None:
            await wait.repeat()

    async def _is_stored(self) -> bool:
        cell = await self._resend_lost()
        if cell is None:
            return False
        ended = [sent.time[0] for sent in self._kept if sent.time[0] < cell.first_unfinished_frame]
        if not ended:
            return True
        stream = self._session.open_watch(self._cell_id, self._uid, ended[-1], [])
        try:
            await stream.read(WAIT_SLICE_SECONDS)  # A result is sent once it is stored.
        except DeadlineExceededError:
            return False
        except OutOfRangeError:
            pass  # A frame that has left the history was stored.
        finally:
            stream.cancel()
        return True

    def _keep(self, sent: _Sent) -> None:
        self._last_wait = None
        if self._kept and sent.time <= self._kept[-1].time:
            return  # A repeat.
        self._kept.append(sent)
        self._kept_bytes += len(sent.report)
        # Drops whole frames, because resending part of one would change its result.
        while len(self._kept) > _MAX_KEPT_REPORTS or self._kept_bytes > _MAX_KEPT_BYTES:
            oldest_frame = self._kept[0].time[0]
            if oldest_frame + 1 >= sent.time[0]:
                break
            while self._kept[0].time[0] == oldest_frame:
                self._kept_bytes -= len(self._kept.popleft().report)

    def _clear_kept(self) -> None:
        self._kept.clear()
        self._kept_bytes = 0
