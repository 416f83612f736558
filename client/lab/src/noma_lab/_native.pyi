import enum
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Columns: TypeAlias = dict[str, Any]

version: str
MAX_ABS_SNR_DB: float

class IllegalDecisionError(ValueError): ...

class Grouping(enum.Enum):
    ALONE = 0
    OWN_POWERS = 1
    SET_POWERS = 2

class Experiment:
    # A tuple is a log's paths, SNR columns, filters and missing values. Bytes are a path.
    def __init__(
        self,
        data: NDArray[np.float32] | tuple[list[bytes], ...] | bytes | None,
        is_nr: bool | None,
        settings: dict[str, str],
        /,
    ) -> None: ...
    @property
    def is_nr(self) -> bool: ...
    # The name, the value and the help of each.
    def settings(self) -> list[tuple[str, str, str]]: ...
    def online_policies(self) -> list[str]: ...
    def check_policy(self, name: str, /) -> None: ...
    def devices(self) -> NDArray[np.uint64]: ...
    # Returns the run's scalars, the devices, the grants, warnings and assumptions.
    def run(
        self,
        policy: str | Callable[[_Columns], object],
        grouping: Grouping | None,
        run: int,
        keeps_grants: bool,
        /,
    ) -> tuple[_Columns, _Columns, _Columns, list[str], list[str]]: ...

class Episode:
    def __init__(
        self,
        experiment: Experiment,
        run: int,
        policy: str,
        sets_weights: bool,
        devices: NDArray[np.uint64],
        /,
    ) -> None: ...
    # Returns the NSD, the packets delivered and lost, and whether it was the last frame.
    def step(self, action: NDArray[np.float64], /) -> tuple[int, int, int, bool]: ...
    def observe(self) -> NDArray[np.float32]: ...
