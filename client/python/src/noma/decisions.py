"""Decisions and frame results as named tuples. proto/noma/v1/slot.proto describes each field."""

import enum
from typing import NamedTuple

from noma._repr import short_repr
from noma.v1 import slot_pb2


class Grant(NamedTuple):
    """Permission for one device to send its packet."""

    device_id: int
    power_dbm: float
    sinr_db: float
    bits: int


class Group(NamedTuple):
    """The devices that share one resource block, in decoding order."""

    rb: int
    grants: tuple[Grant, ...]

    def __repr__(self) -> str:
        return short_repr("Group", self._asdict())


class Decision(NamedTuple):
    """Who transmits in one slot: the reported one plus the cell's grant lead."""

    frame: int
    slot: int
    groups: tuple[Group, ...]
    is_repeat: bool = False

    def __repr__(self) -> str:
        return short_repr("Decision", self._asdict())

    @property
    def grants(self) -> tuple[Grant, ...]:
        """The grants of all groups."""
        return tuple(grant for group in self.groups for grant in group.grants)

    @classmethod
    def from_proto(cls, message: slot_pb2.SlotDecision) -> "Decision":
        groups = []
        for group in message.groups:
            grants = [Grant(g.device_id, g.power_dbm, g.sinr_db, g.bits) for g in group.grants]
            groups.append(Group(group.rb, tuple(grants)))
        return cls(message.frame, message.slot, tuple(groups), message.is_repeat)


class Outcome(enum.Enum):
    """The outcome of a device's packet in a frame."""

    UNSPECIFIED = slot_pb2.OUTCOME_UNSPECIFIED
    NO_PACKET = slot_pb2.OUTCOME_NO_PACKET
    SERVED = slot_pb2.OUTCOME_SERVED
    EXPIRED = slot_pb2.OUTCOME_EXPIRED

    @classmethod
    def _missing_(cls, value: object) -> "Outcome":
        return cls.UNSPECIFIED  # A later server may know more outcomes.


class DeviceResult(NamedTuple):
    """One device's result for a frame."""

    outcome: Outcome
    battery_j: float
    choice_applied: bool


class NrFrameTotals(NamedTuple):
    """An NR cell's counts for a frame. The packets and blocks may be from earlier frames."""

    packets_delivered: int
    packets_lost: int
    decoded_bytes: int
    grants: int
    retransmissions: int
    first_transmissions: int
    first_transmission_failures: int
    ignored_feedback: int
    feedback_timeouts: int


class FrameResult(NamedTuple):
    """The totals of a finished frame. `nsd`, the number of served devices, is the reward."""

    frame: int
    nsd: int
    packets_offered: int
    packets_expired: int
    failed_grants: int
    late_failed_grants: int
    devices_without_choice: int
    empty_batteries: int
    skipped_slots: int
    skipped_frames: int
    energy_j: float
    devices: dict[int, DeviceResult]

    def __repr__(self) -> str:
        return short_repr("FrameResult", self._asdict() | ({"nr": self.nr} if self.nr else {}))

    @property
    def nr(self) -> NrFrameTotals | None:
        """Present for an NR cell. It is not a tuple item, so that unpacking keeps working."""
        return getattr(self, "_nr", None)

    @classmethod
    def from_proto(cls, message: slot_pb2.FrameResult) -> "FrameResult":
        devices = message.devices
        results = map(
            DeviceResult, map(Outcome, devices.outcomes), devices.battery_j, devices.choice_applied
        )
        totals = {name: getattr(message, name) for name in cls._fields if name != "devices"}
        result = cls(**totals, devices=dict(zip(devices.device_ids, results, strict=True)))
        if not message.HasField("nr"):
            return result
        with_nr = _NrFrameResult(*result)
        with_nr._nr = NrFrameTotals(*(getattr(message.nr, name) for name in NrFrameTotals._fields))
        return with_nr


class _NrFrameResult(FrameResult):
    """A subclass, because a named tuple itself cannot have further attributes."""

    _nr: NrFrameTotals
