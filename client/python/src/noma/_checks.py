"""Checks of arguments. A wrong type is a TypeError, and a wrong shape or value a ValueError."""

import numbers
import operator
import re
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

MAX_DEVICE_ID = 2**64 - 1
MAX_FRAME = 2**64 - 2**32
MAX_INT32 = 2**31 - 1

_WIRE_ID = np.dtype("<u8")
_CELL_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,62}")
_ID_TEXT = re.compile(r"[0-9]+|0[xX][0-9a-fA-F]+")

Kind = TypeVar("Kind")


def instance(name: str, value: Kind, kind: type[Kind]) -> Kind:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be noma.{kind.__name__}, not {type(value)}")
    return value


def cell_id(value: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"cell_id must be a str, not {type(value).__name__}")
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


def from_frame(value: int | None) -> int | None:
    return None if value is None else integer("from_frame", value, 0, MAX_FRAME + 1)


def is_within(array: NDArray[Any], low: float, high: float) -> bool:
    # On small arrays, argmin and argmax are several times faster than min and max. A NaN fails.
    return (
        array.size == 0 or low <= array.item(array.argmin()) <= array.item(array.argmax()) <= high
    )


def integers(name: str, values: ArrayLike, low: int, high: int) -> NDArray[Any]:
    if type(values) is int and low <= values <= high:  # Saves searching an array of one number.
        return np.array(values)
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
        _raise_out_of_range(name, array, (array >= low) & (array <= high), f"from {low} to {high}")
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
        _raise_out_of_range(name, array, is_valid, rule)
    return array


def snrs_db(name: str, values: ArrayLike) -> NDArray[Any]:
    return reals(name, values, -200, 200)


def powers_dbm(name: str, values: ArrayLike) -> NDArray[Any]:
    return reals(name, values, -200, 100, or_minus_infinity=True)


def booleans(name: str, values: ArrayLike) -> NDArray[Any]:
    # Stacks disagree on whether 0 or 1 is a good CRC, so numbers are rejected.
    array = _array(name, values)
    if array.size and array.dtype.kind != "b":
        raise TypeError(f"{name} must hold bools, not {array.dtype}")
    return array


def column(name: str, values: NDArray[Any], ids: NDArray[Any], dtype: str) -> NDArray[Any]:
    """Returns a value for each id, from as many values or from one."""
    if values.shape == ids.shape:
        return values.astype(dtype, copy=False)
    if values.shape != ():
        raise ValueError(wrong_shape(name, values, f"{ids.shape}, or be one number"))
    return np.full(ids.shape, values, dtype)


def wrong_shape(name: str, values: NDArray[Any], expected: str) -> str:
    return f"{name} has the shape {values.shape}; to match device_ids it must have {expected}"


def matching_shape(name: str, values: NDArray[Any], other_name: str, other: NDArray[Any]) -> None:
    """`values` must be one number, or have the shape of `other` or of its rows."""
    if values.shape not in ((), other.shape, other.shape[-1:]):
        raise ValueError(f"{name} has the shape {values.shape} and {other_name} has {other.shape}")


def device_id(name: str, value: int | str) -> int:
    """An integer, or its text in decimal or as "0x4601"."""
    number = _parse_id(name, value) if isinstance(value, str) else value
    return integer(name, number, 0, MAX_DEVICE_ID)


def id_column(values: ArrayLike) -> NDArray[np.uint64]:
    """Returns a 1-D array of ids in the wire dtype. Each may be in any form of `device_id`."""
    array = _array("device_ids", values)
    if array.dtype == _WIRE_ID and array.ndim == 1:  # Every uint64 is a valid id.
        return array
    if array.dtype.kind in "UOT":
        values = _parse_ids(values)
    elif array.dtype.kind in "iu":
        values = array  # Saves converting a list twice.
    array = integers("device_ids", values, 0, MAX_DEVICE_ID)
    if array.ndim != 1:
        raise ValueError(f"device_ids has the shape {array.shape}; it must have one dimension")
    return array.astype(_WIRE_ID, copy=False)


def device_ids(values: ArrayLike) -> NDArray[np.uint64]:
    """Like `id_column`, but the ids must be distinct."""
    ids = id_column(values)
    if np.count_nonzero(ids[1:] <= ids[:-1]):  # Ascending ids need no sort.
        ordered = np.sort(ids)
        repeated = ordered[1:][ordered[1:] == ordered[:-1]]
        if repeated.size:
            raise ValueError(f"device_ids has {repeated[0]} more than once")
    return ids


def _parse_id(name: str, text: str) -> int:
    if not _ID_TEXT.fullmatch(text):
        raise TypeError(
            f"{name} must hold integers or text such as '17921' and '0x4601', not {str(text)!r}"
        )
    return int(text, 16 if "x" in text.lower() else 10)


def _parse_ids(values: ArrayLike) -> NDArray[Any]:
    ids = np.array(values, dtype=object)
    for index, value in np.ndenumerate(ids):
        if isinstance(value, str):
            ids[index] = _parse_id("device_ids", value)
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


def _raise_out_of_range(name: str, array: NDArray[Any], is_valid: ArrayLike, rule: str) -> NoReturn:
    index = np.unravel_index(np.argmin(is_valid), array.shape)
    place = f"{name}[{', '.join(map(str, index))}]" if index else name
    raise ValueError(f"{place} is {array[index]}; it must be {rule}")
