"""Proportional fair in Python, beside built-in policies on the same channels and traffic."""

import numpy as np
from numpy.typing import NDArray

import noma_lab


@noma_lab.priorities
def my_proportional_fair(slot: noma_lab.Slot) -> NDArray[np.float64]:
    """Each waiting device's rate, over what it was recently granted. The highest goes first."""
    rate = np.log2(1 + 10 ** (slot.snr_db / 10))
    return rate / (1 + slot.recent_bits)


if __name__ == "__main__":
    results = noma_lab.run(
        policies=[my_proportional_fair, "proportional-fair", "bms-power"],
        devices=1e3,
        prbs=24,
        load=1.8,
        frames=50,
    )
    print(results.runs[["policy", "loss", "delay_slots_p99", "mean_group", "throughput_mbps"]])
