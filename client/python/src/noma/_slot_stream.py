"""A driver's stream of reports and decisions, which opens when it is first needed."""

from noma._session import Session
from noma._transport import Stream

# After an exception the server may be unresponsive, so a driver waits only briefly for it.
RELEASE_AFTER_ERROR_SECONDS = 0.25


class SlotStream:
    def __init__(self, session: Session, method: str, cell_id: str) -> None:
        self._session = session
        self._method = method
        self._cell_id = cell_id
        self._stream: Stream | None = None

    @property
    def is_open(self) -> bool:
        return self._stream is not None

    async def exchange(self, report: bytes, cell_uid: str) -> bytes:
        """Returns the decision. After an exception the stream is closed."""
        if self._stream is None:
            self._stream = self._session.open_slots(self._method, self._cell_id, cell_uid)
        try:
            return await self._stream.read(self._session.timeout, report)
        except BaseException:
            self.drop()
            raise

    async def release(self, timeout: float) -> None:
        """Closes the stream, and waits until the cell is free for the next driver."""
        try:
            if self._stream is not None and not self._session.is_closed:
                await self._stream.finish(timeout)
        finally:
            self.drop()

    def drop(self) -> None:
        if self._stream is not None:
            self._stream.cancel()
            self._stream = None
