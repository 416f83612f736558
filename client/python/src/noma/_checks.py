"""Checks of arguments. A wrong type is a TypeError, and a wrong shape or value a ValueError."""

import numbers
import operator
import re
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

MAX_DEVICE_ID = 2**64 - 1
MAX_FRAME = 2**64 - 2**32
MAX_INT32 = 2**31 - 1

_CELL_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,62}")


def cell_id(value: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"cell_id is {value!r}, not a str")
    if not _CELL_ID.fullmatch(value):
        raise ValueError(
            f"cell_id is {value!r}; it must be 1 to 63 letters, digits, '-', '_' and '.', "
            "starting with a letter or a digit"
        )
    return value


def seconds(name: str, value: float) -> float:
    if not value >= 0:
        raise ValueError(f"{name} is {value}; it must be 0 or more")
    return value


def integer(name: str, value: int, low: int, high: int) -> int:
    try:
        value = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {value!r}, not an integer") from None
    if not low <= value <= high:
        raise ValueError(f"{name} is {value}; it must be from {low} to {high}")
    return value


def is_within(array: NDArray[Any], low: float, high: float) -> bool:
    # On a slot's worth of values, min and max cost several times as much. These find a NaN too.
    return (
        array.size == 0 or low <= array.item(array.argmin()) <= array.item(array.argmax()) <= high
    )


def integers(name: str, values: ArrayLike, low: int, high: int) -> NDArray[Any]:
    array = _array(name, values)
    if array.size == 0:
        return array.astype(np.int64)
    if array.dtype.kind not in "iu":
        # NumPy makes floats of a list that mixes small integers with those of 64 bits.
        exact = np.asarray(values, dtype=object)
        if array.dtype.kind == "b" or not all(isinstance(v, numbers.Integral) for v in exact.flat):
            raise TypeError(f"{name} must hold integers, not {array.dtype}")
        array = exact
    if not is_within(array, low, high):
        _refuse(name, array, (array >= low) & (array <= high), f"from {low} to {high}")
    return array


def reals(
    name: str, values: ArrayLike, low: float, high: float, *, or_minus_infinity: bool = False
) -> NDArray[Any]:
    array = _array(name, values)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if is_within(array, low, high):
        return array
    is_valid = (array >= low) & (array <= high)
    rule = f"from {low} to {high}"
    if or_minus_infinity:
        is_valid |= array == -np.inf
        rule += ", or -inf"
    if not is_valid.all():
        _refuse(name, array, is_valid, rule)
    return array


def device_ids(values: ArrayLike) -> NDArray[np.uint64]:
    """Returns distinct ids in one dimension, as they are on the wire."""
    array = integers("device_ids", values, 0, MAX_DEVICE_ID)
    if array.ndim != 1:
        raise ValueError(f"device_ids has the shape {array.shape}; it must have one dimension")
    ids = array.astype("<u8", copy=False)
    if np.count_nonzero(ids[1:] <= ids[:-1]):  # Ascending ids need no sort.
        ordered = np.sort(ids)
        repeated = ordered[1:][ordered[1:] == ordered[:-1]]
        if repeated.size:
            raise ValueError(f"device_ids has {repeated[0]} more than once")
    return ids


def _array(name: str, values: ArrayLike) -> NDArray[Any]:
    if type(values) is np.ndarray:
        return values
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; leave those devices out")
    try:
        return np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of unequal length") from None


def _refuse(name: str, array: NDArray[Any], is_valid: ArrayLike, rule: str) -> NoReturn:
    index = np.unravel_index(np.argmin(is_valid), array.shape)
    place = f"{name}[{', '.join(map(str, index))}]" if index else name
    raise ValueError(f"{place} is {array[index]}; it must be {rule}")
