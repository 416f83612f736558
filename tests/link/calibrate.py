"""Compares coding.py with Sionna's unchanged 5G encoder and decoder, on the same noisy symbols."""

import coding
import numpy as np
import torch
from channel import complex_noise
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder

BLOCKS = 400
# MCS, TBS, resource elements, transmissions, and an SNR in dB at which some blocks fail.
POINTS = [
    (3, 72, 156, 1, -1.8),
    (6, 272, 312, 1, 0.9),
    (13, 288, 156, 1, 6.4),
    (23, 320, 72, 1, 15.8),
    (13, 288, 156, 2, 1.8),
    (13, 288, 156, 4, -1.8),
]


def block_error_rates(mcs, tbs_bits, elements, transmissions, snr_db, rng):
    """Returns our rate and Sionna's. Exits if the two encoders differ."""
    order, _ = coding.modulation_and_rate(mcs)
    versions = coding.REDUNDANCY_VERSIONS[:transmissions]
    blocks = [coding.Block.random(tbs_bits, mcs, rng) for _ in range(BLOCKS)]
    code, payloads = blocks[0].code, np.stack([block.payload for block in blocks])
    positions = np.concatenate([code.positions(elements * order, v, order) for v in versions])
    bits = code.encode(payloads)[:, positions]

    encoder = LDPC5GEncoder(code.info_bits, elements * order, order, bg=code.base_graph)
    with_crc = code.crc(torch.from_numpy(payloads).float())
    if not np.array_equal(encoder(with_crc, rv=versions).reshape(BLOCKS, -1), bits):
        raise SystemExit(f"MCS {mcs}, {tbs_bits} bits: the coded bits are not Sionna's")

    symbols = np.stack(coding.modulate([order] * BLOCKS, bits))
    noise_power = np.full(symbols.shape, 10 ** (-snr_db / 10))
    symbols = symbols + complex_noise(rng, *symbols.shape) * np.sqrt(noise_power)
    logits = np.stack(coding.demodulate([order] * BLOCKS, symbols, noise_power))
    for block, soft_bits in zip(blocks, logits, strict=True):
        np.add.at(block.soft_bits, positions, soft_bits)
    ours = [not np.array_equal(*pair) for pair in zip(coding.decode(blocks), payloads, strict=True)]

    decoder = LDPC5GDecoder(encoder, harq_mode=transmissions > 1)
    stacked = torch.from_numpy(logits).reshape(BLOCKS, transmissions, -1)
    decoded = torch.cat([decoder(batch, rv=versions) for batch in stacked.split(25)])
    theirs = (decoded.reshape(BLOCKS, -1) != with_crc).any(dim=1)
    return np.mean(ours), theirs.float().mean().item()


def print_comparison(seed):
    rng = np.random.default_rng(seed)
    print("| MCS | TBS | Elements | Transmissions | SNR, dB | BLER here | Sionna's |")
    print("|--:" * 7 + "|")
    for point in POINTS:
        rates = [f"{rate:.1%}" for rate in block_error_rates(*point, rng)]
        print("| " + " | ".join(map(str, [*point, *rates])) + " |", flush=True)
