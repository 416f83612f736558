"""Opens the library's Experiment from data and keywords, and lists its settings."""

import os
from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from noma_lab import _native
from noma_lab._data import Data, Log, PreparedData, prepare
from noma_lab._keywords import Value, errors_with_keywords, from_text, keyword_of, to_text
from noma_lab._snr_array import SnrArray

CellKind: TypeAlias = Literal["nr", "paper"]


def settings(data: Data = None, *, cell: CellKind | None = None, **values: Value) -> pd.DataFrame:
    """Every setting that `run` takes for this data and kind of cell, with its value and meaning."""
    rows = open_experiment(prepare(data), cell, values).settings()
    table = [(keyword_of(name), from_text(text), meaning) for name, text, meaning in rows]
    columns = ["setting", "value", "meaning"]
    return pd.DataFrame(table, columns=columns, dtype=object).set_index("setting")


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
    elif isinstance(data, SnrArray):
        source = data.snr_db
    else:
        source = None if data is None else os.fsencode(data)
    if "policy" in values:
        raise TypeError("policy is not a setting; give policies=[...]")
    for name in ("snr_column", "where", "missing"):
        if name in values:
            raise TypeError(f"{name} is not a setting; give noma_lab.Log(path, {name}=...)")
    texts = {name.replace("_", "-"): to_text(name, value) for name, value in values.items()}
    with errors_with_keywords(texts):
        return _native.Experiment(source, None if cell is None else cell == "nr", texts)


def values_of(experiment: _native.Experiment) -> dict[str, Value]:
    return {keyword_of(name): from_text(text) for name, text, _ in experiment.settings()}
