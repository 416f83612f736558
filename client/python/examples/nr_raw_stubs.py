"""Schedules a frame of an NR cell with the stubs alone. Usage: nr_raw_stubs.py ADDRESS"""

import queue
import sys

import grpc

from noma.v1 import cell_pb2, nr_pb2, scheduler_pb2, scheduler_pb2_grpc, slot_pb2

rntis = [0x4601, 0x4602, 0x4603, 0x4604]

# Without this option, gRPC sends even loopback calls to http_proxy.
with grpc.insecure_channel(sys.argv[1], [("grpc.enable_http_proxy", 0)]) as channel:
    stub = scheduler_pb2_grpc.SchedulerServiceStub(channel)
    config = cell_pb2.CellConfig(grant_lead_slots=2, nr=cell_pb2.NrConfig(prbs=24))
    cell = stub.CreateCell(scheduler_pb2.CreateCellRequest(cell_id="nr-raw", config=config)).cell
    if not cell.config.HasField("nr"):
        sys.exit("this server has no NR cells, and made nr-raw as the paper's cell; delete it")

    frame = cell.next_frame
    reports = [
        nr_pb2.NrSlotReport(cell_id="nr-raw", frame=frame, slot=slot)
        for slot in range(cell.config.slots_per_frame)
    ]
    reports[0].arrivals.MergeFrom(nr_pb2.NrBytes(device_ids=rntis, bytes=[100, 100, 200, 200]))
    reports[0].channels.MergeFrom(nr_pb2.NrChannels(device_ids=rntis, snr_db=[15, 20, 25, 30]))

    outbox: queue.SimpleQueue[nr_pb2.NrSlotReport | None] = queue.SimpleQueue()
    decisions = stub.ScheduleNrSlots(iter(outbox.get, None))
    for report in reports:
        outbox.put(report)
        decision = next(decisions)
        for grant in (grant for group in decision.groups for grant in group.grants):
            print(f"slot {decision.slot}: {grant.device_id:#x} sends {grant.tbs_bits} bits")
            if decision.frame == frame:  # Here every block decodes, and in its own slot.
                reports[decision.slot].feedback.add(
                    device_id=grant.device_id,
                    frame=frame,
                    slot=decision.slot,
                    result=slot_pb2.DECODE_RESULT_DECODED,
                )
    outbox.put(None)
    watch = scheduler_pb2.WatchFramesRequest(cell_id="nr-raw", from_frame=frame)
    print(f"delivered {next(stub.WatchFrames(watch)).result.nr.packets_delivered} of 4 packets")
