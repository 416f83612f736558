"""Your own uplink NOMA policy in Python, beside the built-in ones. docs/lab.md is the manual."""

import gymnasium

from noma_lab import _native
from noma_lab._data import Log
from noma_lab._environment import UplinkEnv
from noma_lab._experiment import settings
from noma_lab._live import LiveCell
from noma_lab._native import IllegalDecisionError
from noma_lab._policies import Group, NrSlot, PaperSlot, Policy, Slot, groups, priorities
from noma_lab._results import Results
from noma_lab._runs import run, sweep

__version__ = _native.version

__all__ = [
    "Group",
    "IllegalDecisionError",
    "LiveCell",
    "Log",
    "NrSlot",
    "PaperSlot",
    "Policy",
    "Results",
    "Slot",
    "UplinkEnv",
    "groups",
    "priorities",
    "run",
    "settings",
    "sweep",
]

gymnasium.register("noma/Uplink-v0", entry_point="noma_lab:UplinkEnv")
