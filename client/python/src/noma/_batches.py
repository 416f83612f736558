"""Splits a list of devices over several calls."""

_DEVICES_PER_CALL = 500  # The server locks the cell for the length of each call.


def batches(count: int, size: int = _DEVICES_PER_CALL) -> list[slice]:
    """At least one slice, so that the server checks the call even if there are no devices."""
    return [slice(i, i + size) for i in range(0, max(count, 1), size)]
