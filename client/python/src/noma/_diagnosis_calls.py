"""The calls that return a cell's device statistics and its recent decisions."""

from typing import Literal

import grpc
from google.protobuf.message import Message
from numpy.typing import ArrayLike

from noma import _checks
from noma._batches import batches
from noma._session import Response, Session
from noma.errors import UnimplementedError, error_for
from noma.stories import DeviceStory, PastDecision, reason_name
from noma.v1 import scheduler_pb2 as api

_PAGE_SIZE = 5000  # The server's limit on a page, and on the device ids in a request.


class DiagnosisCalls:
    _session: Session

    async def list_devices(
        self,
        cell_id: str,
        device_ids: ArrayLike | None = None,
        *,
        order: Literal["id", "loss"] = "id",
        limit: int | None = None,
    ) -> list[DeviceStory]:
        """The stories of all devices, or of those among `device_ids` that the cell knows.

        The order "loss" puts the most lost packets first. `limit` is the most to return.
        """
        if order not in ("id", "loss"):
            raise ValueError(f"order is {order!r}; it must be 'id' or 'loss'")
        if limit is not None:
            limit = _checks.integer("limit", limit, 1, _checks.MAX_INT32)
        ids = [] if device_ids is None else _checks.device_ids(device_ids).tolist()
        if device_ids is not None and not ids:  # To the server, no ids means all devices.
            await self._session.get_cell(cell_id)
            return []
        stories = []
        for batch in batches(len(ids), _PAGE_SIZE):
            stories += await self._read_pages(cell_id, ids[batch], order == "loss", limit)
        stories.sort(key=lambda story: (-story.lost if order == "loss" else 0, story.device_id))
        return stories[:limit]

    async def explain_device(self, cell_id: str, device_id: int | str) -> DeviceStory:
        """One device's story. Print it for a sentence or two on its losses and what to change."""
        device_id = _checks.device_id("device_id", device_id)
        stories = await self.list_devices(cell_id, [device_id])
        if not stories:
            raise error_for(
                grpc.StatusCode.NOT_FOUND,
                f"cell {cell_id} has no device {device_id} ({device_id:#x}); "
                "list_devices gives those that it knows",
            )
        return stories[0]

    async def count_losses(self, cell_id: str) -> dict[str, int]:
        """The whole cell's lost packets by reason, with the commonest first."""
        request = api.ListDevicesRequest(cell_id=cell_id, page_size=1)
        page = await self._call("ListDevices", cell_id, request, api.ListDevicesResponse)
        losses: dict[str, int] = {}
        for count in page.cell_losses:
            name = reason_name(count.reason)
            losses[name] = losses.get(name, 0) + count.packets
        return losses

    async def list_decisions(self, cell_id: str, *, limit: int = 100) -> list[PastDecision]:
        """The cell's last decisions, oldest first. It keeps 256."""
        limit = _checks.integer("limit", limit, 1, _checks.MAX_INT32)
        request = api.ListDecisionsRequest(cell_id=cell_id, limit=limit)
        response = await self._call("ListDecisions", cell_id, request, api.ListDecisionsResponse)
        return [PastDecision.from_proto(decision) for decision in response.decisions]

    async def _read_pages(
        self, cell_id: str, ids: list[int], is_by_loss: bool, limit: int | None
    ) -> list[DeviceStory]:
        """Returns at least the first `limit` devices, in any order."""
        # Pages by loss can miss a device in a running cell, so more than one page is read by id.
        if is_by_loss and (limit is None or limit > _PAGE_SIZE):
            is_by_loss, limit = False, None
        request = api.ListDevicesRequest(
            cell_id=cell_id,
            order=api.DEVICE_ORDER_LOSS if is_by_loss else api.DEVICE_ORDER_ID,
            page_size=min(limit or _PAGE_SIZE, _PAGE_SIZE),
            device_ids=ids,
        )
        stories: list[DeviceStory] = []
        while True:
            page = await self._call("ListDevices", cell_id, request, api.ListDevicesResponse)
            stories += map(DeviceStory.from_proto, page.devices)
            if not page.next_page_token or (limit is not None and len(stories) >= limit):
                return stories
            request.page_token = page.next_page_token

    async def _call(
        self, method: str, cell_id: str, request: Message, response: type[Response]
    ) -> Response:
        try:
            return await self._session.call(method, cell_id, request, response)
        except UnimplementedError as error:
            raise error_for(
                error.code,
                f"the server at {self._session.address} is too old to list devices and decisions; "
                "upgrade it",
            ) from None
