"""Splits a list of devices over several calls."""

_DEVICES_PER_CALL = 500  # The cell is held while the server takes them.


def batches(count: int, size: int = _DEVICES_PER_CALL) -> list[slice]:
    """At least one, so that the server always has its say."""
    return [slice(i, i + size) for i in range(0, max(count, 1), size)]
