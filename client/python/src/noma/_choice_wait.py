"""A driver's wait for the agents' choices."""

import time
from collections.abc import Awaitable, Callable

import grpc

from noma import _checks
from noma._session import Session
from noma.errors import error_for
from noma.v1.scheduler_pb2 import AwaitChoicesRequest, AwaitChoicesResponse

# A long wait is split into calls of this length, so that a driver can check for a restart.
WAIT_SLICE_SECONDS = 0.25


class ChoiceWait:
    def __init__(
        self, session: Session, cell_id: str, frame: int, min_devices: int, timeout: float
    ) -> None:
        self._session = session
        self._cell_id = cell_id
        self._frame = _checks.integer("frame", frame, 0, _checks.MAX_FRAME)
        self._min_devices = _checks.integer("min_devices", min_devices, 0, _checks.MAX_INT32)
        self._timeout = _checks.seconds("timeout", timeout)

    async def run(self, between_slices: Callable[[], Awaitable[object]] | None = None) -> None:
        """Retries during an outage, and raises DeadlineExceededError after the timeout."""
        deadline = time.monotonic() + self._timeout
        while not (state := await self._session.retry(lambda: self._poll(deadline))).ready:
            if time.monotonic() >= deadline:
                raise error_for(
                    grpc.StatusCode.DEADLINE_EXCEEDED,
                    f"after {self._timeout} s, {state.registered_devices} of {self._min_devices} "
                    f"devices are registered in cell {self._cell_id} and "
                    f"{state.undecided_devices} of them have not chosen for frame {self._frame}",
                )
            if between_slices is not None:
                await self._session.retry(between_slices)

    async def repeat(self) -> None:
        """Waits again before a resend. Raises during an outage, and returns after the timeout."""
        deadline = time.monotonic() + self._timeout
        while not (await self._poll(deadline)).ready and time.monotonic() < deadline:
            pass

    async def _poll(self, deadline: float) -> AwaitChoicesResponse:
        seconds = min(deadline - time.monotonic(), WAIT_SLICE_SECONDS, self._session.timeout / 2)
        request = AwaitChoicesRequest(
            cell_id=self._cell_id,
            frame=self._frame,
            min_devices=self._min_devices,
            timeout_seconds=max(0, seconds),
        )
        return await self._session.call_once(
            "AwaitChoices", self._cell_id, request, AwaitChoicesResponse
        )
