"""Small NR traces, and what replaying one gives."""

import json
from typing import NamedTuple

from processes import run_sim

DEVICES = 30
FRAMES_PER_ROUND = 4
# Four slots at full power.
BATTERY = ["--battery-j", 0.0004, "--max-power-dbm", 23]


def generate_nr(folder, *flags, frames=12, load=1.5):
    path = folder / "nr.csv"
    cell = ["--nr", "--prbs", 4, "--frames-per-round", FRAMES_PER_ROUND]
    traffic = ["--devices", DEVICES, "--frames", frames, *(["--load", load] if load else [])]
    run_sim("generate", *cell, *traffic, *flags, "--out", path)
    return path


class Outcome(NamedTuple):
    summary: dict  # Less what depends on where it ran.
    grants: list
    packets: list


def output_flags(trace):
    files = ["--grants", trace.with_name("grants.csv"), "--packets", trace.with_name("packets.csv")]
    return ["--json", *files]


def read_outcome(trace, stdout):
    summary = {k: v for k, v in json.loads(stdout).items() if k not in ("slot_us", "cell")}
    # The order in which agents registered is the order of this sum.
    summary["charged_j"] = round(summary["charged_j"], 9)
    files = (trace.with_name(name) for name in ("grants.csv", "packets.csv"))
    return Outcome(summary, *(file.read_text().splitlines() for file in files))


def replay_nr(trace, *flags):
    return read_outcome(trace, run_sim("replay", trace, *output_flags(trace), *flags).stdout)


def remote_flags(server, cell="lab", await_devices=0):
    return ["--server", server.address, "--cell", cell, "--await-devices", await_devices]
