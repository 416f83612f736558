"""Runs learners written in Python as agents, under the same rules as noma-agent's."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noma import _checks
from noma._power_calls import PowerCalls
from noma._session import Session, is_another_cell, log
from noma.decisions import FrameResult, Outcome
from noma.errors import (
    DeadlineExceededError,
    FailedPreconditionError,
    NomaError,
    NotFoundError,
    OutOfRangeError,
    UnavailableError,
)
from noma.v1.cell_pb2 import Cell, DeviceConfig
from noma.watch import read_result

_REJOIN_PAUSE_SECONDS = 0.1
# The server may be down, the cell may be missing or created again, or results may have left the
# history. Joining the cell again recovers from each.
_RETRYABLE_ERRORS = (
    UnavailableError,
    DeadlineExceededError,
    NotFoundError,
    FailedPreconditionError,
    OutOfRangeError,
)


class Device(NamedTuple):
    """The device that a learner controls. `battery_j` is for a round, and inf if unlimited."""

    device_id: int
    frames_per_round: int
    power_levels: int
    battery_j: float


class PlayedFrame(NamedTuple):
    """A frame in which a device's choice applied. `frame_in_round` indexes the plan."""

    frame: int
    frame_in_round: int
    level: int
    nsd: int
    outcome: Outcome
    battery_j: float


class Learner(Protocol):
    """Chooses the powers of one device.

    In an NR cell it plans a round ahead: `plan` is called twice at the start, and `learn` gets the
    results of the plan before the last. Each PlayedFrame has the level that was played.
    """

    def plan(self) -> ArrayLike:
        """Returns a level for each frame of the next round, from 0 (silent) to power_levels.

        With a limited battery the levels may sum to power_levels; the server cuts any excess.
        """

    def learn(self, played: Sequence[PlayedFrame]) -> None:
        """Takes a round's results. It is not called for a round with no played frame."""


class _Round(NamedTuple):
    """A round that is planned and has not ended. `levels` and `played` are by device."""

    first_frame: int
    levels: NDArray[np.int64]
    played: list[list[PlayedFrame]]


class Agent:
    def __init__(
        self,
        calls: PowerCalls,
        session: Session,
        cell_id: str,
        device_ids: ArrayLike,
        make_learner: Callable[[Device], Learner],
        config: DeviceConfig | None,
        rounds: float,
    ) -> None:
        self._calls = calls
        self._session = session
        self._cell_id = _checks.cell_id(cell_id)
        self._ids: list[int] = _checks.device_ids(device_ids).tolist()
        if not self._ids:
            raise ValueError("device_ids is empty")
        self._make_learner = make_learner
        self._config = config
        self._rounds_left = rounds
        self._last_error: NomaError | None = None

        self._uid = ""
        self._learners: list[Learner] = []
        self._frames_per_round = 0
        self._power_levels = 0
        self._next_frame = 0  # The first frame whose result has not been received.
        self._rounds_to_plan = 1
        self._planned: list[_Round] = []  # Consecutive, from the round of _next_frame.

    async def run(self) -> None:
        while self._rounds_left > 0 and not self._session.is_closed:
            try:
                await self._join_and_play()
            except _RETRYABLE_ERRORS as error:
                if not self._session.is_closed and type(error) is not type(self._last_error):
                    log.warning("%s; trying again", error)
                self._last_error = error
                await self._session.transport.sleep(_REJOIN_PAUSE_SECONDS)

    async def _join_and_play(self) -> None:
        """Registers the devices, and plays until the last round or an error."""
        self._config = await self._calls.register_devices(self._cell_id, self._ids, self._config)
        cell = await self._session.get_cell(self._cell_id)
        # An NR cell's results come several frames late, when the next round has already begun.
        self._rounds_to_plan = 2 if cell.config.HasField("nr") else 1
        if self._learners:
            self._rejoin(cell)
        else:
            self._start(cell, self._config)
        self._uid = cell.uid
        if self._rounds_left <= 0:
            return
        self._plan_ahead()
        await self._send(self._planned)
        self._last_error = None
        stream = self._session.open_watch(self._cell_id, cell.uid, self._next_frame, self._ids)
        try:
            while self._rounds_left > 0:
                result = await read_result(stream)
                self._record(result)
                self._advance_to(result.frame + 1)
                if self._rounds_left > 0:
                    await self._send(self._plan_ahead())
        finally:
            stream.cancel()

    def _start(self, cell: Cell, config: DeviceConfig) -> None:
        self._frames_per_round = cell.config.frames_per_round
        self._power_levels = config.power_levels
        battery_j = config.battery_j if config.HasField("battery_j") else math.inf
        self._learners = [
            self._make_learner(
                Device(device, self._frames_per_round, self._power_levels, battery_j)
            )
            for device in self._ids
        ]
        self._next_frame = cell.first_unfinished_frame

    def _rejoin(self, cell: Cell) -> None:
        if cell.config.frames_per_round != self._frames_per_round:
            raise ValueError(
                f"cell {self._cell_id} now has rounds of {cell.config.frames_per_round} frames, "
                f"and what was learned is for {self._frames_per_round}"
            )
        now = cell.first_unfinished_frame
        if is_another_cell(self._uid, cell):
            log.warning("cell %s was created again; joining it at frame %d", self._cell_id, now)
            self._next_frame = now
            self._planned.clear()
        elif self._next_frame > now:
            log.warning("the cell went back from frame %d to %d", self._next_frame, now)
            self._next_frame = now
            self._planned.clear()
        elif self._next_frame < cell.resumable_from_frame:
            log.warning("the rewards of frames %d to %d are missed", self._next_frame, now - 1)
            self._advance_to(now)

    def _record(self, result: FrameResult) -> None:
        rounds_ahead, index = divmod(
            result.frame - self._planned[0].first_frame, self._frames_per_round
        )
        if rounds_ahead >= len(self._planned):
            return  # The RAN skipped into a round that we had not planned.
        planned = self._planned[rounds_ahead]
        levels = planned.levels[:, index].tolist()
        for device, level, played in zip(self._ids, levels, planned.played, strict=True):
            own = result.devices.get(device)
            if own is not None and own.choice_applied:
                played.append(
                    PlayedFrame(result.frame, index, level, result.nsd, own.outcome, own.battery_j)
                )

    def _advance_to(self, frame: int) -> None:
        """Learns from the rounds that end before `frame`."""
        self._next_frame = frame
        while (
            self._rounds_left > 0
            and self._planned
            and self._planned[0].first_frame + self._frames_per_round <= frame
        ):
            ended = self._planned.pop(0)
            for learner, played in zip(self._learners, ended.played, strict=True):
                if played:
                    learner.learn(played)
            self._rounds_left -= any(ended.played)

    def _plan_ahead(self) -> list[_Round]:
        """Plans the rounds that are due, and returns them."""
        current_round = self._next_frame // self._frames_per_round
        due = [
            self._plan((current_round + ahead) * self._frames_per_round)
            for ahead in range(len(self._planned), self._rounds_to_plan)
        ]
        self._planned += due
        return due

    def _plan(self, first_frame: int) -> _Round:
        plan = np.empty((len(self._ids), self._frames_per_round), np.int64)
        for row, (device, learner) in enumerate(zip(self._ids, self._learners, strict=True)):
            name = f"device {device}'s plan"
            levels = _checks.integers(name, learner.plan(), 0, self._power_levels)
            if levels.shape != (self._frames_per_round,):
                raise ValueError(
                    f"{name} has the shape {levels.shape}; "
                    f"a round has {self._frames_per_round} frames"
                )
            plan[row] = levels
        return _Round(first_frame, plan, [[] for _ in self._ids])

    async def _send(self, rounds: list[_Round]) -> None:
        for each in rounds:
            await self._calls.choose_powers(self._cell_id, each.first_frame, self._ids, each.levels)
