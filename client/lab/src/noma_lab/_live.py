"""An environment's observations and actions, on a cell of a running noma-server."""

from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike

from noma_lab import _native
from noma_lab._environment import Observation, UplinkEnv, cell_values

if TYPE_CHECKING:
    import noma


class LiveCell:
    """Deploys what was trained in `env`. It needs the package `noma`, and a RAN on the cell.

    `devices` are the live ids of the environment's devices, in order; by default they are the same.
    For power levels it becomes their agent, with the environment's battery and levels.
    """

    def __init__(
        self,
        env: gymnasium.Env[Any, Any],
        client: "noma.Client",
        cell_id: str,
        devices: ArrayLike | None = None,
    ) -> None:
        import noma

        if not isinstance(env.unwrapped, UplinkEnv):
            raise TypeError(f"env is {env}, not a single noma/Uplink-v0")
        self._env = env.unwrapped
        self._client = client
        self._cell_id = cell_id
        self._devices = np.asarray(self._env.devices if devices is None else devices, np.uint64)
        if self._devices.shape != self._env.devices.shape:
            raise ValueError(
                f"devices has the shape {self._devices.shape}, not {self._env.devices.shape}"
            )
        device_config = client.get_cell(cell_id).config.device_defaults
        if self._env.action == "power_levels":
            names = ("battery_j", "max_power_dbm", "power_levels")
            fields: dict[str, Any] = {name: self._env.settings[name] for name in names}
            device_config = client.register_devices(
                cell_id, self._devices, noma.DeviceConfig(**fields)
            )
        self._battery_j = device_config.battery_j
        self._delivered = np.zeros(len(self._devices), np.int64)
        self.observe()  # The first observation then counts only what is delivered from now on.

    def observe(self) -> Observation:
        """As the environment's. Call it once a frame, since deliveries count from the last call."""
        stories = self._client.list_devices(self._cell_id, self._devices)
        story_of = {story.device_id: story for story in stories}
        unreported = np.array([-_native.MAX_ABS_SNR_DB, 0, 0, 1], np.float32)
        rows = np.tile(unreported, (len(self._devices), 1))
        for index, device in enumerate(self._devices.tolist()):
            if (story := story_of.get(device)) is None:
                continue
            if story.snr_db is not None:
                rows[index, 0] = story.snr_db
            rows[index, 1] = story.offered - story.delivered - story.lost
            rows[index, 2] = max(story.delivered - self._delivered[index], 0)
            if story.battery_j is not None and self._battery_j:
                rows[index, 3] = story.battery_j / self._battery_j
            self._delivered[index] = story.delivered
        return rows

    def act(self, action: ArrayLike) -> None:
        """Weights hold until the next action. Levels do too, but for one round at most."""
        import noma

        values = cell_values(self._env, action)
        if self._env.action == "weights":
            weights = noma.NrDeviceSettings(self._devices, weights=values)
            self._client.update_devices(self._cell_id, weights)
            return
        if (values % 1 != 0).any():
            raise ValueError(f"a power level is {values[values % 1 != 0][0]}, not a whole number")
        cell = self._client.get_cell(self._cell_id)
        levels = np.repeat(values.astype(int)[:, np.newaxis], cell.config.frames_per_round, axis=1)
        self._client.choose_powers(self._cell_id, cell.next_frame, self._devices, levels)

    def __repr__(self) -> str:
        return f"<LiveCell {self._cell_id}: {self._env.action} of {len(self._devices)} devices>"
