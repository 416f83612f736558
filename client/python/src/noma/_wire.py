"""Pieces of protobuf's wire format, for reports that are encoded straight from arrays.

A tag is (field number << 3) | wire type, where 0 is a varint, 1 is 64 bits, 2 has a length and 5 is
32 bits.
"""


def varint(value: int) -> bytes:
    encoded = bytearray()
    while value > 0x7F:
        encoded.append(value & 0x7F | 0x80)
        value >>= 7
    encoded.append(value)
    return bytes(encoded)


def delimited(tag: bytes, payload: bytes) -> bytes:
    return tag + varint(len(payload)) + payload
