"""A cell's frame results, each exactly once and in order, whatever happens to the connection."""

import contextlib
import math
import time

from noma import _checks
from noma._session import RETRY_PAUSE_SECONDS, Session, log
from noma._transport import Stream
from noma.decisions import FrameResult
from noma.errors import UnavailableError
from noma.v1 import scheduler_pb2


async def read_result(stream: Stream, timeout: float = math.inf) -> FrameResult:
    response = scheduler_pb2.WatchFramesResponse.FromString(await stream.read(timeout))
    return FrameResult.from_proto(response.result)


class AsyncWatch:
    """Frame results, from `AsyncClient.watch`. Iteration ends when it or its client closes."""

    def __init__(
        self, session: Session, cell_id: str, from_frame: int, device_ids: list[int]
    ) -> None:
        self._session = session
        self._cell_id = cell_id
        self._device_ids = device_ids
        self._next_frame = from_frame
        self._stream: Stream | None = None
        self._is_closed = False

    @property
    def next_frame(self) -> int:
        """The `from_frame` with which another watch would carry on."""
        return self._next_frame

    async def get(self, timeout: float = math.inf) -> FrameResult:
        """Returns the next result. After a TimeoutError, a later call still gets it."""
        deadline = time.monotonic() + _checks.seconds("timeout", timeout)
        while not self._has_ended():
            try:
                return await self._read(max(0, deadline - time.monotonic()))
            except UnavailableError as error:
                if self._has_ended():
                    break
                if time.monotonic() >= deadline:
                    raise
                log.debug("the watch of cell %s broke: %s", self._cell_id, error)
            # A quiet stream cannot tell us that the outage is over, but a call can.
            await self._session.transport.sleep(RETRY_PAUSE_SECONDS)
            await self._session.persist(self._probe, deadline)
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

    async def _read(self, timeout: float) -> FrameResult:
        stream = self._stream = self._stream or self._session.open_watch(
            self._cell_id, self._next_frame, self._device_ids
        )
        if self._is_closed:  # By another thread, which had no stream to cancel yet.
            stream.cancel()
        try:
            result = await read_result(stream, timeout)
        except BaseException:
            self._drop_stream()
            raise
        self._next_frame = result.frame + 1
        return result

    def _drop_stream(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            stream.cancel()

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
