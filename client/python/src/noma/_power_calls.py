"""The calls with which an agent registers devices and chooses their powers."""

from numpy.typing import ArrayLike

from noma import _checks
from noma._batches import batches
from noma._session import Session
from noma.v1 import scheduler_pb2 as api
from noma.v1.cell_pb2 import DeviceConfig

_MAX_LEVEL = 254


class PowerCalls:
    _session: Session

    async def register_devices(
        self, cell_id: str, device_ids: ArrayLike, config: DeviceConfig | None = None
    ) -> DeviceConfig:
        """Makes the caller the devices' agent. Returns `config` with the defaults filled in."""
        ids = _checks.device_ids(device_ids)
        config = config or DeviceConfig()
        for batch in batches(len(ids)):
            request = api.RegisterDevicesRequest(
                cell_id=cell_id, device_ids=ids[batch].tolist(), config=config
            )
            response = await self._session.call(
                "RegisterDevices", cell_id, request, api.RegisterDevicesResponse
            )
            config = response.config
        return config

    async def choose_powers(
        self, cell_id: str, first_frame: int, device_ids: ArrayLike, levels: ArrayLike
    ) -> int:
        """Sends `levels`, of the shape (devices, frames). Returns how many frames were late."""
        first_frame = _checks.integer("first_frame", first_frame, 0, _checks.MAX_FRAME)
        ids = _checks.device_ids(device_ids)
        plan = _checks.integers("levels", levels, 0, _MAX_LEVEL)
        if plan.ndim != 2 or len(plan) != len(ids) or plan.shape[1] == 0:
            raise ValueError(
                f"levels has the shape {plan.shape}; it must have ({len(ids)}, frames)"
            )
        for batch in batches(len(ids)):
            request = api.ChoosePowersRequest(
                cell_id=cell_id,
                first_frame=first_frame,
                frame_count=plan.shape[1],
                device_ids=ids[batch].tolist(),
                levels=plan[batch].ravel().tolist(),
            )
            response = await self._session.call(
                "ChoosePowers", cell_id, request, api.ChoosePowersResponse
            )
        return response.late_frames
