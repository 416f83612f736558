"""quickstart.py with the generated stubs alone. Usage: raw_stubs.py ADDRESS"""

import random
import sys

import grpc

from noma.v1 import cell_pb2, scheduler_pb2, scheduler_pb2_grpc, slot_pb2

rng = random.Random(1)
devices = range(12)

# Without this option, gRPC sends even loopback calls to http_proxy.
with grpc.insecure_channel(sys.argv[1], [("grpc.enable_http_proxy", 0)]) as channel:
    stub = scheduler_pb2_grpc.SchedulerServiceStub(channel)
    config = cell_pb2.CellConfig(slots_per_frame=4, max_group=3)
    cell = stub.CreateCell(scheduler_pb2.CreateCellRequest(cell_id="raw", config=config)).cell
    for slot in range(4):
        report = slot_pb2.SlotReport(cell_id="raw", frame=cell.next_frame, slot=slot)
        report.channels.add(device_ids=devices, snr_db=[rng.uniform(0, 30) for _ in devices])
        for device in devices if slot == 0 else []:
            report.packets.add(device_id=device, bits=30_000, deadline_slot=4)
        for group in stub.ScheduleSlot(report).groups:
            print(f"slot {slot}: decode", [grant.device_id for grant in group.grants])
    watch = scheduler_pb2.WatchFramesRequest(cell_id="raw", from_frame=cell.next_frame)
    print(f"served {next(stub.WatchFrames(watch)).result.nsd} of {len(devices)}")
