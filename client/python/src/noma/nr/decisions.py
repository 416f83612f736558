"""What an NR cell answers, as plain objects and as NumPy columns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from noma.v1 import nr_pb2

# The signed columns are wide, so that sums and products of them do not overflow.
_COLUMNS = np.dtype(
    [
        ("group", np.int64),
        ("first_prb", np.int64),
        ("prb_count", np.int64),
        ("first_symbol", np.int64),
        ("symbol_count", np.int64),
        ("device_id", np.uint64),
        ("mcs", np.int64),
        ("tbs_bits", np.int64),
        ("power_dbm", np.float64),
        ("dmrs_port", np.int64),
        ("harq_id", np.int64),
        ("transmission", np.int64),
        ("sinr_db", np.float64),
    ]
)


class NrGrant(NamedTuple):
    """One PUSCH transmission. `transmission` is 0 for new data."""

    device_id: int
    mcs: int
    tbs_bits: int
    power_dbm: float
    dmrs_port: int
    harq_id: int
    transmission: int
    sinr_db: float

    @classmethod
    def from_proto(cls, message: nr_pb2.NrGrant) -> "NrGrant":
        return cls(
            message.device_id,
            message.mcs,
            message.tbs_bits,
            message.power_dbm,
            message.dmrs_port,
            message.harq_id,
            message.transmission,
            message.sinr_db,
        )


class NrGroup(NamedTuple):
    """The devices that share a span of PRBs and symbols, in decoding order."""

    first_prb: int
    prb_count: int
    first_symbol: int
    symbol_count: int
    grants: tuple[NrGrant, ...]

    @classmethod
    def from_proto(cls, message: nr_pb2.NrGroup) -> "NrGroup":
        grants = tuple(map(NrGrant.from_proto, message.grants))
        return cls(
            message.first_prb, message.prb_count, message.first_symbol, message.symbol_count, grants
        )


class NrDecision(NamedTuple):
    """Who transmits in one slot: the reported one plus the cell's grant lead.

    `reconnected` says that the driver's stream broke since the last decision. The server may have
    restarted and forgotten its queues, so the next report should hold every buffer level and SNR.
    """

    frame: int
    slot: int
    groups: tuple[NrGroup, ...]
    is_repeat: bool = False
    reconnected: bool = False

    @property
    def grants(self) -> tuple[NrGrant, ...]:
        """Those of all groups."""
        return tuple(grant for group in self.groups for grant in group.grants)

    def columns(self) -> NDArray[np.void]:
        """A structured array with a row for each grant, in the order of `grants`.

        It has the fields of NrGrant, the span of the grant's NrGroup, and `group`, which indexes
        `groups`.
        """
        rows = [
            (index, *group[:-1], *grant)
            for index, group in enumerate(self.groups)
            for grant in group.grants
        ]
        return np.array(rows, _COLUMNS)

    @classmethod
    def from_proto(cls, message: nr_pb2.NrSlotDecision, reconnected: bool = False) -> "NrDecision":
        groups = tuple(map(NrGroup.from_proto, message.groups))
        return cls(message.frame, message.slot, groups, message.is_repeat, reconnected)
