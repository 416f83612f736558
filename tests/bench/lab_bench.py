"""Slots a second of noma/Uplink-v0 and of Python policies, as ratios to noma-sim in process.

Run it with the Python that has noma-lab, after scripts/build, on an idle machine.
"""

import resource
import statistics
import subprocess
import time
from pathlib import Path

import gymnasium

import noma_lab

SIM = Path(__file__).resolve().parents[2] / "build/bin/noma-sim"
NR = {"devices": 100, "prbs": 12, "load": 3, "frames": 500}
PAPER = {"devices": 100, "frames": 20_000}


def simulator_seconds(cell, settings):
    flags = [f"--{name}={value}" for name, value in settings.items()] + ["--nr"] * (cell == "nr")
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    command = [SIM, "compare", "--policies=bms", "--runs=1", "--threads=1", *flags]
    subprocess.run(command, check=True, capture_output=True)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def environment_seconds(cell, settings, action):
    env = gymnasium.make("noma/Uplink-v0", cell=cell, action=action, **settings)
    # The highest action gives the same cell as the simulator's: equal weights, and full power.
    highest = env.action_space.high if action == "weights" else env.action_space.nvec - 1
    start = time.process_time()
    env.reset(seed=1)
    while not env.step(highest)[3]:
        pass
    return time.process_time() - start


def policy_seconds(cell, settings):
    policy = noma_lab.priorities(lambda slot: -slot.slots_left, grouping="own-powers")
    start = time.process_time()
    noma_lab.run(None, policy, cell=cell, grants=False, **settings)
    return time.process_time() - start


for cell, settings, slots, actions in (
    ("nr", NR, 20 * NR["frames"], ["weights", "power_levels"]),
    ("paper", PAPER, 10 * PAPER["frames"], ["power_levels"]),
):
    rounds = [
        {
            "noma-sim": simulator_seconds(cell, settings),
            **{action: environment_seconds(cell, settings, action) for action in actions},
            "Python policy": policy_seconds(cell, settings),
        }
        for _ in range(5)
    ]
    for name in rounds[0]:
        seconds = statistics.median(times[name] for times in rounds)
        ratio = statistics.median(times["noma-sim"] / times[name] for times in rounds)
        print(f"{cell:6}{name:15}{slots / seconds:9.0f} slots/s, {ratio:.2f} of noma-sim")
