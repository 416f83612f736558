"""A connection with its metadata, deadlines and retries."""

import logging
import math
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import TypeVar

from google.protobuf.message import Message

from noma import _checks
from noma._transport import Metadata, Stream, Transport, closed_error
from noma.errors import AbortedError, UnavailableError, error_for
from noma.v1 import cell_pb2, scheduler_pb2

Result = TypeVar("Result")
Response = TypeVar("Response", bound=Message)

RETRY_PAUSE_SECONDS = 0.05

log = logging.getLogger("noma")


def is_another_cell(known_uid: str, cell: cell_pb2.Cell) -> bool:
    """False if `known_uid` is empty: release 1.0 has no uids, and an upgrade adds them."""
    return known_uid not in ("", cell.uid)


@dataclass(repr=False)  # It holds the token.
class Session:
    address: str
    transport: Transport
    token_metadata: Metadata
    timeout: float
    connect_seconds: float
    reconnect_seconds: float
    has_connected: bool = False
    is_closed: bool = False
    # By cell: the (frame, slot) and the bytes of the last report that may have been applied.
    last_reports: dict[str, tuple[tuple[int, int], bytes]] = field(default_factory=dict)

    async def call_once(
        self,
        method: str,
        cell_id: str | None,
        request: Message | bytes,
        response: type[Response],
        timeout: float = math.inf,
    ) -> Response:
        if not isinstance(request, bytes):
            request = request.SerializeToString()
        timeout = min(timeout, self.timeout)
        answer = await self.transport.call(method, request, self._metadata(cell_id), timeout)
        self.has_connected = True
        return response.FromString(answer)

    async def call(
        self, method: str, cell_id: str | None, request: Message | bytes, response: type[Response]
    ) -> Response:
        return await self.retry(lambda: self.call_once(method, cell_id, request, response))

    async def get_cell_once(self, cell_id: str, timeout: float = math.inf) -> cell_pb2.Cell:
        request = scheduler_pb2.GetCellRequest(cell_id=_checks.cell_id(cell_id))
        return (
            await self.call_once(
                "GetCell", cell_id, request, scheduler_pb2.GetCellResponse, timeout
            )
        ).cell

    async def get_cell(self, cell_id: str) -> cell_pb2.Cell:
        return await self.retry(lambda: self.get_cell_once(cell_id))

    def open_slots(self, method: str, cell_id: str, uid: str) -> Stream:
        """The stream fails with NOT_FOUND if the cell's uid is not `uid`, unless that is empty."""
        return self.transport.open(method, None, self._metadata(cell_id, uid))

    def open_watch(self, cell_id: str, uid: str, from_frame: int, device_ids: list[int]) -> Stream:
        request = scheduler_pb2.WatchFramesRequest(
            cell_id=cell_id, from_frame=from_frame, device_ids=device_ids
        )
        return self.transport.open(
            "WatchFrames", request.SerializeToString(), self._metadata(cell_id, uid)
        )

    async def retry(
        self, attempt: Callable[[], Awaitable[Result]], deadline: float = math.inf
    ) -> Result:
        """Retries `attempt` during an outage, but not past `deadline` on the monotonic clock."""
        give_up_at = None
        while True:
            try:
                return await attempt()
            except (UnavailableError, AbortedError) as error:
                # After an outage, the server may still count our broken stream as the driver.
                if self.is_closed or (isinstance(error, AbortedError) and give_up_at is None):
                    raise
                if give_up_at is None:
                    # At the start, a wrong address is likelier than a restart.
                    seconds = self.reconnect_seconds if self.has_connected else self.connect_seconds
                    give_up_at = min(deadline, time.monotonic() + seconds)
                    if self.has_connected:
                        log.warning("%s: %s; reconnecting", self.address, error)
                if time.monotonic() >= give_up_at:
                    raise error_for(error.code, f"{self.address}: {error}") from None
            await self.transport.sleep(RETRY_PAUSE_SECONDS)

    async def close(self) -> None:
        self.is_closed = True
        await self.transport.close()

    def _metadata(self, cell_id: str | None, uid: str = "") -> Metadata:
        if self.is_closed:
            raise closed_error()
        if cell_id is None:
            return self.token_metadata
        required_uid = [("x-cell-uid", uid)] if uid else []
        return (("x-cell-id", _checks.cell_id(cell_id)), *required_uid, *self.token_metadata)
