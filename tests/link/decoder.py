"""Sionna's belief propagation, with faster copying of messages between the two kinds of node.

Sionna's indexing suits a GPU, and takes two thirds of the time on a CPU. The schedule and all
arithmetic remain Sionna's. The overridden methods are private, so its version is pinned.
"""

import numpy as np
import torch
from sionna.phy.fec.ldpc import LDPCBPDecoder


class Routing:
    """Copies between [block, edge] and [block, node, degree], with nodes adjacent in memory."""

    def __init__(self, edges, mask):
        self.edges = edges.T.numpy().astype(np.intp, order="C")
        self.mask = mask.T.contiguous().T
        places = np.flatnonzero(mask.T.numpy())
        self.places = places[np.argsort(self.edges.ravel()[places])]

    def to_nodes(self, messages):
        padded = torch.from_numpy(messages.numpy().take(self.edges, axis=1, mode="wrap"))
        return padded.transpose(1, 2).mul_(self.mask), self.mask

    def to_edges(self, messages):
        flat = messages.transpose(1, 2).flatten(1).numpy()
        return torch.from_numpy(flat.take(self.places, axis=1, mode="wrap"))


class CpuDecoder(LDPCBPDecoder):
    def __init__(self, parity_checks):
        super().__init__(parity_checks, "boxplus", hard_out=False, return_state=True)
        self.check_routing = Routing(self._v2c_perm[self._cn_gather_idx], self._cn_mask)
        self.variable_routing = Routing(self._vn_gather_idx, self._vn_mask)

    def _gather_to_cn(self, messages):
        return self.check_routing.to_nodes(messages)

    def _scatter_from_cn(self, messages, _mask):
        return self.check_routing.to_edges(messages)

    def _gather_to_vn(self, messages):
        return self.variable_routing.to_nodes(messages)

    def _scatter_from_vn(self, messages, _mask):
        return self.variable_routing.to_edges(messages)
