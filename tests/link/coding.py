"""Sionna's CRC, LDPC code and QAM, applied to many transport blocks at once.

Sionna's 5G decoder combines only transmissions of equal length, and a retransmission here may have
another. So Sionna encodes the whole circular buffer, each transmission selects its bits from that,
and Sionna's belief propagation decodes the sum of the soft bits.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np
import torch
from decoder import CpuDecoder
from sionna.phy.fec.crc import CRCDecoder, CRCEncoder
from sionna.phy.fec.ldpc import LDPC5GEncoder
from sionna.phy.mapping import Demapper, Mapper
from sionna.phy.nr.utils import decode_mcs_index

REDUNDANCY_VERSIONS = (0, 2, 3, 1)
# 20 in all, which is Sionna's default. A block leaves after the first step that its CRC passes.
ITERATION_STEPS = (3, 3, 5, 9)
FILLER_LOGIT = -20.0
# Every codeword needs the base graph's first rows. Each later row adds one column of parity.
CORE_ROWS = 4
# Later rows are kept or pruned in runs of this many, so that similar blocks share a batch.
PRUNED_ROWS_STEP = 3


@cache
def modulation_and_rate(mcs):
    """Bits in a symbol and code rate, from MCS table 1."""
    order, rate = decode_mcs_index(mcs, table_index=1, transform_precoding=False)
    return int(order), float(rate)


def indices_by(keys):
    indices = defaultdict(list)
    for index, key in enumerate(keys):
        indices[key].append(index)
    return indices.items()


class Code:
    """The CRC and the LDPC code of a transport block that is one code block."""

    def __init__(self, tbs_bits, base_graph):
        self.tbs_bits, self.base_graph = tbs_bits, base_graph
        self.crc = CRCEncoder("CRC16" if tbs_bits <= 3824 else "CRC24A", k=tbs_bits)
        self.crc_check = CRCDecoder(self.crc)
        self.info_bits = tbs_bits + self.crc.crc_length
        # Redundancy versions 0 and 2 cover the buffer between them at this length.
        length = self.info_bits * (5 if base_graph == "bg2" else 3)
        length = min(length, LDPC5GEncoder(self.info_bits, length, bg=base_graph).n_cb_comp)
        self.ldpc = LDPC5GEncoder(self.info_bits, length, bg=base_graph, check_input=False)
        self.graph = lifted_graph(base_graph, self.ldpc)
        unpunctured = np.arange(2 * self.ldpc.z, self.ldpc.n_ldpc)
        is_filler = (unpunctured >= self.info_bits) & (unpunctured < self.ldpc.k_ldpc)
        self.circular_buffer = unpunctured[~is_filler]

    @cache  # noqa: B019 (codes live as long as the process)
    def positions(self, coded_bits, version, modulation_order=1):
        """The codeword position of each bit that is sent (TS 38.212, 5.4.2)."""
        (start,) = self.ldpc.get_start_positions_comp([version])
        interleaver, _ = self.ldpc.generate_out_int(coded_bits, modulation_order)
        return self.circular_buffer.take(start + interleaver, mode="wrap")

    def encode(self, payloads):
        with_crc = self.crc(torch.from_numpy(np.asarray(payloads, np.float32)))
        parts = self.ldpc(with_crc, rv=[0, 2]).numpy()
        codewords = np.zeros((len(payloads), self.ldpc.n_ldpc), np.uint8)
        codewords[:, self.positions(self.ldpc.n, 0)] = parts[:, 0]
        codewords[:, self.positions(self.ldpc.n, 2)] = parts[:, 1]
        return codewords

    def empty_soft_bits(self):
        logits = np.zeros(self.ldpc.n_ldpc, np.float32)
        logits[self.info_bits : self.ldpc.k_ldpc] = FILLER_LOGIT
        return logits


class Graph:
    """A lifted base graph. Blocks of several sizes share one."""

    def __init__(self, ldpc):
        self.checks, self.lifting, self.info_columns = ldpc.pcm, ldpc.z, ldpc.k_ldpc

    def useful_rows(self, soft_bits):
        """A row whose parity was never sent tells the decoder nothing."""
        parity = soft_bits[self.info_columns + CORE_ROWS * self.lifting :]
        starts = np.arange(0, len(parity), PRUNED_ROWS_STEP * self.lifting)
        return np.logical_or.reduceat(parity != 0, starts).tobytes()

    @cache  # noqa: B019 (graphs live as long as the process)
    def decoder(self, useful_rows):
        """Returns the decoder of the pruned graph, and the codeword positions that it reads."""
        later = np.frombuffer(useful_rows, bool).repeat(PRUNED_ROWS_STEP * self.lifting)
        kept = np.concatenate([np.ones(CORE_ROWS * self.lifting, bool), later])
        rows = np.flatnonzero(kept[: self.checks.shape[0]])
        columns = np.concatenate([np.arange(self.info_columns), self.info_columns + rows])
        return CpuDecoder(self.checks[rows][:, columns]), columns


_graphs = {}


def lifted_graph(base_graph, ldpc):
    return _graphs.setdefault((base_graph, ldpc.z), Graph(ldpc))


_code = cache(Code)


def code_for(tbs_bits, mcs):
    """The first transmission's rate picks the base graph (TS 38.212, 6.2.2)."""
    _, rate = modulation_and_rate(mcs)
    is_small = tbs_bits <= 292 or (tbs_bits <= 3824 and rate <= 0.67) or rate <= 0.25
    return _code(tbs_bits, "bg2" if is_small else "bg1")


@dataclass
class Block:
    """One HARQ process: what the device sends, and what the receiver has gathered of it."""

    code: Code
    payload: np.ndarray
    soft_bits: np.ndarray
    codeword: np.ndarray | None = None

    @classmethod
    def random(cls, tbs_bits, mcs, rng):
        code = code_for(tbs_bits, mcs)
        return cls(code, rng.random(tbs_bits) < 0.5, code.empty_soft_bits())


def encode(codes, payloads):
    codewords = [None] * len(codes)
    for code, indices in indices_by(codes):
        for index, word in zip(indices, code.encode([payloads[i] for i in indices]), strict=True):
            codewords[index] = word
    return codewords


def decode(blocks):
    """Returns each block's payload as decoded, or None if its CRC failed."""
    payloads = [None] * len(blocks)
    keys = [(b.code.graph, b.code.graph.useful_rows(b.soft_bits)) for b in blocks]
    for (graph, useful_rows), waiting in indices_by(keys):
        decoder, columns = graph.decoder(useful_rows)
        logits = torch.from_numpy(np.stack([blocks[i].soft_bits for i in waiting]).take(columns, 1))
        messages = None
        for iterations in ITERATION_STEPS:
            beliefs, messages = decoder(logits, num_iter=iterations, msg_v2c=messages)
            for code, rows in indices_by(blocks[i].code for i in waiting):
                info = beliefs[rows, : code.info_bits]
                bits, passed = code.crc_check((info > 0).float())
                # Bits that nothing has reached read as zeros, and all zeros pass any CRC.
                passed = passed[:, 0] & bits.any(dim=1)
                for row, payload, ok in zip(rows, bits.numpy(), passed.tolist(), strict=True):
                    payloads[waiting[row]] = payload > 0 if ok else None
            left = [row for row, index in enumerate(waiting) if payloads[index] is None]
            if not left:
                break
            waiting, logits, messages = [waiting[row] for row in left], logits[left], messages[left]
    return payloads


@cache
def _mapper(order):
    return Mapper("qam", order)


@cache
def _demapper(order):
    return Demapper("app", "qam", order)


def modulate(orders, bits):
    symbols = [None] * len(orders)
    for order, indices in indices_by(orders):
        joined = _mapper(order)(torch.from_numpy(np.concatenate([bits[i] for i in indices])))
        parts = joined.split([len(bits[i]) // order for i in indices])
        for index, part in zip(indices, parts, strict=True):
            symbols[index] = part.numpy()
    return symbols


def demodulate(orders, symbols, noise_powers):
    logits = [None] * len(orders)
    for order, indices in indices_by(orders):
        received = torch.from_numpy(np.concatenate([symbols[i] for i in indices], dtype="c8"))
        noise = torch.from_numpy(np.concatenate([noise_powers[i] for i in indices], dtype="f4"))
        # In pieces that fit the processor's cache.
        pieces = zip(received.split(2048), noise.split(2048), strict=True)
        joined = torch.cat([_demapper(order)(*piece) for piece in pieces])
        parts = joined.split([len(symbols[i]) * order for i in indices])
        for index, part in zip(indices, parts, strict=True):
            logits[index] = part.numpy()
    return logits
