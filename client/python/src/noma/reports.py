"""Slot reports from NumPy arrays or lists. proto/noma/v1/slot.proto describes each field.

Filling a protobuf message takes a Python call for each value, which can cost many round trips.
The report's bulk fields have fixed widths, so their wire format is the bytes of an array. Each
constructor checks and encodes its arguments, so changing the arrays later has no effect.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noma import _checks
from noma._wire import delimited, varint
from noma.v1 import slot_pb2

_REPORT_CELL_ID, _REPORT_PACKET, _REPORT_CHANNEL = b"\x0a", b"\x22", b"\x2a"
_CHANNEL_RB, _CHANNEL_DEVICE_IDS, _CHANNEL_SNR_DB = b"\x08", b"\x12", b"\x1a"
_PACKET_FIELDS = [
    (b"\x09", "device_id", "<u8"),
    (b"\x15", "bits", "<u4"),
    (b"\x1d", "deadline_slot", "<i4"),
    (b"\x25", "power_dbm", "<f4"),
]


def _packet_template(fields: list[tuple[bytes, str, str]]) -> tuple[bytes, np.dtype[np.void]]:
    """One encoded packet with zeros for values, and a structured dtype for its fields."""
    body = b"".join(tag + bytes(np.dtype(kind).itemsize) for tag, _, kind in fields)
    layout = [("header", "V2")]
    for _, name, kind in fields:
        layout += [(f"{name}_tag", "V1"), (name, kind)]
    return delimited(_REPORT_PACKET, body), np.dtype(layout)


_TEMPLATE_WITHOUT_POWER = _packet_template(_PACKET_FIELDS[:-1])
_TEMPLATE_WITH_POWER = _packet_template(_PACKET_FIELDS)


class Packets:
    """The packets that arrived, at most one for each device in a frame.

    Each argument after `device_ids` is a value for each device, or one for all. `deadline_slot` is
    the first slot that is too late. `power_dbm` is the choice of a device with no agent, where -inf
    keeps it silent; without it the cell's default applies.
    """

    __slots__ = ("_deadline_slot", "_encoded")

    def __init__(
        self,
        device_ids: ArrayLike,
        bits: ArrayLike,
        deadline_slot: ArrayLike,
        power_dbm: ArrayLike | None = None,
    ) -> None:
        ids = _checks.device_ids(device_ids)
        columns = {
            "bits": _checks.integers("bits", bits, 1, 2**32 - 1),
            "deadline_slot": _checks.integers("deadline_slot", deadline_slot, 1, _checks.MAX_INT32),
        }
        if power_dbm is not None:
            columns["power_dbm"] = _checks.powers_dbm("power_dbm", power_dbm)
        template, layout = _TEMPLATE_WITHOUT_POWER if power_dbm is None else _TEMPLATE_WITH_POWER
        encoded = bytearray(template * len(ids))
        records = np.frombuffer(encoded, layout)
        records["device_id"] = ids
        for name, values in columns.items():
            if values.shape not in (ids.shape, ()):
                raise ValueError(
                    _checks.wrong_shape(name, values, f"{ids.shape}, or be one number")
                )
            records[name] = values
        self._encoded = encoded
        self._deadline_slot = records["deadline_slot"]

    def __len__(self) -> int:
        return len(self._deadline_slot)

    def __repr__(self) -> str:
        return f"<Packets devices={len(self)}>"


class Channels:
    """The SNR that each device would have alone, at the cell's reference power.

    `snr_db` has a value for each device. It holds for all resource blocks unless `rb` names one.
    Of the shape (resource blocks, devices), it holds for each block in turn.
    """

    __slots__ = ("_device_count", "_encoded", "_rbs")

    def __init__(self, device_ids: ArrayLike, snr_db: ArrayLike, rb: int | None = None) -> None:
        ids = _checks.device_ids(device_ids)
        snr = _checks.snrs_db("snr_db", snr_db)
        rows: dict[int | None, NDArray[Any]]
        if snr.shape == ids.shape:
            rows = {rb if rb is None else _checks.integer("rb", rb, 0, _checks.MAX_INT32): snr}
        elif rb is None and snr.shape[1:] == ids.shape:
            rows = dict(enumerate(snr))
        else:
            per_rb = f" or (resource blocks, {len(ids)})" if rb is None else ""
            raise ValueError(_checks.wrong_shape("snr_db", snr, f"{ids.shape}{per_rb}"))
        id_field = delimited(_CHANNEL_DEVICE_IDS, ids.tobytes())
        reports = []
        for row_rb, row in rows.items():
            rb_field = b"" if row_rb is None else _CHANNEL_RB + varint(row_rb)
            snr_field = delimited(_CHANNEL_SNR_DB, row.astype("<f4", copy=False).tobytes())
            reports.append(delimited(_REPORT_CHANNEL, rb_field + id_field + snr_field))
        self._encoded = b"".join(reports)
        self._rbs = list(rows)
        self._device_count = len(ids)

    def __repr__(self) -> str:
        rbs = "all" if self._rbs == [None] else len(self._rbs)
        return f"<Channels devices={self._device_count} resource_blocks={rbs}>"


class Feedback(NamedTuple):
    """Whether the receiver decoded the grant that a device had in `frame` and `slot`.

    `retry_power_dbm` caps the power of a failed packet's next try, and -inf drops the packet.
    """

    device_id: int | str
    frame: int
    slot: int
    decoded: bool
    retry_power_dbm: float | None = None


class SlotReport:
    """The RAN's measurements, arrivals and feedback for one slot.

    `ends_frame` says that no more reports follow in this frame, which its last slot implies.
    """

    __slots__ = ("_fields", "_time")

    def __init__(
        self,
        frame: int,
        slot: int,
        channels: Channels | Iterable[Channels] = (),
        packets: Packets | None = None,
        *,
        feedback: Iterable[Feedback] = (),
        ends_frame: bool = False,
    ) -> None:
        frame = _checks.integer("frame", frame, 0, _checks.MAX_FRAME)
        slot = _checks.integer("slot", slot, 0, _checks.MAX_INT32)
        self._time = (frame, slot)
        messages = [_feedback_message(each, self._time) for each in feedback]
        # Concatenated messages merge, so protobuf itself can encode the small fields.
        self._fields = [
            slot_pb2.SlotReport(frame=frame, slot=slot).SerializeToString(),
            _encoded_packets(packets, slot),
            *_encoded_channels(channels),
        ]
        if messages or ends_frame:
            rest = slot_pb2.SlotReport(feedback=messages, ends_frame=bool(ends_frame))
            self._fields.append(rest.SerializeToString())

    @property
    def frame(self) -> int:
        return self._time[0]

    @property
    def slot(self) -> int:
        return self._time[1]

    def encode(self, cell_id: str) -> bytes:
        """The report as a serialized noma.v1.SlotReport."""
        return b"".join([delimited(_REPORT_CELL_ID, cell_id.encode()), *self._fields])

    def __repr__(self) -> str:
        return f"<SlotReport frame={self.frame} slot={self.slot}>"


def _encoded_packets(packets: Packets | None, slot: int) -> bytes:
    if packets is None:
        return b""
    if not isinstance(packets, Packets):
        raise TypeError(f"packets must be noma.Packets, not {type(packets).__name__}")
    if not _checks.is_within(packets._deadline_slot, slot + 1, _checks.MAX_INT32):
        raise ValueError(
            f"deadline_slot has {packets._deadline_slot.min()}; for a packet that arrives in slot "
            f"{slot} it must be at least {slot + 1}"
        )
    return bytes(packets._encoded)


def _encoded_channels(channels: Channels | Iterable[Channels]) -> list[bytes]:
    if isinstance(channels, Channels):
        return [channels._encoded]
    encoded = []
    rbs: set[int | None] = set()
    for part in channels if isinstance(channels, Iterable) else [channels]:
        if not isinstance(part, Channels):
            raise TypeError(f"channels must be noma.Channels, not {type(part).__name__}")
        if repeated := rbs.intersection(part._rbs):
            raise ValueError(f"channels has more than one report with rb={repeated.pop()}")
        rbs.update(part._rbs)
        encoded.append(part._encoded)
    return encoded


def _feedback_message(feedback: Feedback, now: tuple[int, int]) -> slot_pb2.DecodeFeedback:
    if not isinstance(feedback, Feedback):
        raise TypeError(f"feedback must hold noma.Feedback, not {type(feedback).__name__}")
    if not isinstance(feedback.decoded, bool | np.bool_):
        raise TypeError(f"feedback.decoded is {feedback.decoded!r}, not a bool")
    message = slot_pb2.DecodeFeedback(
        device_id=_checks.device_id("feedback.device_id", feedback.device_id),
        frame=_checks.integer("feedback.frame", feedback.frame, 0, _checks.MAX_FRAME),
        slot=_checks.integer("feedback.slot", feedback.slot, 0, _checks.MAX_INT32),
        result=slot_pb2.DECODE_RESULT_DECODED
        if feedback.decoded
        else slot_pb2.DECODE_RESULT_FAILED,
    )
    if feedback.retry_power_dbm is not None:
        message.retry_power_dbm = _checks.powers_dbm(
            "feedback.retry_power_dbm", feedback.retry_power_dbm
        ).item()
    if (message.frame, message.slot) >= now:
        raise ValueError(f"{feedback} is not on a slot before the report's")
    return message
