"""Sends an NR cell's slot reports, and reconnects after the server restarts.

The slots that passed during an outage cannot be scheduled any more, so the driver keeps no reports.
It sends the current one on a new stream and sets `reconnected`, so that the RAN reports its buffer
levels again.
"""

from noma import _checks
from noma._choice_wait import ChoiceWait
from noma._repeats import send_report
from noma._session import Session, is_another_cell, log
from noma._slot_stream import RELEASE_AFTER_ERROR_SECONDS, SlotStream
from noma.errors import (
    DeadlineExceededError,
    FailedPreconditionError,
    UnavailableError,
    UnimplementedError,
)
from noma.nr._support import no_nr_error
from noma.nr.decisions import NrDecision
from noma.nr.reports import NrSlotReport
from noma.v1 import nr_pb2


class AsyncNrDriver:
    """Drives one NR cell, from `AsyncClient.drive_nr`. Use it from one task at a time."""

    def __init__(self, session: Session, cell_id: str) -> None:
        self._session = session
        self._cell_id = _checks.cell_id(cell_id)
        self._stream = SlotStream(session, "ScheduleNrSlots", cell_id)
        self._uid = ""
        self._last_accepted: tuple[int, int] | None = None
        self._had_outage = False  # Since the last accepted report.

    async def schedule(self, report: NrSlotReport) -> NrDecision:
        """Returns the slot's decision. A refused report changes nothing, and the driver goes on."""
        encoded = _checks.instance("report", report, NrSlotReport).encode(self._cell_id)
        time = (report.frame, report.slot)
        return await send_report(
            self._session, self._cell_id, time, encoded, lambda: self._attempt(report, encoded)
        )

    async def await_choices(self, frame: int, min_devices: int = 0, timeout: float = 30) -> None:
        """Waits until at least `min_devices` have an agent, and each has chosen for the frame.

        A frame begins when its first slot is decided, so a simulator calls this a grant lead
        before it reports the frame. It raises a TimeoutError if they have not chosen in time.
        """
        await ChoiceWait(self._session, self._cell_id, frame, min_devices, timeout).run()

    async def close(self) -> None:
        """Frees the cell for the next driver."""
        await self._stream.release(self._session.timeout)

    async def __aenter__(self) -> "AsyncNrDriver":
        return self

    async def __aexit__(self, error_type: object, *_: object) -> None:
        timeout = self._session.timeout if error_type is None else RELEASE_AFTER_ERROR_SECONDS
        await self._stream.release(timeout)

    def __repr__(self) -> str:
        return f"<AsyncNrDriver cell={self._cell_id!r}>"

    async def _attempt(self, report: NrSlotReport, encoded: bytes) -> NrDecision:
        # A restart cannot be detected while no stream is open, so any new stream counts.
        reconnected = self._last_accepted is not None and not self._stream.is_open
        try:
            if not self._stream.is_open:
                await self._identify_cell()
            answer = await self._stream.exchange(encoded, self._uid)
        except (UnavailableError, DeadlineExceededError):
            self._had_outage = True
            raise
        except UnimplementedError:
            raise no_nr_error(self._session) from None
        except FailedPreconditionError:
            if self._had_outage and (decision := await self._skip_if_frame_ended(report)):
                return decision
            raise
        self._last_accepted = (report.frame, report.slot)
        self._had_outage = False
        return NrDecision(nr_pb2.NrSlotDecision.FromString(answer), reconnected)

    async def _identify_cell(self) -> None:
        cell = await self._session.get_cell_once(self._cell_id)
        if is_another_cell(self._uid, cell):
            log.warning("cell %s was created again", self._cell_id)
            self._had_outage = False  # The outage did not end the new cell's frames.
        self._uid = cell.uid

    async def _skip_if_frame_ended(self, report: NrSlotReport) -> NrDecision | None:
        """An empty decision, if the report came in order and a restart has ended its frame."""
        cell = await self._session.get_cell_once(self._cell_id)
        latest = max(self._last_accepted or (0, 0), (cell.last_report.frame, cell.last_report.slot))
        is_in_order = (report.frame, report.slot) >= latest
        if not (
            cell.config.HasField("nr")
            and is_in_order
            and report.frame < cell.first_unfinished_frame
        ):
            return None
        log.info("cell %s has ended frame %d; slot skipped", self._cell_id, report.frame)
        frames_ahead, slot = divmod(
            report.slot + cell.config.grant_lead_slots, cell.config.slots_per_frame
        )
        empty = nr_pb2.NrSlotDecision(frame=report.frame + frames_ahead, slot=slot)
        return NrDecision(empty, reconnected=True)
