"""Times Sionna's proportional-fair scheduler and ours. docs/link-check.md says what each does."""

import json
import subprocess
import sys
import time

import numpy as np
import sionna
import torch
from sionna.sys import PFSchedulerSUMIMO
from traffic import draw_snrs_db

DEVICES = 500
PRBS = 273
SLOTS = 2000
WARM_UP_SLOTS = 100
SLOTS_PER_FRAME = 20  # At 30 kHz.
MAX_GRANTS_PER_SLOT = 16


def sionna_slot_us(seed, *, compiled):
    """The median time of the scheduler's call alone. Its inputs are made outside the timing."""
    # With one symbol in a slot it decides once for each PRB, as ours does.
    scheduler = PFSchedulerSUMIMO(DEVICES, PRBS, num_ofdm_sym=1, precision="single")
    schedule = torch.compile(scheduler, fullgraph=True) if compiled else scheduler
    rates = np.log2(1 + 10 ** (draw_snrs_db(DEVICES, seed) / 10))
    achievable = torch.tensor(rates, dtype=torch.float32).repeat(1, PRBS, 1)
    achieved = torch.zeros(DEVICES)
    seconds = []
    for _ in range(WARM_UP_SLOTS + SLOTS):
        start = time.perf_counter()
        is_scheduled = schedule(achieved, achievable)
        seconds.append(time.perf_counter() - start)
        achieved = (achievable * is_scheduled[..., 0]).sum(dim=(0, 1))
    assert is_scheduled.sum() == PRBS, "each PRB must go to one device"
    return 1e6 * np.median(seconds[WARM_UP_SLOTS:])


def our_slot_us(sim_program, seed, *flags):
    command = [sim_program, "bench", "--nr", "--json", "--policy", "proportional-fair"]
    command += ["--traffic", "full-buffer", "--devices", DEVICES, "--prbs", PRBS]
    command += ["--frames", SLOTS // SLOTS_PER_FRAME, "--seed", seed, *flags]
    try:
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"{error}; check NOMA_BIN_DIR.")
    if done.returncode:
        sys.exit(f"{sim_program} failed:\n{done.stderr}")
    return json.loads(done.stdout)["cell_us"]["p50"]


def print_speeds(sim_program, options):
    cap = ("--max-grants-per-slot", MAX_GRANTS_PER_SLOT)
    ours = {
        "Ours": our_slot_us(sim_program, options.seed),
        f"Ours, at most {MAX_GRANTS_PER_SLOT} grants": our_slot_us(sim_program, options.seed, *cap),
    }
    theirs = {"Sionna, eager": sionna_slot_us(options.seed, compiled=False)}
    try:
        theirs["Sionna, compiled"] = sionna_slot_us(options.seed, compiled=True)
    except torch._dynamo.exc.TorchDynamoException as error:  # As when there is no C++ compiler.
        print(f"torch.compile failed, so only eager mode is timed: {error}", file=sys.stderr)
    median_us = theirs | ours
    if options.json:
        print(json.dumps({"median_us": median_us}))
        return
    print(
        f"{DEVICES} full-buffer devices, {PRBS} PRBs, {SLOTS} slots, one thread; "
        f"Sionna {sionna.__version__}, PyTorch {torch.__version__}\n"
    )
    print("| Scheduler | Median µs a slot | Sionna's fastest over this |\n|---|--:|--:|")
    for name, us in median_us.items():
        print(f"| {name} | {us:.0f} | {min(theirs.values()) / us:.2f} |")
