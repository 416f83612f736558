"""The kinds of data that an experiment takes."""

import errno
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from noma_lab._keywords import Value
from noma_lab._snr_array import SnrArray, read_snr_array

Path: TypeAlias = str | os.PathLike[str]


class Log:
    """Measurement logs or folders of them, read as `noma-sim import` reads them.

    Args:
        snr_column: The columns or keys that hold the SNRs, if they are not recognised.
        where: Keeps only matching rows, as "dst=5" or {"dst": 5}.
        missing: Numbers that stand for no measurement.
        **options: Other flags of docs/import.md, such as `unit="dbm"`. `run` takes them too.
    """

    def __init__(
        self,
        *paths: Path | Iterable[Path],
        snr_column: str | Iterable[str] = (),
        where: str | Iterable[str] | Mapping[str, object] = (),
        missing: float | Iterable[float] = (),
        **options: Value,
    ) -> None:
        self.paths = [_existing(path) for given in paths for path in _as_list(given)]
        if not self.paths:
            raise ValueError("Log needs at least one path")
        if isinstance(where, Mapping):
            where = [f"{key}={value}" for key in where for value in _as_list(where[key])]
        self.snr_column, self.where, self.missing = map(_as_list, (snr_column, where, missing))
        self.options = options

    def __repr__(self) -> str:
        lists = {"snr_column": self.snr_column, "where": self.where, "missing": self.missing}
        given = {name: values for name, values in lists.items() if values} | self.options
        arguments = [*map(repr, self.paths), *(f"{key}={value!r}" for key, value in given.items())]
        return f"Log({', '.join(arguments)})"


Data: TypeAlias = Log | Path | ArrayLike | None
PreparedData: TypeAlias = Log | str | SnrArray | None


def prepare(data: Data) -> PreparedData:
    """Checks `data`, and gives it a form that can be sent to another process."""
    if data is None or isinstance(data, Log):
        return data
    if isinstance(data, str) and data.replace("-", "").isalpha() and not os.path.exists(data):
        raise FileNotFoundError(
            errno.ENOENT, "No such file (to name a policy, give policies=)", data
        )
    if isinstance(data, str | os.PathLike):
        return _existing(data)
    items = data if isinstance(data, list | tuple) else [data]
    if any(isinstance(item, str | os.PathLike) or callable(item) for item in items):
        raise TypeError(
            "the first argument is the data: SNRs in dB, a path, a Log or None; give policies as "
            "policies=[...], and several files as noma_lab.Log(...)"
        )
    return read_snr_array(data)


def _existing(path: Path) -> str:
    """Absolute, since a worker of a sweep may have another working directory."""
    path = os.path.expanduser(path)
    os.stat(path)
    return os.path.abspath(path)


def _as_list(value: object) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
