"""The devices' packets, from arrival to delivery or loss. Time is a count of slots."""

from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np

PACKET_BYTES = 32
DELAY_BUDGET_SLOTS = 60
MAX_LOSS = 0.01
MAX_WEAKEST_TENTH_LOSS = 0.05


@dataclass
class Packet:
    device: int
    deadline_slot: int
    unsent_bits: int = 8 * PACKET_BYTES
    missing_bits: int = 8 * PACKET_BYTES


def draw_snrs_db(devices, seed):
    """Normal with mean 22 dB and deviation 10, redrawn outside 0 to 50."""
    draws = np.random.default_rng([seed, 2]).normal(22, 10, 2 * devices + 100)
    return draws[(draws >= 0) & (draws <= 50)][:devices]


class Traffic:
    def __init__(self, load, options):
        self.snrs_db = draw_snrs_db(options.devices, options.seed)
        self.is_weak = self.snrs_db <= np.quantile(self.snrs_db, 0.1)
        rng = np.random.default_rng([options.seed, 3])
        self.arrivals = [
            [Packet(d, slot + DELAY_BUDGET_SLOTS) for d in rng.choice(options.devices, n).tolist()]
            for slot, n in enumerate(rng.poisson(load * options.prbs, options.slots))
        ]
        self.queues = defaultdict(deque)
        self.counted_slots = range(options.warm_up_slots, options.slots - DELAY_BUDGET_SLOTS)
        senders = [packet.device for slot in self.counted_slots for packet in self.arrivals[slot]]
        self.offered, self.weak_offered = len(senders), int(self.is_weak[senders].sum())
        self.lost = self.weak_lost = 0

    def arrive(self, slot):
        """Queues the slot's packets, and returns their devices."""
        packets = self.arrivals[slot] if slot < len(self.arrivals) else []
        for packet in packets:
            self.queues[packet.device].append(packet)
        return [packet.device for packet in packets]

    def take(self, device, room_bits, slot):
        """Fills a block, oldest packet first. Returns (packet, bits) pairs."""
        queue, segments = self.queues[device], []
        while queue and room_bits:
            packet = queue[0]
            if slot < packet.deadline_slot:
                bits = min(room_bits, packet.unsent_bits)
                segments.append((packet, bits))
                packet.unsent_bits -= bits
                room_bits -= bits
            if slot >= packet.deadline_slot or not packet.unsent_bits:
                queue.popleft()
        return segments

    def expire(self, slot):
        """Counts the losses among the packets due at `slot`. Call it before that slot delivers."""
        if slot - DELAY_BUDGET_SLOTS in self.counted_slots:
            for packet in self.arrivals[slot - DELAY_BUDGET_SLOTS]:
                if packet.missing_bits:
                    self.lost += 1
                    self.weak_lost += int(self.is_weak[packet.device])

    @staticmethod
    def deliver(segments):
        for packet, bits in segments:
            packet.missing_bits -= bits

    @property
    def loss(self):
        """So far, as a share of the whole run's packets. It can only grow."""
        return self.lost / max(1, self.offered)

    @property
    def weakest_tenth_loss(self):
        return self.weak_lost / max(1, self.weak_offered)

    @property
    def is_carried(self):
        return self.loss <= MAX_LOSS and self.weakest_tenth_loss <= MAX_WEAKEST_TENTH_LOSS
