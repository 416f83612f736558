"""A small cell, its traffic and a learner, for tests to share."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import noma

SLOTS = 3
FRAMES_PER_ROUND = 4
DEVICES = np.arange(8)
CONFIG = noma.CellConfig(
    slots_per_frame=SLOTS,
    frames_per_round=FRAMES_PER_ROUND,
    device_defaults=noma.DeviceConfig(battery_j=0.3),
)


def reports_of(frame):
    """The same reports whenever it is given the same frame."""
    rng = np.random.default_rng(frame)
    packets = noma.Packets(DEVICES, rng.integers(10_000, 60_000, len(DEVICES)), SLOTS)
    for slot in range(SLOTS):
        channels = noma.Channels(DEVICES, rng.uniform(0, 30, len(DEVICES)))
        yield noma.SlotReport(frame, slot, channels, packets if slot == 0 else None)


def play(ran, frames, await_devices=0):
    decisions = []
    for frame in frames:
        if await_devices:
            ran.await_choices(frame, await_devices)
        decisions += [ran.schedule(report) for report in reports_of(frame)]
    return decisions


class Learners:
    """Makes learners whose plan depends on every reward so far, and records the rewards."""

    def __init__(self):
        self.rewards = {}

    def __call__(self, device):
        assert device.device_id not in self.rewards, "a learner was made twice"
        return self.One(device, self.rewards.setdefault(device.device_id, []))

    class One:
        def __init__(self, device, rewards):
            self.device = device
            self.learn = rewards.extend
            self.rewards = rewards

        def plan(self):
            silent = self.device.device_id + sum(played.nsd for played in self.rewards)
            return [int(i != silent % FRAMES_PER_ROUND) for i in range(FRAMES_PER_ROUND)]


@contextlib.contextmanager
def in_background(client, function, *args, **options):
    """Yields a future. Closing the client at the end stops whatever still runs."""
    with ThreadPoolExecutor(1) as pool, contextlib.closing(client):
        yield pool.submit(function, *args, **options)
