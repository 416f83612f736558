"""Shorthands for talking to a server through the generated stubs alone."""

import queue
import threading

import grpc
import pytest

from noma.v1 import cell_pb2, scheduler_pb2, scheduler_pb2_grpc, slot_pb2

Code = grpc.StatusCode

# A packet of 1000 bits needs an SINR of 0 dB, and the reference power is one watt.
SMALL = {
    "slots_per_frame": 2,
    "frames_per_round": 4,
    "rb_bandwidth_hz": 1000,
    "reference_power_dbm": 30,
}


def report(frame, slot, packets=(), snr_db=None, cell="a", **fields):
    """`packets` are device ids, and `snr_db` maps device ids to values."""
    snr_db = snr_db or {}
    return slot_pb2.SlotReport(
        cell_id=cell,
        frame=frame,
        slot=slot,
        packets=[slot_pb2.Packet(device_id=d, bits=1000, deadline_slot=2) for d in packets],
        channels=[slot_pb2.ChannelReport(device_ids=snr_db.keys(), snr_db=snr_db.values())],
        **fields,
    )


def granted(decision):
    return [grant.device_id for group in decision.groups for grant in group.grants]


def refused(code, text, call, *args, **fields):
    with pytest.raises(grpc.RpcError) as error:
        call(*args, **fields)
    assert (error.value.code(), text in error.value.details()) == (code, True), error.value


class Api:
    """`api.call("GetCell", cell_id="a")` builds the request from the keywords."""

    def __init__(self, address, credentials=None, metadata=()):
        options = [
            ("grpc.enable_http_proxy", 0),
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.max_receive_message_length", -1),
            ("grpc.http2.bdp_probe", 0),  # Or a reader that stalls would buffer megabytes.
        ]
        if credentials:
            self.channel = grpc.secure_channel(address, credentials, options)
        else:
            self.channel = grpc.insecure_channel(address, options)
        self.stub = scheduler_pb2_grpc.SchedulerServiceStub(self.channel)
        self.options = {"metadata": metadata, "timeout": 100}

    def call(self, method, **fields):
        request = getattr(scheduler_pb2, f"{method}Request")(**fields)
        return getattr(self.stub, method)(request, **self.options)

    def create(self, cell="a", **config):
        return self.call("CreateCell", cell_id=cell, config=cell_pb2.CellConfig(**SMALL | config))

    def cell(self, cell="a"):
        return self.call("GetCell", cell_id=cell).cell

    def export(self, cell="a"):
        return self.call("ExportCell", cell_id=cell).snapshot

    def register(self, devices, cell="a", **config):
        return self.call("RegisterDevices", cell_id=cell, device_ids=devices, config=config)

    def choose(self, device, first_frame, levels, cell="a"):
        plan = {"first_frame": first_frame, "frame_count": len(levels), "levels": levels}
        return self.call("ChoosePowers", cell_id=cell, device_ids=[device], **plan)

    def schedule(self, message):
        return self.stub.ScheduleSlot(message, **self.options)

    def watch(self, cell="a", **fields):
        """Returns once the watch is in place."""
        stream = self.call("WatchFrames", cell_id=cell, **fields)
        stream.initial_metadata()
        return stream

    def drive(self):
        return SlotStream(self.stub.ScheduleSlots, self.options)

    def drive_nr(self):
        return SlotStream(self.stub.ScheduleNrSlots, self.options)

    def is_serving(self):
        check = self.channel.unary_unary("/grpc.health.v1.Health/Check")
        return check(b"", timeout=10) == b"\x08\x01"


class SlotStream:
    def __init__(self, method, options):
        self.reports = queue.Queue()
        self.decisions = method(iter(self.reports.get, None), **options)

    def send(self, message):
        self.reports.put(message)
        return next(self.decisions)

    def close(self):
        self.reports.put(None)
        assert list(self.decisions) == []


class Collector(threading.Thread):
    """Reads a watch into `results` until it ends."""

    def __init__(self, stream, results):
        super().__init__(daemon=True)
        self.stream, self.results = stream, results
        self.start()

    def run(self):
        try:
            for response in self.stream:
                self.results.append(response.result)
        except grpc.RpcError as error:
            self.error = error
