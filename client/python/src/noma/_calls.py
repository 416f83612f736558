"""The calls of the service, written once for both clients."""

import math
from collections.abc import Callable, Iterable

import grpc
from google.protobuf.field_mask_pb2 import FieldMask
from numpy.typing import ArrayLike

from noma import _checks
from noma._batches import batches
from noma._diagnosis_calls import DiagnosisCalls
from noma._history import read_history
from noma._power_calls import PowerCalls
from noma._repeats import send_report
from noma._session import Session
from noma.agent import Agent, Device, Learner
from noma.decisions import Decision, FrameResult
from noma.driver import encode_report
from noma.errors import (
    AlreadyExistsError,
    InvalidArgumentError,
    NotFoundError,
    UnimplementedError,
    error_for,
)
from noma.nr._support import check_server_has_nr, no_nr_error, reject_paper_cell
from noma.nr.reports import NrDeviceSettings
from noma.reports import SlotReport
from noma.v1 import scheduler_pb2 as api
from noma.v1.cell_pb2 import Cell, CellConfig, DeviceConfig
from noma.v1.slot_pb2 import SlotDecision
from noma.v1.snapshot_pb2 import CellSnapshot
from noma.watch import AsyncWatch


class Calls(PowerCalls, DiagnosisCalls):
    """The calls as coroutines, which suspend or block as the session's transport does."""

    def __init__(self, session: Session) -> None:
        self._session = session

    async def create_cell(self, cell_id: str, config: CellConfig | None = None) -> Cell:
        """Creates a cell, or returns the existing one if it has the same configuration.

        A `config` with `nr` makes an NR cell, or raises UnimplementedError on an old server.
        """
        request = api.CreateCellRequest(cell_id=cell_id, config=config)
        wants_nr = request.config.HasField("nr")
        try:
            response = await self._session.call(
                "CreateCell", cell_id, request, api.CreateCellResponse
            )
        except (InvalidArgumentError, AlreadyExistsError):
            if wants_nr:  # An old server's error would be about the policy, not its age.
                await check_server_has_nr(self._session, cell_id)
            raise
        if wants_nr and not response.cell.config.HasField("nr"):
            await reject_paper_cell(self._session, cell_id, was_created=response.created)
        return response.cell

    async def get_cell(self, cell_id: str) -> Cell:
        return await self._session.get_cell(cell_id)

    async def list_cells(self) -> list[Cell]:
        request = api.ListCellsRequest()
        return list(
            (await self._session.call("ListCells", None, request, api.ListCellsResponse)).cells
        )

    async def update_cell(
        self, cell_id: str, config: CellConfig | None = None, *, mask: Iterable[str] = ()
    ) -> Cell:
        """From the next frame on, changes the fields that `config` has.

        With a `mask`, exactly the fields named change, and those that `config` lacks return to
        their defaults.
        """
        paths = [mask] if isinstance(mask, str) else mask
        request = api.UpdateCellRequest(
            cell_id=cell_id, config=config, update_mask=FieldMask(paths=paths)
        )
        # An old server would apply the other fields, and silently ignore `nr`.
        wants_nr = request.config.HasField("nr")
        if wants_nr and not (await self.get_cell(cell_id)).config.HasField("nr"):
            await check_server_has_nr(self._session, cell_id)
            raise error_for(
                grpc.StatusCode.FAILED_PRECONDITION,
                f"cell {cell_id} is the paper's cell, and keeps its kind; create a new one with nr",
            )
        return (
            await self._session.call("UpdateCell", cell_id, request, api.UpdateCellResponse)
        ).cell

    async def delete_cell(self, cell_id: str, *, missing_ok: bool = False) -> None:
        """Ends the cell's streams, and drops its history."""
        request = api.DeleteCellRequest(cell_id=cell_id)
        try:
            await self._session.call("DeleteCell", cell_id, request, api.DeleteCellResponse)
        except NotFoundError:
            if not missing_ok:
                raise
        self._session.last_reports.pop(cell_id, None)

    async def export_cell(self, cell_id: str) -> CellSnapshot:
        """The cell as of its last finished frame. `SerializeToString` gives bytes to save."""
        request = api.ExportCellRequest(cell_id=cell_id)
        response = await self._session.call("ExportCell", cell_id, request, api.ExportCellResponse)
        return response.snapshot

    async def import_cell(self, cell_id: str, snapshot: CellSnapshot) -> Cell:
        """Makes a cell from an exported one. The id must be free."""
        request = api.ImportCellRequest(cell_id=cell_id, snapshot=snapshot)
        return (
            await self._session.call("ImportCell", cell_id, request, api.ImportCellResponse)
        ).cell

    async def schedule_slot(self, cell_id: str, report: SlotReport) -> Decision:
        """One slot as a single call. Unlike a driver, it resends no reports after a restart."""
        request = encode_report(report, cell_id)

        async def attempt() -> Decision:
            return Decision.from_proto(
                await self._session.call_once("ScheduleSlot", cell_id, request, SlotDecision)
            )

        time = (report.frame, report.slot)
        return await send_report(self._session, cell_id, time, request, attempt)

    async def remove_devices(self, cell_id: str, device_ids: ArrayLike) -> int:
        """Removes devices from the cell. Returns how many of them were in it."""
        ids = _checks.device_ids(device_ids).tolist()
        request = api.RemoveDevicesRequest(cell_id=cell_id, device_ids=ids)
        response = await self._session.call(
            "RemoveDevices", cell_id, request, api.RemoveDevicesResponse
        )
        return response.removed_devices

    async def update_devices(self, cell_id: str, settings: NrDeviceSettings) -> None:
        """Sets delay budgets, weights and powers in an NR cell, from the next slot on.

        It sends 500 devices at a time. If one call is refused, those before it stay applied.
        """
        for batch in batches(len(_checks.instance("settings", settings, NrDeviceSettings))):
            request = api.UpdateDevicesRequest(cell_id=cell_id, settings=settings.to_proto(batch))
            try:
                await self._session.call(
                    "UpdateDevices", cell_id, request, api.UpdateDevicesResponse
                )
            except UnimplementedError:
                raise no_nr_error(self._session) from None

    async def watch(
        self, cell_id: str, from_frame: int | None = None, device_ids: ArrayLike = ()
    ) -> AsyncWatch:
        """Follows frame results from `from_frame`, or else from the frame in progress.

        Each result's `devices` has those of `device_ids` that the cell knows. For a frame that
        ended before this call, it may have only those with an agent or a limited battery. A missing
        device gives a MissingDevicesWarning.
        """
        ids = _checks.device_ids(device_ids).tolist()
        from_frame = _checks.from_frame(from_frame)
        cell = await self.get_cell(cell_id)
        start = cell.first_unfinished_frame if from_frame is None else from_frame
        watch = AsyncWatch(self._session, cell_id, cell.uid, start, ids)
        if ids:  # The server keeps a device's results only while a stream names it.
            await watch._open_now(skip_ended_frames=from_frame is None)
        return watch

    async def history(
        self, cell_id: str, from_frame: int | None = None, device_ids: ArrayLike = ()
    ) -> list[FrameResult]:
        """The stored results from `from_frame`, or else from the oldest, up to now.

        Unlike a watch, it does not wait for frames to end. `device_ids` is as for `watch`.
        """
        ids = _checks.device_ids(device_ids).tolist()
        return await read_history(self._session, cell_id, _checks.from_frame(from_frame), ids)

    async def run_agent(
        self,
        cell_id: str,
        device_ids: ArrayLike,
        make_learner: Callable[[Device], Learner],
        *,
        config: DeviceConfig | None = None,
        rounds: int | None = None,
    ) -> None:
        """Gives each device a learner, and plays `rounds` rounds or until the client is closed.

        Like noma-agent, it retries without limit while the server or the cell is missing.
        """
        limit = (
            math.inf if rounds is None else _checks.integer("rounds", rounds, 1, _checks.MAX_FRAME)
        )
        await Agent(self, self._session, cell_id, device_ids, make_learner, config, limit).run()
