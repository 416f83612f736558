"""Converts a gNB's measurements to the `snr_db` of an NR cell."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noma import _checks
from noma.testbed import snr_at_reference_db

_MAX_PRBS = 275


def snr_on_one_prb_db(
    measured_snr_db: ArrayLike,
    prb_count: ArrayLike,
    sent_power_dbm: ArrayLike,
    reference_power_dbm: float = 23.0,
) -> NDArray[np.float64]:
    """The SNR that a device would have on one PRB with all of the reference power in it.

    A device received at 12 dB on 10 PRBs while sending at 3 dBm has an `snr_db` of 42 at 23 dBm.
    """
    at_reference_db = snr_at_reference_db(measured_snr_db, sent_power_dbm, reference_power_dbm)
    prbs = _checks.integers("prb_count", prb_count, 1, _MAX_PRBS)
    _checks.matching_shape("prb_count", prbs, "measured_snr_db", at_reference_db)
    snr_db: NDArray[Any] = at_reference_db + 10 * np.log10(prbs.astype(np.float64))
    return snr_db


def power_from_headroom_dbm(
    headroom_db: ArrayLike, max_power_dbm: ArrayLike = 23.0
) -> NDArray[np.float64]:
    """The power of the transmission that a power headroom report describes (TS 38.213, 7.7.1).

    `max_power_dbm` is the report's PCMAX. A device with a negative headroom sent at that power.
    """
    headroom = _checks.reals("headroom_db", headroom_db, -100, 100)
    max_power = _checks.reals("max_power_dbm", max_power_dbm, -200, 100)
    _checks.matching_shape("max_power_dbm", max_power, "headroom_db", headroom)
    power_dbm: NDArray[Any] = max_power - np.maximum(headroom.astype(np.float64), 0)
    return power_dbm
