"""Reads SNRs from an array or a pandas table, and points out the usual mistakes."""

import dataclasses
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_TIME_OR_ID = re.compile(
    r"time.*|date(time)?|slot|frame|index|unnamed: 0|(device|ue|node)([ _]?id)?|id|rnti|imsi",
    re.IGNORECASE,
)


@dataclasses.dataclass(frozen=True)
class SnrArray:
    snr_db: NDArray[np.float32]
    """Of the shape (slots, devices)."""
    names: list[str] | None
    """Of the devices, if pandas labels them."""


def read_snr_array(data: Any) -> SnrArray:
    names = None
    if isinstance(data, pd.DataFrame | pd.Series):
        names = [str(label) for label in data.axes[-1]]
        if label := next(filter(_TIME_OR_ID.fullmatch, names), None):
            raise ValueError(
                f"the column {label!r} holds no SNRs; a table needs a row for each slot and a "
                "column for each device, so move it to the index with set_index or pivot"
            )
        data = data.to_numpy(na_value=np.nan)
    snr_db = _as_floats(data)
    if snr_db.ndim not in (1, 2):
        raise ValueError(
            f"the SNRs have the shape {snr_db.shape}; give (slots, devices), or (devices,) for "
            "channels that do not change"
        )
    if snr_db.size and np.isnan(snr_db).all():
        raise ValueError("every SNR is NaN, so no device ever reports")
    for doubt in _doubts(snr_db):
        warnings.warn(doubt, stacklevel=4)  # At the call of run, sweep or settings.
    return SnrArray(np.atleast_2d(snr_db), names)


def _as_floats(data: Any) -> NDArray[np.float32]:
    try:
        array = np.ma.asarray(data)
        if array.dtype.kind not in "fiuO":
            raise TypeError(f"it holds {array.dtype}")
        with np.errstate(over="ignore"):  # The library names the place of an infinite value.
            return np.asarray(np.ma.filled(array.astype(np.float32), np.nan))
    except (TypeError, ValueError) as error:
        raise TypeError(f"data must be SNRs in dB, a path, a Log or None: {error}") from None


def _doubts(snr_db: NDArray[np.float32]) -> Iterator[str]:
    """Describes what is legal, but more often a mistake."""
    values = snr_db[np.isfinite(snr_db)]
    if not values.size:
        return
    median = np.median(values)
    if median < -40:
        yield f"the median SNR is {median:.0f} dB; if these are powers in dBm, subtract the noise"
    # Linear SNRs have a long upper tail: under Rayleigh fading the mean is 1.44 times the median.
    if values.size >= 100 and values.min() > 0 and values.mean() > 1.3 * median:
        yield "the SNRs look linear, and were read as dB; if they are, give 10 * np.log10(snr)"
    if snr_db.ndim == 1:
        if np.isnan(snr_db).any():
            yield (
                f"the {len(snr_db)} SNRs were read as one for each device, so a NaN is a device "
                "that never reports; one device's SNRs over time have the shape (slots, 1)"
            )
        return
    slots, devices = snr_db.shape
    if 1 < slots < 10 and devices > 10 * slots:
        yield f"the SNRs were read as {slots} slots of {devices} devices; if not, transpose them"
    if slots >= 10 and devices > 1 and (np.diff(snr_db[:, 0]) > 0).all():
        yield "the first column only rises, and was read as SNRs; if it is a clock, leave it out"
