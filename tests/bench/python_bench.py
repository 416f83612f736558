"""What a slot from NumPy costs, against a call of the stubs with a message that is already built.

    PYTHONPATH=client/python/src:tests/e2e /usr/bin/python3 tests/bench/python_bench.py

The ways take turns frame by frame, each in a cell of its own with the same traffic, so that noise
falls on all alike. Ours includes the checks, the encoding and making a Decision of the answer.
"""

import argparse
import contextlib
import functools
import json
import queue
import tempfile
import time
from pathlib import Path

import grpc
import numpy as np
from google.protobuf import __version__ as protobuf_version

import noma
from noma.connection import CHANNEL_OPTIONS
from noma.v1 import scheduler_pb2_grpc, slot_pb2
from processes import Processes

SLOTS = 20
WARM_UP_FRAMES = 5


def make_traffic(devices, shuffled):
    """The arrays of each slot. Every device gets a packet once in the frame."""
    rng = np.random.default_rng(1)
    ids = rng.permutation(devices) if shuffled else np.arange(devices)
    return [
        {
            "ids": ids,
            "snr_db": rng.normal(10, 10, devices),
            "senders": senders,
            "bits": rng.integers(1, 100_000, len(senders)),
            "deadlines": rng.integers(slot + 1, SLOTS + 1, len(senders)),
        }
        for slot, senders in enumerate(np.array_split(rng.permutation(devices), SLOTS))
    ]


def our_report(frame, slot, ids, snr_db, senders, bits, deadlines):
    packets = noma.Packets(senders, bits, deadlines)
    return noma.SlotReport(frame, slot, noma.Channels(ids, snr_db), packets)


def filled_message(cell, frame, slot, ids, snr_db, senders, bits, deadlines):
    message = slot_pb2.SlotReport(cell_id=cell, frame=frame, slot=slot)
    message.channels.add(device_ids=ids.tolist(), snr_db=snr_db.tolist())
    for device, size, deadline in zip(
        senders.tolist(), bits.tolist(), deadlines.tolist(), strict=True
    ):
        message.packets.add(device_id=device, bits=size, deadline_slot=deadline)
    return message


def prebuilt(send, cell, traffic):
    messages = [filled_message(cell, 0, slot, **arrays) for slot, arrays in enumerate(traffic)]

    def schedule(frame, slot):
        messages[slot].frame = frame
        return send(messages[slot])

    return schedule


def filled(send, cell, traffic):
    return lambda frame, slot: send(filled_message(cell, frame, slot, **traffic[slot]))


def from_numpy(send, _cell, traffic):
    return lambda frame, slot: send(our_report(frame, slot, **traffic[slot]))


@contextlib.contextmanager
def stub_stream(method):
    reports = queue.SimpleQueue()
    decisions = method(iter(reports.get, None))
    yield lambda report: reports.put(report) or next(decisions)
    reports.put(None)


def library_versions():
    return f"grpcio {grpc.__version__}, protobuf {protobuf_version}, numpy {np.__version__}"


def measure(address, args):
    """Returns each way's median microseconds for a slot."""
    traffic = make_traffic(args.devices, args.shuffled)
    with contextlib.ExitStack() as stack:
        client = stack.enter_context(noma.Client(address))
        channel = stack.enter_context(grpc.insecure_channel(address, CHANNEL_OPTIONS))
        stub = scheduler_pb2_grpc.SchedulerServiceStub(channel)
        plans = {
            "call.prebuilt": (prebuilt, stub.ScheduleSlot),
            "call.filled": (filled, stub.ScheduleSlot),
            "call.numpy": (from_numpy, functools.partial(client.schedule_slot, "call.numpy")),
            "stream.prebuilt": (prebuilt, stack.enter_context(stub_stream(stub.ScheduleSlots))),
            "stream.filled": (filled, stack.enter_context(stub_stream(stub.ScheduleSlots))),
            "stream.numpy": (
                from_numpy,
                stack.enter_context(client.drive("stream.numpy")).schedule,
            ),
        }
        ways = {name: make(send, name, traffic) for name, (make, send) in plans.items()}
        for name in ways:
            client.create_cell(
                name, noma.CellConfig(slots_per_frame=SLOTS, max_group=args.max_group)
            )

        seconds = {name: [] for name in ways}
        for frame in range(WARM_UP_FRAMES + args.frames):
            for name, schedule in ways.items():
                for slot in range(SLOTS):
                    start = time.perf_counter()
                    schedule(frame, slot)
                    seconds[name].append(time.perf_counter() - start)
        served = {next(client.watch(name, from_frame=1)).nsd for name in ways}
        assert len(served) == 1 and served != {0}, f"the ways did different work: {served}"
    return {name: 1e6 * np.median(all_[WARM_UP_FRAMES * SLOTS :]) for name, all_ in seconds.items()}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--devices", type=int, default=2000)
    parser.add_argument("--max-group", type=int, default=20)
    parser.add_argument("--frames", type=int, default=150)
    parser.add_argument(
        "--shuffled", action="store_true", help="ids in no order, which costs a sort"
    )
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Processes(Path(folder)) as processes:
        median_us = measure(processes.server(state=None).address, args)
    if args.json:
        print(json.dumps({"median_us": median_us}))
        return
    print(library_versions())
    print(f"{'way':16} {'median µs':>10} {'/ prebuilt':>11}")
    for name, us in median_us.items():
        print(f"{name:16} {us:10.0f} {us / median_us[name.split('.')[0] + '.prebuilt']:11.2f}")


if __name__ == "__main__":
    main()
