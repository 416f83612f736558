"""What an NR slot from NumPy costs, against the stubs' stream with a message that is already built.

    PYTHONPATH=client/python/src:tests/e2e /usr/bin/python3 tests/bench/python_nr_bench.py

The ways take turns frame by frame, each in a cell of its own with the same traffic and feedback.

    prebuilt    Sends a message and receives one, and reads no grant.
    device_ids  Builds the report from arrays, schedules it, and reads who was granted, which is
                enough to give feedback.
    columns     The same, but reads every field of every grant into an array.
    groups      The same, but reads them into named tuples.
"""

import argparse
import contextlib
import json
import tempfile
import time
from pathlib import Path

import grpc
import numpy as np
from python_bench import WARM_UP_FRAMES, library_versions, stub_stream

import noma
from noma.connection import CHANNEL_OPTIONS
from noma.v1 import nr_pb2, scheduler_pb2_grpc
from processes import Processes

SLOTS = 20  # At 30 kHz.
LEAD_SLOTS = 4
FEEDBACK_SLOTS = 4
DEVICES = 10_000
PACKET_BYTES = 32
CHANNELS_PER_ARRIVAL = 2  # A gNB also measures the devices that have just transmitted.
BLOCK_ERROR_RATE = 0.05
MAX_GROUP = 4

READERS = {
    "device_ids": lambda decision: decision.device_ids(),
    "columns": lambda decision: decision.columns()["device_id"],
    "groups": lambda decision: [grant.device_id for grant in decision.grants],
}


def make_traffic(args):
    """Yields the arrays of each slot. The ids are in no order."""
    rng = np.random.default_rng(1)
    snr_db = rng.normal(22, 10, 2 * DEVICES)
    snr_db = snr_db[(snr_db >= 0) & (snr_db <= 50)][:DEVICES]
    while True:
        arrivals = rng.poisson(args.load * args.prbs)
        measured = rng.choice(DEVICES, CHANNELS_PER_ARRIVAL * arrivals, replace=False)
        yield {
            "senders": measured[:arrivals],
            "sizes": np.full(arrivals, PACKET_BYTES),
            "measured": measured,
            "snr_db": snr_db[measured],
            "decoded": rng.random(MAX_GROUP * args.prbs) >= BLOCK_ERROR_RATE,
        }


class Ran:
    """Uses the driver as a gNB would, and answers each grant with a CRC result."""

    def __init__(self, driver, read_device_ids):
        self.driver = driver
        self.read_device_ids = read_device_ids
        self.granted = {}

    def step(self, frame, slot, senders, sizes, measured, snr_db, decoded):
        sent_at = divmod(frame * SLOTS + slot - FEEDBACK_SLOTS, SLOTS)
        ids = self.granted.pop(sent_at, None)
        report = noma.NrSlotReport(
            frame,
            slot,
            arrivals=noma.NrArrivals(senders, sizes),
            channels=noma.NrChannels(measured, snr_db),
            feedback=None if ids is None else noma.NrFeedback(ids, *sent_at, decoded[: len(ids)]),
        )
        decision = self.driver.schedule(report)
        self.granted[decision.frame, decision.slot] = self.read_device_ids(decision)
        return report


def measure(address, args):
    """Returns each way's microseconds for a slot, and the mean size of a slot."""
    nr = noma.NrConfig(subcarrier_spacing_khz=30, prbs=args.prbs)
    config = noma.CellConfig(
        policy=args.policy, max_group=MAX_GROUP, grant_lead_slots=LEAD_SLOTS, nr=nr
    )
    seconds = {name: [] for name in ["prebuilt", *READERS]}
    sizes = []
    traffic = make_traffic(args)

    def timed(name, function, *arguments, **keywords):
        start = time.perf_counter()
        result = function(*arguments, **keywords)
        seconds[name].append(time.perf_counter() - start)
        return result

    with contextlib.ExitStack() as stack:
        client = stack.enter_context(noma.Client(address))
        for name in seconds:
            client.create_cell(name, config)
        channel = stack.enter_context(grpc.insecure_channel(address, CHANNEL_OPTIONS))
        stub = scheduler_pb2_grpc.SchedulerServiceStub(channel)
        send = stack.enter_context(stub_stream(stub.ScheduleNrSlots))
        rans = {
            name: Ran(stack.enter_context(client.drive_nr(name)), read)
            for name, read in READERS.items()
        }
        for frame in range(WARM_UP_FRAMES + args.frames):
            slots = [next(traffic) for _ in range(SLOTS)]
            for name, ran in rans.items():
                reports = [timed(name, ran.step, frame, n, **slots[n]) for n in range(SLOTS)]
            # Cells that get the same reports make the same grants, so this feedback is real too.
            messages = [nr_pb2.NrSlotReport.FromString(r.encode("prebuilt")) for r in reports]
            decisions = [timed("prebuilt", send, message) for message in messages]
            sizes += map(slot_size, messages, decisions)
        totals = {next(client.watch(name, from_frame=frame)).nr for name in seconds}
        assert len(totals) == 1, f"the ways did different work: {totals}"
        assert totals.pop().packets_delivered, "nothing was delivered"

    first = WARM_UP_FRAMES * SLOTS
    return (
        {name: 1e6 * np.array(all_[first:]) for name, all_ in seconds.items()},
        {key: np.mean([size[key] for size in sizes[first:]]) for key in sizes[0]},
    )


def slot_size(report, decision):
    return {
        "arrivals": len(report.arrivals.device_ids),
        "channels": len(report.channels.device_ids),
        "crc_results": len(report.feedback),
        "grants": sum(len(group.grants) for group in decision.groups),
        "groups": len(decision.groups),
        "report_bytes": report.ByteSize(),
        "decision_bytes": decision.ByteSize(),
    }


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--policy", default="bms-power")
    parser.add_argument("--prbs", type=int, default=51)
    parser.add_argument("--load", type=float, default=2.1, help="packets for each PRB of each slot")
    parser.add_argument("--frames", type=int, default=100)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Processes(Path(folder)) as processes:
        slot_us, mean_slot = measure(processes.server(state=None).address, args)
    median_us = {name: np.median(us) for name, us in slot_us.items()}
    # From the mean, because slow slots count in keeping up.
    slots_per_second = {name: 1e6 / us.mean() for name, us in slot_us.items()}
    if args.json:
        figures = {"median_us": median_us, "slots_per_second": slots_per_second}
        print(json.dumps({**figures, "mean_slot": mean_slot}))
        return
    print(library_versions())
    print("mean slot:", ", ".join(f"{value:.0f} {key}" for key, value in mean_slot.items()))
    print(f"{'way':10} {'median µs':>10} {'- prebuilt':>11} {'/ prebuilt':>11} {'slots/s':>8}")
    for name, us in median_us.items():
        extra_us, ratio = us - median_us["prebuilt"], us / median_us["prebuilt"]
        print(f"{name:10} {us:10.0f} {extra_us:11.0f} {ratio:11.2f} {slots_per_second[name]:8.0f}")


if __name__ == "__main__":
    main()
