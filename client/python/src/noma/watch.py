"""A cell's frame results, each exactly once and in order, also across reconnections."""

import contextlib
import math
import time

import grpc

from noma import _checks
from noma._session import RETRY_PAUSE_SECONDS, Session, is_another_cell, log
from noma._transport import Stream
from noma.decisions import FrameResult
from noma.errors import NotFoundError, UnavailableError, error_for
from noma.v1 import scheduler_pb2
from noma.warnings import MissingDevicesWarning, warn_caller

# Even a stored result takes time to arrive, so these minimum waits apply whatever the timeout.
_PENDING_READ_SECONDS = 0.001  # For a read that an earlier call started.
_NEW_READ_SECONDS = 0.05
_EXPECTED_ANSWER_SECONDS = 1.0  # For GetCell, and for the result of a frame that has ended.

_MAX_IDS_SHOWN = 5


def _decode(response: bytes) -> FrameResult:
    return FrameResult.from_proto(scheduler_pb2.WatchFramesResponse.FromString(response).result)


async def read_result(stream: Stream) -> FrameResult:
    return _decode(await stream.read(math.inf))


class AsyncWatch:
    """Frame results, from `AsyncClient.watch`. Iteration ends when it or its client closes."""

    def __init__(
        self, session: Session, cell_id: str, uid: str, from_frame: int, device_ids: list[int]
    ) -> None:
        self._session = session
        self._cell_id = cell_id
        self._uid = uid
        self._has_reported_deletion = False
        self._device_ids = device_ids
        self._not_yet_warned = set(device_ids)
        self._next_frame = from_frame
        self._ended_before_frame = 0  # As of when the stream was opened.
        self._stream: Stream | None = None
        self._has_pending_read = False  # A poll timed out, and its read goes on.
        self._is_closed = False

    @property
    def next_frame(self) -> int:
        """The `from_frame` with which another watch would resume."""
        return self._next_frame

    async def get(self, timeout: float = math.inf) -> FrameResult:
        """Returns the next result. After a TimeoutError, a later call still gets it.

        If the cell is deleted it raises NotFoundError, at least once. Later calls follow a cell
        that has been created again, from its first result.
        """
        deadline = time.monotonic() + _checks.seconds("timeout", timeout)
        while not self._has_ended():
            had_stream = self._stream is not None
            try:
                result = await self._read(deadline)
                if result.frame < self._next_frame:
                    continue  # It ended while `_open_now` ran.
                self._next_frame = result.frame + 1
                self._warn_of_missing_devices(result)
                return result
            except NotFoundError:
                self._has_reported_deletion = True
                raise
            except UnavailableError as error:
                if self._has_ended():
                    break
                if time.monotonic() >= deadline:
                    if had_stream:
                        continue  # The stream may have broken before this call, so try a new one.
                    raise
                log.debug("the watch of cell %s broke: %s", self._cell_id, error)
            # An idle stream does not show that the server is back, so make a call.
            await self._session.transport.sleep(RETRY_PAUSE_SECONDS)
            await self._session.retry(self._probe, deadline)
        raise EOFError("the watch is closed")

    def close(self) -> None:
        """May be called while another task or thread waits for a result."""
        self._is_closed = True
        self._drop_stream()

    def _has_ended(self) -> bool:
        return self._is_closed or self._session.is_closed

    async def _probe(self) -> None:
        if not self._has_ended():
            await self._session.get_cell_once(self._cell_id)

    async def _open_now(self, *, skip_ended_frames: bool) -> None:
        """Opens the stream without waiting for the first `get`, and waits until it is in place."""
        self._stream = self._session.open_watch(
            self._cell_id, self._uid, self._next_frame, self._device_ids
        )
        await self._stream.await_start(self._session.timeout)
        cell = await self._session.get_cell(self._cell_id)
        if not is_another_cell(self._uid, cell):
            self._ended_before_frame = cell.first_unfinished_frame
            if skip_ended_frames:
                self._next_frame = cell.first_unfinished_frame

    async def _open(self, deadline: float) -> Stream:
        timeout = max(deadline - time.monotonic(), _EXPECTED_ANSWER_SECONDS)
        cell = await self._session.get_cell_once(self._cell_id, timeout)
        if is_another_cell(self._uid, cell) or (self._has_reported_deletion and not self._uid):
            if not self._has_reported_deletion:
                message = f"cell {self._cell_id} was deleted, and another has its id now"
                raise error_for(grpc.StatusCode.NOT_FOUND, message)
            self._next_frame = cell.resumable_from_frame
        self._uid = cell.uid
        self._has_reported_deletion = False
        self._ended_before_frame = cell.first_unfinished_frame
        self._has_pending_read = False
        return self._session.open_watch(self._cell_id, cell.uid, self._next_frame, self._device_ids)

    async def _read(self, deadline: float) -> FrameResult:
        stream = self._stream = self._stream or await self._open(deadline)
        if self._is_closed:  # `close` ran in another thread or task before the stream existed.
            stream.cancel()
        timeout = max(deadline - time.monotonic(), _PENDING_READ_SECONDS)
        if not self._has_pending_read:
            is_expected = self._next_frame < self._ended_before_frame
            timeout = max(timeout, _EXPECTED_ANSWER_SECONDS if is_expected else _NEW_READ_SECONDS)
        try:
            response = await stream.poll(timeout)
        except BaseException:
            self._drop_stream()
            raise
        self._has_pending_read = response is None
        if response is None:
            message = f"no result of cell {self._cell_id} came in time"
            raise error_for(grpc.StatusCode.DEADLINE_EXCEEDED, message)
        return _decode(response)

    def _warn_of_missing_devices(self, result: FrameResult) -> None:
        """Warns at most once for each device."""
        missing = sorted(self._not_yet_warned.difference(result.devices))
        if not missing:
            return
        self._not_yet_warned.difference_update(missing)
        shown = ", ".join(map(str, missing[:_MAX_IDS_SHOWN]))
        if len(missing) > _MAX_IDS_SHOWN:
            shown += f" and {len(missing) - _MAX_IDS_SHOWN} more"
        warn_caller(
            MissingDevicesWarning,
            f"the result of frame {result.frame} of cell {self._cell_id} lacks the device ids "
            f"{shown}: the cell did not know them, or the frame ended before a watch named "
            "them, or the server is too old to list devices with no agent or battery",
        )

    def _drop_stream(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            stream.cancel()

    def __repr__(self) -> str:
        closed = " closed" if self._has_ended() else ""
        return f"<AsyncWatch cell={self._cell_id!r} next_frame={self._next_frame}{closed}>"

    def __del__(self) -> None:
        self._drop_stream()

    def __aiter__(self) -> "AsyncWatch":
        return self

    async def __anext__(self) -> FrameResult:
        with contextlib.suppress(EOFError):
            return await self.get()
        raise StopAsyncIteration

    async def __aenter__(self) -> "AsyncWatch":
        return self

    async def __aexit__(self, *_: object) -> None:
        self.close()
