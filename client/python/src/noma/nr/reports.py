"""An NR cell's slot reports, from NumPy arrays or lists.

Each class checks its arguments and copies them at once. An argument after `device_ids` is a value
for each row, or one for all. A device id is an integer, or text such as "17921" or "0x4601".
"""

import functools
from collections.abc import Iterable
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noma import _checks
from noma._wire import delimited, varint, varint_fields
from noma.v1 import nr_pb2, slot_pb2

_MAX_BYTES = 2**30
_MAX_DELAY_BUDGET_SLOTS = 1_000_000
_MIN_WEIGHT, _MAX_WEIGHT = 0.001, 1000

_REPORT_CELL_ID, _REPORT_ARRIVALS, _REPORT_BUFFERS = b"\x0a", b"\x22", b"\x2a"
_REPORT_CHANNELS, _REPORT_FEEDBACK, _REPORT_SETTINGS = b"\x32", b"\x3a", b"\x42"
_DEVICE_IDS, _VALUES = b"\x0a", b"\x12"  # In both NrBytes and NrChannels.
_FEEDBACK_DEVICE_ID, _FEEDBACK_FRAME = b"\x09", b"\x10"
_FEEDBACK_SLOT, _FEEDBACK_RESULT = b"\x18", b"\x20"
_RESULT_BY_DECODED = np.array(
    [slot_pb2.DECODE_RESULT_FAILED, slot_pb2.DECODE_RESULT_DECODED], np.uint8
)


class _TwoColumns:
    __slots__ = ("_encoded", "_row_count")

    def __init__(self, tag: bytes, ids: NDArray[np.uint64], values: NDArray[Any]) -> None:
        columns = delimited(_DEVICE_IDS, ids.tobytes()) + delimited(_VALUES, values.tobytes())
        self._encoded = delimited(tag, columns)
        self._row_count = len(ids)

    def __len__(self) -> int:
        return self._row_count

    def __repr__(self) -> str:
        return f"<{type(self).__name__} rows={len(self)}>"


class NrArrivals(_TwoColumns):
    """The packets that arrived, oldest first, with headers. A device may have several."""

    __slots__ = ()

    def __init__(self, device_ids: ArrayLike, bytes: ArrayLike) -> None:
        ids = _checks.id_column(device_ids)
        sizes = _checks.integers("bytes", bytes, 1, _MAX_BYTES)
        super().__init__(_REPORT_ARRIVALS, ids, _checks.column("bytes", sizes, ids, "<u4"))


class NrBuffers(_TwoColumns):
    """Buffer levels: what each device held after this slot's transmission."""

    __slots__ = ()

    def __init__(self, device_ids: ArrayLike, bytes: ArrayLike) -> None:
        ids = _checks.device_ids(device_ids)
        levels = _checks.integers("bytes", bytes, 0, _MAX_BYTES)
        super().__init__(_REPORT_BUFFERS, ids, _checks.column("bytes", levels, ids, "<u4"))


class NrChannels(_TwoColumns):
    """The SNR on one PRB with all of the cell's reference power in it; see `snr_on_one_prb_db`."""

    __slots__ = ()

    def __init__(self, device_ids: ArrayLike, snr_db: ArrayLike) -> None:
        ids = _checks.device_ids(device_ids)
        snr = _checks.snrs_db("snr_db", snr_db)
        super().__init__(_REPORT_CHANNELS, ids, _checks.column("snr_db", snr, ids, "<f4"))


@functools.cache
def _feedback_template(time_bytes: int) -> tuple[bytes, np.dtype[np.void]]:
    """One encoded result with zeros for values, and a structured dtype for its fields."""
    body = _FEEDBACK_DEVICE_ID + bytes(8 + time_bytes) + _FEEDBACK_RESULT + bytes(1)
    layout = [
        ("header_and_tag", "V3"),
        ("device_id", "<u8"),
        ("time", f"({time_bytes},)u1"),
        ("result_tag", "V1"),
        ("result", "u1"),
    ]
    return delimited(_REPORT_FEEDBACK, body), np.dtype(layout)


def _encode_feedback(
    ids: NDArray[np.uint64], decoded: NDArray[np.bool_], times: NDArray[np.uint8]
) -> bytes:
    """`times` holds the encoded frame and slot fields: a row for each id, or one for all."""
    template, layout = _feedback_template(times.shape[-1])
    encoded = bytearray(template * len(ids))
    records = np.frombuffer(encoded, layout)
    records["device_id"] = ids
    records["time"] = times
    records["result"] = _RESULT_BY_DECODED.take(decoded)
    return bytes(encoded)


class NrFeedback:
    """CRC results. `frame` and `slot` are those of the decision that held each grant."""

    __slots__ = ("_encoded", "_latest", "_row_count")

    def __init__(
        self, device_ids: ArrayLike, frame: ArrayLike, slot: ArrayLike, decoded: ArrayLike
    ) -> None:
        ids = _checks.id_column(device_ids)
        frames = _checks.integers("frame", frame, 0, _checks.MAX_FRAME)
        slots = _checks.integers("slot", slot, 0, _checks.MAX_INT32)
        results = _checks.column("decoded", _checks.booleans("decoded", decoded), ids, "?")
        if frames.ndim == slots.ndim == 0:  # The usual case, and the faster one.
            latest = (int(frames), int(slots))
            times = np.frombuffer(
                _FEEDBACK_FRAME + varint(latest[0]) + _FEEDBACK_SLOT + varint(latest[1]), np.uint8
            )
        else:
            frames = _checks.column("frame", frames, ids, "<u8")
            slots = _checks.column("slot", slots, ids, "<u8")
            last_frame = frames.max(initial=0)
            latest = (int(last_frame), int(slots[frames == last_frame].max(initial=0)))
            times = np.hstack(
                [varint_fields(_FEEDBACK_FRAME, frames), varint_fields(_FEEDBACK_SLOT, slots)]
            )
        self._encoded = _encode_feedback(ids, results, times)
        self._latest = latest if len(ids) else (0, 0)
        self._row_count = len(ids)

    def __len__(self) -> int:
        return self._row_count

    def __repr__(self) -> str:
        return f"<{type(self).__name__} rows={len(self)}>"


class NrDeviceSettings:
    """Changes to some devices. A setting that is left out stays as it is.

    In overload, `weights` set each device's share. `power_dbm` is the choice of a device with no
    agent, where -inf keeps it silent. `reset` first returns the devices to the cell's defaults.
    """

    __slots__ = ("_columns", "_reset")

    def __init__(
        self,
        device_ids: ArrayLike,
        *,
        delay_budget_slots: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        power_dbm: ArrayLike | None = None,
        reset: bool = False,
    ) -> None:
        ids = _checks.device_ids(device_ids)
        self._reset = bool(reset)
        self._columns: dict[str, list[Any]] = {"device_ids": ids.tolist()}

        def add(name: str, values: NDArray[Any], dtype: str) -> None:
            self._columns[name] = _checks.column(name, values, ids, dtype).tolist()

        if delay_budget_slots is not None:
            name = "delay_budget_slots"
            add(name, _checks.integers(name, delay_budget_slots, 1, _MAX_DELAY_BUDGET_SLOTS), "<i4")
        if weights is not None:
            add("weights", _checks.reals("weights", weights, _MIN_WEIGHT, _MAX_WEIGHT), "<f4")
        if power_dbm is not None:
            add("power_dbm", _checks.powers_dbm("power_dbm", power_dbm), "<f4")

    def __len__(self) -> int:
        return len(self._columns["device_ids"])

    def __repr__(self) -> str:
        names = [name for name in self._columns if name != "device_ids"]
        return f"<NrDeviceSettings devices={len(self)} sets={names} reset={self._reset}>"

    def to_proto(self, rows: slice = slice(None)) -> nr_pb2.NrDeviceSettings:
        columns = {name: values[rows] for name, values in self._columns.items()}
        return nr_pb2.NrDeviceSettings(reset=self._reset, **columns)


class NrSlotReport:
    """The RAN's report for one slot. It decides the slot `grant_lead_slots` later.

    `ends_frame` says that no more reports follow in this frame, which its last slot implies.
    """

    __slots__ = ("_encoded", "frame", "slot")

    def __init__(
        self,
        frame: int,
        slot: int,
        *,
        arrivals: NrArrivals | None = None,
        buffers: NrBuffers | None = None,
        channels: NrChannels | None = None,
        feedback: NrFeedback | Iterable[NrFeedback] | None = None,
        settings: NrDeviceSettings | None = None,
        ends_frame: bool = False,
    ) -> None:
        self.frame: Final = _checks.integer("frame", frame, 0, _checks.MAX_FRAME)
        self.slot: Final = _checks.integer("slot", slot, 0, _checks.MAX_INT32)
        # Concatenated messages merge, so protobuf itself can encode the small fields.
        head = nr_pb2.NrSlotReport(frame=self.frame, slot=self.slot, ends_frame=bool(ends_frame))
        fields = [head.SerializeToString()]
        if arrivals is not None:
            fields.append(_checks.instance("arrivals", arrivals, NrArrivals)._encoded)
        if buffers is not None:
            fields.append(_checks.instance("buffers", buffers, NrBuffers)._encoded)
        if channels is not None:
            fields.append(_checks.instance("channels", channels, NrChannels)._encoded)
        if feedback is not None:
            parts = feedback if isinstance(feedback, Iterable) else [feedback]
            fields += map(self._encoded_feedback, parts)
        if settings is not None:
            message = _checks.instance("settings", settings, NrDeviceSettings).to_proto()
            fields.append(delimited(_REPORT_SETTINGS, message.SerializeToString()))
        self._encoded = b"".join(fields)

    def encode(self, cell_id: str) -> bytes:
        """The report as a serialized noma.v1.NrSlotReport."""
        return delimited(_REPORT_CELL_ID, cell_id.encode()) + self._encoded

    def __repr__(self) -> str:
        return f"<NrSlotReport frame={self.frame} slot={self.slot}>"

    def _encoded_feedback(self, feedback: NrFeedback) -> bytes:
        frame, slot = _checks.instance("feedback", feedback, NrFeedback)._latest
        if (frame, slot) > (self.frame, self.slot):
            raise ValueError(
                f"feedback names frame {frame} slot {slot}, which is after the report's "
                f"frame {self.frame} slot {self.slot}"
            )
        return feedback._encoded
