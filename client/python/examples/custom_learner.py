"""A learner of your own, which shares a cell with noma-agent's. In three terminals:

python3 custom_learner.py ADDRESS --cell lab --devices 0 49 --rounds 30
noma-agent --server ADDRESS --cell lab --devices 50-99 --learner pl
noma-sim generate --frames 600 --out trace.csv
noma-sim replay trace.csv --server ADDRESS --cell lab --battery-j 0.2 --await-devices 100
"""

import argparse
import collections
import random
from collections.abc import Sequence

import noma

served_in_round: collections.Counter[int] = collections.Counter()


class KeepWhatWorks:
    """Spends one level a frame, keeps the frames in which it was served, and moves the others."""

    def __init__(self, device: noma.Device) -> None:
        self.device = device
        self.random = random.Random(device.device_id)
        self.kept: set[int] = set()

    def plan(self) -> list[int]:
        frames = list(range(self.device.frames_per_round))
        self.random.shuffle(frames)
        frames.sort(key=lambda frame: frame not in self.kept)
        chosen = frames[: self.device.power_levels]
        return [int(frame in chosen) for frame in sorted(frames)]

    def learn(self, played: Sequence[noma.PlayedFrame]) -> None:
        self.kept = {each.frame_in_round for each in played if each.outcome is noma.Outcome.SERVED}
        served_in_round[played[0].frame // self.device.frames_per_round] += len(self.kept)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("address")
    parser.add_argument("--cell", default="lab")
    parser.add_argument("--devices", type=int, nargs=2, default=[0, 49], metavar=("FIRST", "LAST"))
    parser.add_argument("--rounds", type=int, default=30)
    args = parser.parse_args()

    devices = range(args.devices[0], args.devices[1] + 1)
    with noma.Client(args.address) as client:
        client.run_agent(args.cell, devices, KeepWhatWorks, rounds=args.rounds)
    for number, served in served_in_round.items():
        print(f"round {number}: {served} of our packets served")


if __name__ == "__main__":
    main()
