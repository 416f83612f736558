"""Reads the CSV files that noma-sim writes, with errors that name file, line and column."""

import csv
import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Key = TypeVar("Key", bound=Hashable)
Number = TypeVar("Number", int, float)


@dataclass(frozen=True)
class Row:
    place: str
    fields: dict[str, str]

    def text(self, column: str) -> str:
        if column not in self.fields:
            raise ValueError(f"{self.place}: the column {column} is missing")
        return self.fields[column]

    def integer(self, column: str) -> int:
        return self._parse(column, int, "an integer")

    def number(self, column: str) -> float:
        """NaN if the field is empty, which matplotlib leaves undrawn."""
        return self._parse(column, float, "a number") if self.text(column) else math.nan

    def _parse(self, column: str, parse: Callable[[str], Number], kind: str) -> Number:
        text = self.text(column)
        try:
            return parse(text)
        except ValueError:
            raise ValueError(f"{self.place}: {column} is {text!r}, not {kind}") from None


def read_rows(path: Path) -> Iterator[Row]:
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        reader = csv.reader(file)
        try:
            header = next((line for line in reader if line and not line[0].startswith("#")), [])
            for line in filter(None, reader):
                if not line[0].startswith("#"):
                    yield Row(f"{path}:{reader.line_num}", dict(zip(header, line, strict=False)))
        except csv.Error as error:
            raise ValueError(f"{path}:{reader.line_num}: {error}") from None


def group_by(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def column(rows: Iterable[Row], name: str) -> NDArray[np.float64]:
    return np.array([row.number(name) for row in rows])
