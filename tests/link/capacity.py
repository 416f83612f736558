"""Runs cells against the receiver, and searches for the highest load that they carry.

A run is a generator. It yields the receptions that it needs decoded before it can go on, so that
`in_lockstep` can decode those of all runs in one batch.
"""

import math
import sys
from dataclasses import dataclass

import link
import numpy as np
from coding import Block
from tally import Tally
from traffic import DELAY_BUDGET_SLOTS, PACKET_BYTES, Traffic

from noma.v1 import cell_pb2, nr_pb2, slot_pb2

SLOTS_PER_FRAME = 20
GRANT_LEAD_SLOTS = 4
FEEDBACK_SLOTS = 4
MAX_GROUP = 4
REFERENCE_POWER_DBM = 23
# The first with a code rate above 1/5, below which Sionna's encoder refuses to work.
MIN_MCS = 3
LEARNED_METRICS = ("sic_residual", "link_offset_db", "snr_error_db")

FIRST_LOAD = 1.2
LOAD_STEP = 1.5
LEAST_LOAD = 0.1


@dataclass(frozen=True)
class Case:
    channel: str
    slot_kind: str
    policy: str

    def __str__(self):
        return f"{self.channel}, {self.slot_kind} slots, {self.policy}"


def cell_config(case, prbs):
    nr = cell_pb2.NrConfig(
        subcarrier_spacing_khz=30,
        prbs=prbs,
        half_slots=case.slot_kind == "half",
        delay_budget_slots=DELAY_BUDGET_SLOTS,
        min_mcs=MIN_MCS,
    )
    return cell_pb2.CellConfig(
        policy=case.policy, max_group=MAX_GROUP, grant_lead_slots=GRANT_LEAD_SLOTS, nr=nr
    )


class Run:
    """One cell at one load."""

    def __init__(self, case, channel, load, options):
        self.case, self.channel, self.load, self.options = case, channel, load, options
        self.traffic, self.tally = Traffic(load, options), Tally()
        self.rng = np.random.default_rng([options.seed, 4])
        self.receptions = {}  # by slot, from the grant to the feedback
        self.blocks, self.segments = {}, {}  # by device and HARQ process

    def play(self, server, stops_when_lost):
        with server.cell(cell_config(self.case, self.options.prbs)) as (cell_id, schedule):
            for now in range(self.options.slots + FEEDBACK_SLOTS):
                # A window holds all slots that are granted and not yet reported on.
                if now % (GRANT_LEAD_SLOTS + FEEDBACK_SLOTS) == 0:
                    yield [r for receptions in self.receptions.values() for r in receptions]
                self.fill_blocks(now)
                self.accept(schedule(self.report(now)))
                if stops_when_lost and not self.traffic.is_carried:
                    break
            learned = server.gauges(cell_id, LEARNED_METRICS)
        return {
            "load": self.load,
            "is_carried": self.traffic.is_carried,
            "slots_played": min(now + 1, self.options.slots),
            "packets": self.traffic.offered,
            "loss": self.traffic.loss,
            "weakest_tenth_loss": self.traffic.weakest_tenth_loss,
            "learned": learned,
            **self.tally.summary(),
        }

    def fill_blocks(self, now):
        """Assigns packets to blocks. Payloads are random, so decoding need not wait for this."""
        for reception in self.receptions.get(now, []):
            for grant in (member.grant for member in reception.members):
                if grant.transmission == 0:
                    segments = self.traffic.take(grant.device_id, grant.tbs_bits, now)
                    self.segments[grant.device_id, grant.harq_id] = segments

    def report(self, now):
        frame, slot = divmod(now, SLOTS_PER_FRAME)
        report = nr_pb2.NrSlotReport(frame=frame, slot=slot)
        senders = self.traffic.arrive(now)
        report.arrivals.device_ids.extend(senders)
        report.arrivals.bytes.extend([PACKET_BYTES] * len(senders))
        report.feedback.extend(self.feedback_on(now - FEEDBACK_SLOTS))
        measured = sorted({*senders, *(feedback.device_id for feedback in report.feedback)})
        report.channels.device_ids.extend(measured)
        report.channels.snr_db.extend(self.traffic.snrs_db[measured].tolist())
        return report

    def feedback_on(self, sent_slot):
        """Delivers what a slot decoded, and yields its feedback."""
        self.traffic.expire(sent_slot)
        frame, slot = divmod(sent_slot, SLOTS_PER_FRAME)
        for reception in self.receptions.pop(sent_slot, []):
            if sent_slot >= self.options.warm_up_slots:
                self.tally.add(reception)
            for member in reception.members:
                device, result = member.grant.device_id, slot_pb2.DECODE_RESULT_FAILED
                process = device, member.grant.harq_id
                if member.is_correct:
                    self.traffic.deliver(self.segments[process])
                if member.crc_passed:
                    result = slot_pb2.DECODE_RESULT_DECODED
                    del self.blocks[process], self.segments[process]
                yield slot_pb2.DecodeFeedback(
                    device_id=device, frame=frame, slot=slot, result=result
                )

    def accept(self, decision):
        slot = decision.frame * SLOTS_PER_FRAME + decision.slot
        self.check_resources(decision.groups, slot)
        self.receptions[slot] = [
            link.Reception(
                group,
                [self.transmission(grant, group.prb_count) for grant in group.grants],
                self.channel,
                self.rng,
            )
            for group in decision.groups
        ]

    def check_resources(self, groups, slot):
        """Groups are received separately, so an overlap would otherwise go unnoticed."""
        is_free = np.ones((14, self.options.prbs), bool)
        for group in groups:
            area = is_free[group.first_symbol :, group.first_prb :]
            area = area[: group.symbol_count, : group.prb_count]
            if area.sum() != group.symbol_count * group.prb_count:
                sys.exit(f"{self.case}: slot {slot}: groups overlap or leave the carrier")
            area[:] = False

    def transmission(self, grant, prb_count):
        process = grant.device_id, grant.harq_id
        if grant.transmission == 0:
            self.blocks[process] = Block.random(grant.tbs_bits, grant.mcs, self.rng)
        block = self.blocks.get(process)
        if block is None or block.code.tbs_bits != grant.tbs_bits:
            sys.exit(f"{self.case}: this grant repeats no failed block of its size:\n{grant}")
        backoff_db = max(0, REFERENCE_POWER_DBM - grant.power_dbm)
        expected = 10 ** ((self.traffic.snrs_db[grant.device_id] - backoff_db) / 10) / prb_count
        error = 10 ** (self.rng.normal(0, self.options.snr_error_db) / 10)
        return link.Transmission(grant, block, expected, expected * error)


def search(server, case, channel, options):
    """Returns every run: steps until one load is carried and one is not, and then a bisection."""
    carried, lost, runs = 0, math.inf, []
    load = options.load or FIRST_LOAD
    while load >= LEAST_LOAD or options.load:
        run = yield from Run(case, channel, load, options).play(server, not options.load)
        runs.append(run)
        verdict = "carried" if run["is_carried"] else "not carried"
        print(f"{case}: load {load:.3f} {verdict}", file=sys.stderr)
        carried, lost = (load, lost) if run["is_carried"] else (carried, load)
        if options.load or lost <= carried * (1 + options.resolution):
            break
        if not carried:
            load /= LOAD_STEP
        elif lost == math.inf:
            load *= LOAD_STEP
        else:
            load = math.sqrt(carried * lost)
    return runs


def in_lockstep(generators):
    """Maps each key to what its generator returns."""
    results = {}
    while len(results) < len(generators):
        receptions = []
        for key, generator in generators.items():
            if key not in results:
                try:
                    receptions += next(generator)
                except StopIteration as end:
                    results[key] = end.value
        link.receive(receptions)
    return results
