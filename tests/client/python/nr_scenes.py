"""A small NR cell and its RAN, for tests to share."""

import noma

SLOTS = 10  # At 15 kHz.
LEAD_SLOTS = 2
FRAMES_PER_ROUND = 4
RNTIS = [0x4601, 0x4602, 0x4603]
CHANNELS = noma.NrChannels(RNTIS, [30, 25, 20])
CONFIG = noma.CellConfig(
    frames_per_round=FRAMES_PER_ROUND,
    grant_lead_slots=LEAD_SLOTS,
    nr=noma.NrConfig(subcarrier_spacing_khz=15, prbs=24),
)


class Ran:
    """Each device gets a packet in the first slot of a frame, and every block decodes."""

    def __init__(self, driver, await_devices=0):
        self.driver = driver
        self.await_devices = await_devices
        self.granted = {}

    def step(self, frame, slot):
        decided_frame, decided_slot = divmod(frame * SLOTS + slot + LEAD_SLOTS, SLOTS)
        if self.await_devices and (decided_slot == 0 or not self.granted):
            self.driver.await_choices(decided_frame, self.await_devices)
        report = noma.NrSlotReport(
            frame,
            slot,
            arrivals=noma.NrArrivals(RNTIS, 20) if slot == 0 else None,
            channels=CHANNELS,
            feedback=noma.NrFeedback(self.granted.pop((frame, slot), []), frame, slot, True),
        )
        decision = self.driver.schedule(report)
        self.granted[decision.frame, decision.slot] = decision.device_ids()
        return decision

    def play(self, frames):
        return [self.step(frame, slot) for frame in frames for slot in range(SLOTS)]
