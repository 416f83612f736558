"""The data and the settings of an experiment, and their way into the C++ library."""

import contextlib
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from noma_lab import _native

Value: TypeAlias = bool | int | float | str | None
CellKind: TypeAlias = Literal["nr", "paper"]
Path: TypeAlias = str | os.PathLike[str]


class Log:
    """Measurement logs or folders of them, read as `noma-sim import` reads them.

    A plain path does for a single log that needs none of the first three options. The other
    `options`, such as `unit="dbm"`, are the flags of docs/import.md and may also be given to `run`.
    """

    def __init__(
        self,
        *paths: Path,
        snr_column: str | Iterable[str] = (),
        where: str | Iterable[str] = (),
        missing: float | Iterable[float] = (),
        **options: Value,
    ) -> None:
        if not paths:
            raise ValueError("Log needs at least one path")
        self.paths = [_existing(path) for path in paths]
        self.snr_column, self.where, self.missing = map(_as_list, (snr_column, where, missing))
        self.options = options

    def __repr__(self) -> str:
        lists = {"snr_column": self.snr_column, "where": self.where, "missing": self.missing}
        given = {name: values for name, values in lists.items() if values} | self.options
        arguments = [*map(repr, self.paths), *(f"{key}={value!r}" for key, value in given.items())]
        return f"Log({', '.join(arguments)})"


Data: TypeAlias = Log | Path | ArrayLike | None
PreparedData: TypeAlias = Log | str | NDArray[np.float32] | None


def settings(data: Data = None, *, cell: CellKind | None = None, **values: Value) -> pd.DataFrame:
    """Every setting that `run` takes for this data and kind of cell, with its value and meaning."""
    rows = open_experiment(prepare(data), cell, values).settings()
    table = [(_keyword(name), _from_text(text), meaning) for name, text, meaning in rows]
    columns = ["setting", "value", "meaning"]
    return pd.DataFrame(table, columns=columns, dtype=object).set_index("setting")


def prepare(data: Data) -> PreparedData:
    """Checks `data`, and gives it a form that can be sent to another process."""
    if data is None or isinstance(data, Log):
        return data
    if isinstance(data, str | os.PathLike):
        return _existing(data)
    if isinstance(data, pd.DataFrame | pd.Series):
        array: NDArray[Any] = data.to_numpy(na_value=np.nan)
    else:
        array = np.ma.asarray(data)
    try:
        if array.dtype.kind not in "fiuO":
            raise TypeError(f"it holds {array.dtype}")
        with np.errstate(over="ignore"):  # The library names the place of an infinite value.
            snr_db = np.ma.filled(array.astype(np.float32), np.nan)
    except (TypeError, ValueError) as error:
        raise TypeError(f"data must be SNRs in dB, a path, a Log or None: {error}") from None
    if snr_db.ndim not in (1, 2):
        raise ValueError(
            f"the SNRs have the shape {snr_db.shape}; give (slots, devices), or (devices,) for "
            "channels that do not change"
        )
    return np.atleast_2d(snr_db)


def open_experiment(
    data: PreparedData, cell: str | None, values: Mapping[str, object]
) -> _native.Experiment:
    if cell not in (None, "nr", "paper"):
        raise ValueError(f"cell is {cell!r}; it must be 'nr' or 'paper'")
    source: NDArray[np.float32] | tuple[list[bytes], ...] | bytes | None
    if isinstance(data, Log):
        values = {**data.options, **values}
        lists = (data.paths, data.snr_column, data.where, data.missing)
        source = tuple([os.fsencode(str(item)) for item in items] for items in lists)
    else:
        source = os.fsencode(data) if isinstance(data, str) else data
    if "policy" in values:
        raise TypeError("policy is not a setting; give policies=[...]")
    texts = {name.replace("_", "-"): _to_text(name, value) for name, value in values.items()}
    with python_names(texts):
        return _native.Experiment(source, None if cell is None else cell == "nr", texts)


def values_of(experiment: _native.Experiment) -> dict[str, Value]:
    return {_keyword(name): _from_text(text) for name, text, _ in experiment.settings()}


@contextlib.contextmanager
def python_names(given: Iterable[str] = ()) -> Iterator[None]:
    """Rewords the library's errors, which spell a setting as a flag."""
    try:
        yield
    except ValueError as error:
        assert error.__traceback__ is not None
        caller = error.__traceback__.tb_next
        if caller is not None and caller.tb_next is None:  # Not raised by a user's policy.
            error.args = (with_keywords(str(error), given),)
        raise


def with_keywords(text: str, given: Iterable[str] = ()) -> str:
    """`text` with max_group for --max-group and max-group. Paths and quotations are kept."""
    names = {*given, *_SETTING_NAMES}

    def reword(match: re.Match[str]) -> str:
        if match[0] == "--nr":
            return "cell='nr'"
        return _keyword(match[2]) if match[1] or match[2] in names else match[0]

    return re.sub(r"(?<![^\s(])(--)?([a-z][a-z0-9-]*)(?![\w/-]|\.\w)", reword, text)


def _existing(path: Path) -> str:
    """Absolute, since a worker of a sweep may have another working directory."""
    os.stat(path)
    return os.path.abspath(path)


def _as_list(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _keyword(name: str) -> str:
    return name.replace("-", "_")


def _to_text(name: str, value: object) -> str:
    if value is None:
        return "none"
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        number = float(value)
        return str(int(number)) if number.is_integer() else repr(number)
    hint = "; noma_lab.sweep takes lists" if isinstance(value, Iterable) else ""
    raise TypeError(f"{name} is {value!r}; it must be a number, text, a bool or None{hint}")


def _from_text(text: str) -> Value:
    for parse in (int, float):
        with contextlib.suppress(ValueError):
            return parse(text)
    return {"none": None, "true": True, "false": False}.get(text, text)


_SETTING_NAMES = {
    name for is_nr in (True, False) for name, _, _ in _native.Experiment(None, is_nr, {}).settings()
}
