"""What the receiver saw during a run."""

from collections import defaultdict

from channel import PRB_SUBCARRIERS


class Tally:
    def __init__(self):
        # For each view, and each of its keys: [failures, transmissions].
        self.outcomes = defaultdict(lambda: defaultdict(lambda: [0, 0]))
        self.groups = self.grants = self.undetected_errors = 0
        self.cancelled_power = self.leftover_power = 0.0

    def add(self, reception):
        self.groups += 1
        is_behind_failure = False
        for position, member in enumerate(reception.members):
            self.grants += 1
            self.undetected_errors += member.crc_passed and not member.is_correct
            self.count("by_transmission", member.grant.transmission, member)
            if is_behind_failure:
                self.count("behind_a_failure", member.grant.transmission, member)
            elif member.grant.transmission == 0:
                self.count("by_position", position, member)
                self.count("by_mcs", member.grant.mcs, member)
            is_behind_failure |= not member.crc_passed
            if member.leftover_power is not None and member.is_correct:
                # The cell's model has a term of its own for the noise in a channel estimate.
                estimate_noise = 1 / (PRB_SUBCARRIERS * reception.prb_count)
                self.leftover_power += member.leftover_power - estimate_noise
                self.cancelled_power += member.true_power

    def count(self, view, key, member):
        self.outcomes[view][key][0] += not member.crc_passed
        self.outcomes[view][key][1] += 1

    def summary(self):
        failures, transmissions = self.outcomes["by_transmission"][0]
        cancelled = self.cancelled_power
        return {
            "first_transmission_bler": failures / max(1, transmissions),
            "mean_group": self.grants / max(1, self.groups),
            "measured_residual": self.leftover_power / cancelled if cancelled else None,
            "undetected_errors": self.undetected_errors,
            "failures_of_transmissions": {
                view: dict(sorted(counts.items())) for view, counts in self.outcomes.items()
            },
        }
