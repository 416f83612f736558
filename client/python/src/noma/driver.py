"""The RAN's side of a cell, against a server that may restart at any moment.

A restarted server has forgotten the frames that it had not stored. So the driver keeps its latest
reports, and before it uses a new stream it sends again those that the cell lacks. The cell is
deterministic, so those frames end as they would have, and the ledger pays for the grants in them.
"""

import collections
import contextlib
import time
from typing import NamedTuple

import grpc

from noma import _checks
from noma._session import Session, log
from noma._transport import Stream
from noma.decisions import Decision
from noma.errors import DeadlineExceededError, NotFoundError, OutOfRangeError, error_for
from noma.reports import SlotReport
from noma.v1 import cell_pb2, scheduler_pb2, slot_pb2

# A healthy server stores a frame within a fraction of a second, so these are ample.
_MAX_KEPT_REPORTS = 5_000
_MAX_KEPT_BYTES = 32 << 20
# How long any one wait lasts before we check that the server still has what we sent.
_WAIT_SLICE_SECONDS = 0.25


class _Wait(NamedTuple):
    frame: int
    min_devices: int
    timeout: float


class _Sent(NamedTuple):
    time: tuple[int, int]
    report: bytes
    wait: _Wait | None  # For agents, just before it.


def encode_report(report: SlotReport, cell_id: str) -> bytes:
    if not isinstance(report, SlotReport):
        raise TypeError(f"report must be noma.SlotReport, not {type(report)}")
    return report.encode(_checks.cell_id(cell_id))


class AsyncDriver:
    """Drives one cell over a stream, from `AsyncClient.drive`. Use it from one task at a time."""

    def __init__(self, session: Session, cell_id: str) -> None:
        self._session = session
        self._cell_id = _checks.cell_id(cell_id)
        self._stream: Stream | None = None
        self._kept: collections.deque[_Sent] = collections.deque()
        self._kept_bytes = 0
        self._last_wait: _Wait | None = None

    async def schedule(self, report: SlotReport) -> Decision:
        """Returns the slot's decision. A refused report changes nothing, and the driver goes on."""
        encoded = encode_report(report, self._cell_id)
        sent = _Sent((report.frame, report.slot), encoded, self._last_wait)
        answer = await self._session.persist(lambda: self._exchange(sent))
        self._keep(sent)
        return Decision.from_proto(slot_pb2.SlotDecision.FromString(answer))

    async def await_choices(self, frame: int, min_devices: int = 0, timeout: float = 30) -> None:
        """Waits until at least `min_devices` have an agent, and each has chosen for the frame.

        Scheduling never waits for agents. A simulator calls this before each frame to make a run
        repeatable. It raises a TimeoutError if they have not chosen in time.
        """
        wait = _Wait(
            _checks.integer("frame", frame, 0, _checks.MAX_FRAME),
            _checks.integer("min_devices", min_devices, 0, _checks.MAX_INT32),
            _checks.seconds("timeout", timeout),
        )
        deadline = time.monotonic() + timeout
        while not (state := await self._session.persist(lambda: self._ask(wait, deadline))).ready:
            if time.monotonic() >= deadline:
                raise error_for(
                    grpc.StatusCode.DEADLINE_EXCEEDED,
                    f"after {timeout} s, {state.registered_devices} of {min_devices} devices are "
                    f"registered in cell {self._cell_id} and {state.undecided_devices} of them "
                    f"have not chosen for frame {frame}",
                )
            # They may be waiting for a result that a restart has lost.
            await self._session.persist(self._catch_up)
        self._last_wait = wait

    async def flush(self) -> None:
        """Returns once the server has stored every frame that has ended."""
        deadline = time.monotonic() + self._session.timeout
        while self._kept and not await self._session.persist(self._is_stored):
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
            self._forget()
            await self._release(self._session.timeout)

    async def __aenter__(self) -> "AsyncDriver":
        return self

    async def __aexit__(self, error_type: object, *_: object) -> None:
        if error_type is None:
            await self.close()
        else:  # The server may be the trouble, so do not wait long for it.
            await self._release(_WAIT_SLICE_SECONDS)

    async def _exchange(self, sent: _Sent) -> bytes:
        if self._stream is None:
            await self._catch_up()
            await self._wait_again(sent.wait)
        return await self._send(sent)

    async def _send(self, sent: _Sent) -> bytes:
        if self._stream is None:
            self._stream = self._session.open_slots(self._cell_id)
        try:
            return await self._stream.read(self._session.timeout, sent.report)
        except BaseException:
            self._drop_stream()
            raise

    async def _catch_up(self) -> cell_pb2.Cell | None:
        """Sends again the reports that the cell lacks. Returns the cell if it lacked none."""
        try:
            cell = await self._session.get_cell_once(self._cell_id)
        except NotFoundError:
            self._forget()  # A cell that is made anew should not get the old one's reports.
            raise
        known = (cell.first_unfinished_frame, -1)
        if cell.HasField("last_report"):
            known = max(known, (cell.last_report.frame, cell.last_report.slot))
        lost = [sent for sent in self._kept if sent.time > known]
        if not lost:
            return cell
        log.info("sending %d reports to cell %s again", len(lost), self._cell_id)
        self._drop_stream()
        try:
            for sent in lost:
                await self._wait_again(sent.wait)
                await self._send(sent)
        except BaseException:
            self._drop_stream()  # Having a stream means that the cell has all our reports.
            raise
        return None

    async def _ask(self, wait: _Wait, deadline: float) -> scheduler_pb2.AwaitChoicesResponse:
        seconds = min(deadline - time.monotonic(), _WAIT_SLICE_SECONDS, self._session.timeout / 2)
        request = scheduler_pb2.AwaitChoicesRequest(
            cell_id=self._cell_id,
            frame=wait.frame,
            min_devices=wait.min_devices,
            timeout_seconds=max(0, seconds),
        )
        response = scheduler_pb2.AwaitChoicesResponse
        return await self._session.call_once("AwaitChoices", self._cell_id, request, response)

    async def _wait_again(self, wait: _Wait | None) -> None:
        """A restart may have lost choices too, which their agents then send again."""
        if wait is None:
            return
        deadline = time.monotonic() + wait.timeout
        while not (await self._ask(wait, deadline)).ready and time.monotonic() < deadline:
            pass

    async def _is_stored(self) -> bool:
        cell = await self._catch_up()
        if cell is None:
            return False
        ended = [sent.time[0] for sent in self._kept if sent.time[0] < cell.first_unfinished_frame]
        if not ended:
            return True
        stream = self._session.open_watch(self._cell_id, ended[-1], [])
        try:
            await stream.read(_WAIT_SLICE_SECONDS)  # A result is sent once it is stored.
        except DeadlineExceededError:
            return False
        except OutOfRangeError:
            pass  # So is all that came before the history.
        finally:
            stream.cancel()
        return True

    def _keep(self, sent: _Sent) -> None:
        self._last_wait = None
        if self._kept and sent.time <= self._kept[-1].time:
            return  # A repeat.
        self._kept.append(sent)
        self._kept_bytes += len(sent.report)
        # Whole frames go, because a part of one would end with another result.
        while len(self._kept) > _MAX_KEPT_REPORTS or self._kept_bytes > _MAX_KEPT_BYTES:
            oldest_frame = self._kept[0].time[0]
            if oldest_frame + 1 >= sent.time[0]:
                break
            while self._kept[0].time[0] == oldest_frame:
                self._kept_bytes -= len(self._kept.popleft().report)

    def _forget(self) -> None:
        self._kept.clear()
        self._kept_bytes = 0

    async def _release(self, timeout: float) -> None:
        try:
            if self._stream is not None and not self._session.is_closed:
                await self._stream.finish(timeout)
        finally:
            self._drop_stream()

    def _drop_stream(self) -> None:
        if self._stream is not None:
            self._stream.cancel()
            self._stream = None
