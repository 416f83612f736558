"""Device statistics and past decisions. proto/noma/v1/diagnosis.proto describes each field."""

import dataclasses
from collections.abc import Iterable
from typing import Any, NamedTuple

from google.protobuf.message import Message

from noma._repr import short_repr
from noma.v1 import diagnosis_pb2

_REASON_NAMES: dict[int, str] = {
    number: name.removeprefix("LOSS_REASON_").lower()
    for name, number in diagnosis_pb2.LossReason.items()
}


def reason_name(reason: int) -> str:
    return _REASON_NAMES.get(reason, "unspecified")  # A later server may know more reasons.


def _values(message: Message, names: Iterable[str]) -> dict[str, Any]:
    """The named fields, with None for an optional field that is absent."""
    fields = message.DESCRIPTOR.fields_by_name
    return {
        name: None
        if fields[name].containing_oneof and not message.HasField(name)
        else getattr(message, name)
        for name in names
    }


# Not a named tuple, so that it can gain fields without breaking programs that unpack it.
@dataclasses.dataclass(frozen=True, kw_only=True)
class DeviceStory:
    """One device's statistics. Its `str` is the server's explanation, whose wording may change.

    `reason` is the commonest among its recent losses, such as "weak_channel", or else "none".
    """

    device_id: int
    offered: int
    delivered: int
    lost: int
    reason: str
    shortfall_db: float | None
    mean_delay_slots: float | None
    max_delay_slots: int | None
    snr_db: float | None
    snr_age_slots: int | None
    power_dbm: float | None
    mcs: int | None
    bler: float | None
    battery_j: float | None
    has_agent: bool
    explanation: str

    def __str__(self) -> str:
        return self.explanation

    @classmethod
    def from_proto(cls, message: diagnosis_pb2.DeviceStory) -> "DeviceStory":
        values = _values(message, (field.name for field in dataclasses.fields(cls)))
        values["reason"] = reason_name(message.reason)
        return cls(**values)


class PastGrant(NamedTuple):
    """One member of a group, as the cell planned it. Only an NR cell has the last two fields."""

    device_id: int
    power_dbm: float
    received_db: float
    sinr_db: float
    bits: int
    mcs: int | None
    transmission: int | None


class PastGroup(NamedTuple):
    """The devices that shared a resource, in decoding order. The paper's RB is `first_prb`."""

    first_prb: int
    prb_count: int
    first_symbol: int
    symbol_count: int
    grants: tuple[PastGrant, ...]

    def __repr__(self) -> str:
        return short_repr("PastGroup", self._asdict())

    @classmethod
    def from_proto(cls, message: diagnosis_pb2.PastGroup) -> "PastGroup":
        grants = tuple(PastGrant(**_values(grant, PastGrant._fields)) for grant in message.grants)
        return cls(**_values(message, cls._fields[:-1]), grants=grants)


class PastDecision(NamedTuple):
    """What was decided for one slot, in one form for both kinds of cell."""

    frame: int
    slot: int
    groups: tuple[PastGroup, ...]

    def __repr__(self) -> str:
        return short_repr("PastDecision", self._asdict())

    @property
    def grants(self) -> tuple[PastGrant, ...]:
        """The grants of all groups."""
        return tuple(grant for group in self.groups for grant in group.grants)

    @classmethod
    def from_proto(cls, message: diagnosis_pb2.PastDecision) -> "PastDecision":
        return cls(message.frame, message.slot, tuple(map(PastGroup.from_proto, message.groups)))
