"""Sends groups through the channel, and decodes them by successive cancellation."""

from dataclasses import dataclass
from itertools import count

import coding
import numpy as np
from channel import PRB_SUBCARRIERS, complex_noise, data_seconds


@dataclass
class Transmission:
    """One grant on the air. Powers are for a resource element, relative to the noise."""

    grant: object
    block: coding.Block
    expected_power: float
    true_power: float
    crc_passed: bool = False
    is_correct: bool = False
    # What cancelling it left behind, if it was cancelled.
    leftover_power: float | None = None

    @property
    def modulation_order(self):
        return coding.modulation_and_rate(self.grant.mcs)[0]


class Reception:
    """One group at the receiver."""

    def __init__(self, group, members, channel, rng):
        self.members, self.channel, self.rng = members, channel, rng
        self.prb_count = group.prb_count
        first, width = group.first_prb * PRB_SUBCARRIERS, group.prb_count * PRB_SUBCARRIERS
        self.subcarriers = slice(first, first + width)
        self.shape = (group.symbol_count - 1, width)

    def positions(self, member):
        order = member.modulation_order
        version = coding.REDUNDANCY_VERSIONS[member.grant.transmission % 4]
        return member.block.code.positions(self.shape[0] * self.shape[1] * order, version, order)

    def receive(self, symbols):
        devices = [member.grant.device_id for member in self.members]
        powers = [member.true_power for member in self.members]
        pilots = self.channel.pilots[[m.grant.dmrs_port for m in self.members], self.subcarriers]
        symbols = np.reshape(symbols, (-1, *self.shape))
        # The receiver does not see true_signals. They only measure what cancellation leaves.
        received_pilots, self.true_signals = self.channel.propagate(
            devices, powers, pilots, symbols, self.subcarriers, self.rng
        )
        self.grid = self.true_signals.sum(axis=0) + complex_noise(self.rng, *self.shape)
        self.estimate(pilots, received_pilots.sum(axis=0) + complex_noise(self.rng, self.shape[1]))

    def estimate(self, pilots, received):
        """Estimates all members' responses together from the DMRS symbol, by LMMSE."""
        basis = self.channel.basis(self.shape[1])
        expected = np.array([member.expected_power for member in self.members])
        priors = np.sqrt(expected)[:, None, None] * basis
        model = np.concatenate(pilots[:, :, None] * priors, axis=1)
        noise = 1 + self.channel.evm**2 * expected.sum()
        posterior = np.linalg.inv(model.conj().T @ model / noise + np.eye(model.shape[1]))
        weights = posterior @ (model.conj().T @ received) / noise
        self.responses = (priors @ weights.reshape(len(expected), -1, 1))[..., 0]
        self.uncancelled = abs(self.responses) ** 2

        # The soft bits allow for noise, estimation error, EVM and the drift of the phase.
        error = posterior.diagonal().real @ np.mean(abs(priors) ** 2, axis=1).ravel()
        drift = 2 * np.pi * self.channel.offset_hz * data_seconds(self.shape[0] + 1)
        distortion = self.channel.evm**2 + drift[:, None] ** 2
        self.floor = 1 + error + distortion * self.uncancelled.sum(axis=0)

    def equalize(self, position):
        """Returns a member's symbols and their noise, which includes the uncancelled members."""
        own = self.uncancelled[position]
        noise = self.floor + (self.uncancelled.sum(axis=0) - own)
        return (self.grid / self.responses[position]).ravel(), (noise / own).ravel()

    def cancel(self, position, symbols):
        rebuilt = self.responses[position] * symbols.reshape(self.shape)
        self.grid -= rebuilt
        self.uncancelled[position] = 0
        leftover = self.true_signals[position] - rebuilt
        self.members[position].leftover_power = np.vdot(leftover, leftover).real / leftover.size


def receive(receptions):
    """Sets the outcome of every transmission. No HARQ process may appear twice."""
    transmit(receptions)
    for position in count():
        receptions = [r for r in receptions if position < len(r.members)]
        if not receptions:
            return
        payloads = decode_members(receptions, position)
        cancellable = [
            (reception, payload)
            for reception, payload in zip(receptions, payloads, strict=True)
            if payload is not None and position + 1 < len(reception.members)
        ]
        cancel_members(cancellable, position)


def transmit(receptions):
    sent = [(reception, member) for reception in receptions for member in reception.members]
    new = [member.block for _, member in sent if member.block.codeword is None]
    codewords = coding.encode([block.code for block in new], [block.payload for block in new])
    for block, codeword in zip(new, codewords, strict=True):
        block.codeword = codeword
    bits = [member.block.codeword[reception.positions(member)] for reception, member in sent]
    symbols = iter(coding.modulate([member.modulation_order for _, member in sent], bits))
    for reception in receptions:
        reception.receive([next(symbols) for _ in reception.members])


def decode_members(receptions, position):
    members = [reception.members[position] for reception in receptions]
    symbols, noise = zip(*(reception.equalize(position) for reception in receptions), strict=True)
    logits = coding.demodulate([member.modulation_order for member in members], symbols, noise)
    for reception, member, soft_bits in zip(receptions, members, logits, strict=True):
        np.add.at(member.block.soft_bits, reception.positions(member), soft_bits)
    payloads = coding.decode([member.block for member in members])
    for member, payload in zip(members, payloads, strict=True):
        member.crc_passed = payload is not None
        member.is_correct = member.crc_passed and np.array_equal(payload, member.block.payload)
    return payloads


def cancel_members(decoded, position):
    """Encodes each decoded payload again, and subtracts it from its reception."""
    receptions = [reception for reception, _ in decoded]
    members = [reception.members[position] for reception in receptions]
    codewords = coding.encode([m.block.code for m in members], [payload for _, payload in decoded])
    bits = [word[r.positions(m)] for word, r, m in zip(codewords, receptions, members, strict=True)]
    rebuilt = coding.modulate([member.modulation_order for member in members], bits)
    for reception, symbols in zip(receptions, rebuilt, strict=True):
        reception.cancel(position, symbols)
