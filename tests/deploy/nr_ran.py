"""A made-up base station for an NR cell, on the generated stubs alone."""

import itertools
import queue
from collections import defaultdict

from noma.v1 import nr_pb2, slot_pb2

NR_CONFIG = {"policy": "bms", "grant_lead_slots": 2, "nr": {"subcarrier_spacing_khz": 30}}
SLOTS_PER_FRAME = 20
DEVICES = range(20)
FEEDBACK_DELAY_SLOTS = 2


class NrRan:
    """Four packets arrive in each slot, and every tenth grant fails.

    In `shadow` mode no grant gets feedback.
    """

    def __init__(self, stub, cell, metadata=(), shadow=False):
        self.cell, self.shadow = cell, shadow
        self.slot = self.grants = 0
        self.feedback = defaultdict(list)
        self.senders = itertools.cycle(DEVICES)
        self.reports = queue.Queue()
        reports = iter(self.reports.get, None)
        self.decisions = stub.ScheduleNrSlots(reports, metadata=metadata, timeout=300)

    def run(self, frames):
        for _ in range(frames * SLOTS_PER_FRAME):
            self.reports.put(self.report())
            self.receive(next(self.decisions))
            self.slot += 1

    def close(self):
        self.reports.put(None)
        assert list(self.decisions) == []

    def report(self):
        frame, slot = divmod(self.slot, SLOTS_PER_FRAME)
        return nr_pb2.NrSlotReport(
            cell_id=self.cell,
            frame=frame,
            slot=slot,
            arrivals={"device_ids": itertools.islice(self.senders, 4), "bytes": [32] * 4},
            channels={"device_ids": DEVICES, "snr_db": [10 + device for device in DEVICES]},
            feedback=self.feedback.pop(self.slot, []),
        )

    def receive(self, decision):
        due = decision.frame * SLOTS_PER_FRAME + decision.slot + FEEDBACK_DELAY_SLOTS
        for grant in (grant for group in decision.groups for grant in group.grants):
            self.grants += 1
            if not self.shadow:
                crc_result = slot_pb2.DecodeFeedback(
                    device_id=grant.device_id,
                    frame=decision.frame,
                    slot=decision.slot,
                    result="DECODE_RESULT_DECODED" if self.grants % 10 else "DECODE_RESULT_FAILED",
                )
                self.feedback[due].append(crc_result)
