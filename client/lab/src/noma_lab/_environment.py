"""The Gymnasium environment noma/Uplink-v0."""

from typing import Any, Literal, TypeAlias

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.utils import EzPickle
from numpy.typing import ArrayLike, NDArray

from noma_lab import _native
from noma_lab._data import Data, Log, prepare
from noma_lab._experiment import CellKind, open_experiment, values_of
from noma_lab._keywords import Value, errors_with_keywords
from noma_lab._runs import run

Observation: TypeAlias = NDArray[np.float32]

_MIN_WEIGHT = 0.001  # The least that a cell takes.
# Weights matter only where devices compete, so the default cell is overloaded.
_NR_SCENARIO: dict[str, Value] = {"devices": 100, "prbs": 12, "load": 3}


class UplinkEnv(gymnasium.Env[Observation, NDArray[Any]], EzPickle):
    """One cell, a frame for each step. An episode is truncated when its data ends.

    The observation has a row for each of `devices`: its last SNR in dB (-200 before the first), its
    waiting packets, its packets delivered in the last step, and the share of its battery that is
    left. `info` has the frame's `nsd`, and its `delivered` and `lost` packets. A copy or a pickle
    has the same settings and no episode.

    Args:
        data, cell, **settings: As for `run`. A generated NR cell has 100 devices, 12 PRBs and a
            load of 3 by default.
        action: "weights" takes a weight from 0 to 1 for each device, in an NR cell. "power_levels"
            takes a level from 0 (silent) to the setting `power_levels`, in either kind of cell.
        policy: The built-in policy that turns the action into grants.
        reward: The packets "delivered" in the step, or its "nsd", over the number of devices.
    """

    def __init__(
        self,
        data: Data = None,
        *,
        cell: CellKind | None = None,
        action: Literal["weights", "power_levels"] = "weights",
        policy: str = "bms",
        reward: Literal["delivered", "nsd"] = "delivered",
        render_mode: None = None,
        **settings: Value,
    ) -> None:
        EzPickle.__init__(
            self, data, cell=cell, action=action, policy=policy, reward=reward, **settings
        )
        if action not in ("weights", "power_levels"):
            raise ValueError(f"action is {action!r}; it must be 'weights' or 'power_levels'")
        if reward not in ("delivered", "nsd"):
            raise ValueError(f"reward is {reward!r}; it must be 'delivered' or 'nsd'")
        if render_mode is not None:
            raise ValueError(f"render_mode is {render_mode!r}; this environment draws nothing")
        if "seed" in settings:
            raise TypeError("give the seed to reset()")
        if data is None and cell != "paper":
            settings = _NR_SCENARIO | settings
        prepared = prepare(data)
        self._experiment = open_experiment(prepared, cell, settings)
        if action == "weights" and not self._experiment.is_nr:
            raise ValueError("the paper's cell has no weights; give action='power_levels'")
        if policy not in (online := self._experiment.online_policies()):
            raise ValueError(f"policy is {policy!r}; this environment takes {', '.join(online)}")
        if isinstance(prepared, str | Log):  # A run warns of what had to be guessed about a file.
            one_frame: dict[str, Any] = settings | {"frames": 1}
            run(prepared, policy, cell=cell, grants=False, **one_frame)
        with errors_with_keywords():
            self.devices = self._experiment.devices()
        self.action = action
        self.policy = policy
        self.settings = values_of(self._experiment)
        self._reward = reward
        self._episode: _native.Episode | None = None

        count = len(self.devices)
        most = np.finfo(np.float32).max
        low = np.array([-_native.MAX_ABS_SNR_DB, 0, 0, 0], np.float32)
        high = np.array([_native.MAX_ABS_SNR_DB, most, most, 1], np.float32)
        self.observation_space = spaces.Box(np.tile(low, (count, 1)), np.tile(high, (count, 1)))
        if action == "weights":
            self.action_space = spaces.Box(0, 1, (count,))
        else:
            top_level = self.settings["power_levels"]
            self.action_space = spaces.MultiDiscrete(np.full(count, top_level) + 1)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Starts a new cell, which knows no SNR yet."""
        if options:
            raise ValueError(f"options is {options!r}; give settings when you make the environment")
        super().reset(seed=seed)
        run_index = int(self.np_random.integers(2**32))
        with errors_with_keywords():
            self._episode = _native.Episode(
                self._experiment, run_index, self.policy, self.action == "weights", self.devices
            )
        return self._episode.observe(), {}

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        nsd, delivered, lost, is_last = self._episode.step(cell_values(self, action))
        info = {"nsd": nsd, "delivered": delivered, "lost": lost}
        return self._episode.observe(), info[self._reward] / len(self.devices), False, is_last, info


def cell_values(env: UplinkEnv, action: ArrayLike) -> NDArray[np.float64]:
    """The weights or levels that a cell gets for `action`."""
    values = np.asarray(action, dtype=np.float64)
    if values.shape != env.devices.shape:
        raise ValueError(f"the action has the shape {values.shape}, not {env.devices.shape}")
    return values.clip(_MIN_WEIGHT, 1) if env.action == "weights" else values
