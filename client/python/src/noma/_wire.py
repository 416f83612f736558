"""Pieces of protobuf's wire format, for reports that are encoded straight from arrays.

A tag is (field number << 3) | wire type, where 0 is a varint, 1 is 64 bits, 2 has a length and 5 is
32 bits.
"""

import numpy as np
from numpy.typing import NDArray


def varint(value: int) -> bytes:
    encoded = bytearray()
    while value > 0x7F:
        encoded.append(value & 0x7F | 0x80)
        value >>= 7
    encoded.append(value)
    return bytes(encoded)


def varint_fields(tag: bytes, values: NDArray[np.uint64]) -> NDArray[np.uint8]:
    """A row for each value: the tag, and a varint that is padded to the width of the largest."""
    width = len(varint(int(values.max(initial=0))))
    rows = np.empty((len(values), 1 + width), np.uint8)
    rows[:, 0] = ord(tag)
    rows[:, 1:] = values[:, np.newaxis] >> np.arange(0, 7 * width, 7, dtype=np.uint64)
    rows[:, 1:-1] |= 0x80  # Says that another byte follows.
    return rows


def delimited(tag: bytes, payload: bytes) -> bytes:
    return tag + varint(len(payload)) + payload
