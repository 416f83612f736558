"""An NR cell's decisions, as named tuples and as NumPy columns."""

import functools
import operator
import struct
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from noma._repr import short_repr
from noma.v1 import nr_pb2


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
        return cls._make(_grant_fields(message))


class NrGroup(NamedTuple):
    """The devices that share a span of PRBs and symbols, in decoding order."""

    first_prb: int
    prb_count: int
    first_symbol: int
    symbol_count: int
    grants: tuple[NrGrant, ...]

    def __repr__(self) -> str:
        return short_repr("NrGroup", self._asdict())

    @classmethod
    def from_proto(cls, message: nr_pb2.NrGroup) -> "NrGroup":
        return cls._make(
            (*_span_fields(message), tuple(map(NrGrant.from_proto, message.grants[:])))
        )


_SPAN_NAMES = NrGroup._fields[:-1]
_span_fields = operator.attrgetter(*_SPAN_NAMES)
_grant_fields = operator.attrgetter(*NrGrant._fields)

# Type codes that NumPy and struct share. Integer columns have 64 bits, so that sums and products
# of them do not overflow.
_CODES = dict.fromkeys(("group", *_SPAN_NAMES, *NrGrant._fields), "q")
_CODES.update(device_id="Q", power_dbm="d", sinr_db="d")
_COLUMNS = np.dtype(list(_CODES.items()))
_pack_row = struct.Struct("".join(_CODES.values())).pack


class NrDecision:
    """Who transmits in one slot: the reported one plus the cell's grant lead.

    `reconnected` says that the driver's stream broke since the last decision. The server may have
    restarted and lost its queues, so the next report should hold every buffer level and SNR.

    Reading every field of every grant is slow, so each view is made only when it is used.
    """

    def __init__(self, message: nr_pb2.NrSlotDecision, reconnected: bool = False) -> None:
        self._message = message
        self.frame: Final = message.frame
        self.slot: Final = message.slot
        self.is_repeat: Final = message.is_repeat
        self.reconnected: Final = reconnected

    @functools.cached_property
    def groups(self) -> tuple[NrGroup, ...]:
        return tuple(map(NrGroup.from_proto, self._message.groups))

    @property
    def grants(self) -> tuple[NrGrant, ...]:
        """The grants of all groups."""
        return tuple(grant for group in self.groups for grant in group.grants)

    def device_ids(self) -> NDArray[np.uint64]:
        """The device of each grant, in the order of `grants`. It is all that feedback needs."""
        # A slice of a repeated field is a list, which is faster to iterate than the field.
        ids = [grant.device_id for group in self._message.groups[:] for grant in group.grants[:]]
        return np.array(ids, np.uint64)

    def columns(self) -> NDArray[np.void]:
        """A structured array with a row for each grant, in the order of `grants`.

        It has the fields of NrGrant, the span of the grant's NrGroup, and `group`, which indexes
        `groups`.
        """
        rows = bytearray()  # struct packs a row faster than NumPy converts a tuple.
        for index, group in enumerate(self._message.groups[:]):
            span = (index, *_span_fields(group))
            for grant in group.grants[:]:
                rows += _pack_row(*span + _grant_fields(grant))
        return np.frombuffer(rows, _COLUMNS)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NrDecision):
            return NotImplemented
        return (self._message, self.reconnected) == (other._message, other.reconnected)

    def __repr__(self) -> str:
        names = ("frame", "slot", "groups", "is_repeat", "reconnected")
        return short_repr("NrDecision", {name: getattr(self, name) for name in names})
