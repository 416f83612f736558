"""Measures what NR policies carry when Sionna's LDPC chain is the receiver.

docs/link-check.md has the method. A load is in packets for each PRB of each slot.
"""

import argparse
import itertools
import json
import signal
import sys
from pathlib import Path

from traffic import DELAY_BUDGET_SLOTS

CHANNELS = ("flat", "tdl-a30", "tdl-b100", "tdl-c300")
CHECKED_CASE = {"channel": "flat", "slot_kind": "whole", "policy": "bms-power"}
CHECKED_RIVAL = "earliest-deadline"
MIN_RATIO = 1.4


def names_from(allowed=None):
    def names(text):
        for name in text.split(","):
            if allowed and name not in allowed:
                raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(allowed)}")
        return list(dict.fromkeys(text.split(",")))

    return names


def within(kind, least, most):
    def number(text):
        if not least <= kind(text) <= most:
            raise argparse.ArgumentTypeError(f"{text} is not from {least} to {most}")
        return kind(text)

    return number


def parse_options():
    parser = argparse.ArgumentParser(
        "scripts/check-link",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--server-program", required=True, help=argparse.SUPPRESS)
    add("--policies", type=names_from(), default="earliest-deadline,bms-power", help="rival first")
    add("--channels", type=names_from(CHANNELS), default="flat,tdl-a30", help=", ".join(CHANNELS))
    add("--slot-kinds", type=names_from(("whole", "half")), default="whole,half", help="of grants")
    add("--load", type=within(float, 0.01, 10), help="play this load and do not search")
    add("--resolution", type=within(float, 0.001, 1), default=0.03, help="of the search")
    add("--prbs", type=within(int, 1, 24), default=8, help="of the carrier")
    add("--devices", type=within(int, 10, 100_000), default=10_000, help="in the cell")
    add("--slots", type=within(int, 100, 100_000), default=1000, help="of a run")
    add("--warm-up-slots", type=within(int, 0, 100_000), default=300, help="are not counted")
    add("--evm", type=within(float, 0, 1), default=0.03, help="of each transmitter")
    add("--offset-hz", type=within(float, 0, 1000), default=50, help="of each device, up or down")
    add("--snr-error-db", type=within(float, 0, 10), default=0, help="deviation from the report")
    add("--seed", type=within(int, 0, 2**31), default=1, help="of traffic, channels and noise")
    add("--json", action="store_true", help="print every run, with its failures in detail")
    add("--calibrate", action="store_true", help="only compare the decoder with Sionna's own")
    add("--speed", action="store_true", help="only time Sionna's scheduler and ours")
    options = parser.parse_args()
    if options.slots <= options.warm_up_slots + DELAY_BUDGET_SLOTS:
        parser.error(f"--slots must exceed --warm-up-slots by more than {DELAY_BUDGET_SLOTS}")
    return options


def measure(options):
    from capacity import Case, in_lockstep, search
    from channel import Channel
    from server import running_server

    channels = {name: Channel(name, options) for name in options.channels}
    kinds = itertools.product(options.channels, options.slot_kinds, options.policies)
    cases = list(itertools.starmap(Case, kinds))
    with running_server(options.server_program) as server:
        runs = in_lockstep({c: search(server, c, channels[c.channel], options) for c in cases})

    def capacity(case):
        return max((run["load"] for run in runs[case] if run["is_carried"]), default=0)

    def result(case):
        rival = capacity(Case(case.channel, case.slot_kind, options.policies[0]))
        ratio = capacity(case) / rival if rival and not options.load else None
        return {**vars(case), "load": capacity(case), "ratio": ratio, "runs": runs[case]}

    return [result(case) for case in cases]


def print_table(results):
    def shown(value, style):
        return "" if value is None else format(value, style)

    print(
        "| Channel | Slots | Policy | Load | Ratio | Loss | First BLER | Group "
        "| Residual learned | Measured |"
    )
    print("|---" * 3 + "|--:" * 7 + "|")
    for result in results:
        runs = result["runs"]
        run = next((run for run in runs if run["load"] == result["load"]), runs[-1])
        measured = run["measured_residual"]
        cells = [
            *(result[key] for key in ("channel", "slot_kind", "policy")),
            f"{run['load']:.2f}" + ("" if run["is_carried"] else " not carried"),
            shown(result["ratio"], ".2f"),
            shown(run["loss"], ".2%"),
            shown(run["first_transmission_bler"], ".1%"),
            shown(run["mean_group"], ".2f"),
            shown(None if measured is None else run["learned"]["sic_residual"], ".4f"),
            shown(measured, ".4f"),
        ]
        print("| " + " | ".join(cells) + " |")


def check_min_ratio(results, options):
    if options.load or options.policies[0] != CHECKED_RIVAL:
        return
    for result in results:
        if CHECKED_CASE.items() <= result.items() and (result["ratio"] or 0) < MIN_RATIO:
            sys.exit(f"In whole slots on the flat channel the ratio is under {MIN_RATIO}.")


def main():
    options = parse_options()
    # Unwinds, so that the server is stopped too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    # PyTorch takes seconds to load, so it waits until the flags have been checked.
    import torch

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    with torch.inference_mode():
        if options.calibrate:
            from calibrate import print_comparison

            print_comparison(options.seed)
            return
        if options.speed:
            from scheduler_speed import print_speeds

            print_speeds(Path(options.server_program).with_name("noma-sim"), options)
            return
        results = measure(options)
    if options.json:
        print(json.dumps({"options": vars(options), "results": results}))
    else:
        print_table(results)
    check_min_ratio(results, options)


if __name__ == "__main__":
    main()
