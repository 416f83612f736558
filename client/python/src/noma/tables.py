"""Flat pandas tables of frame results, decisions and device stories."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, cast

from noma.decisions import Decision, DeviceResult, FrameResult, Grant, Group
from noma.nr.decisions import NrDecision, NrGrant, NrGroup
from noma.stories import DeviceStory, PastDecision, PastGrant, PastGroup
from noma.warnings import MissingDevicesWarning, warn_caller

if TYPE_CHECKING:
    import pandas

_Item = FrameResult | DeviceStory | Decision | NrDecision | PastDecision
_Row = dict[str, Any]

# The last field of each kind of group is `grants`.
_GRANT_COLUMNS: dict[type, list[str]] = {
    Decision: ["frame", "slot", "group", *Group._fields[:-1], *Grant._fields],
    NrDecision: ["frame", "slot", "group", *NrGroup._fields[:-1], *NrGrant._fields],
    PastDecision: ["frame", "slot", "group", *PastGroup._fields[:-1], *PastGrant._fields],
}
_KINDS = (FrameResult, DeviceStory, *_GRANT_COLUMNS)


def to_dataframe(items: _Item | Iterable[_Item], *, per_device: bool = False) -> "pandas.DataFrame":
    """A table with one number or string in each field, from items of one class or from one item.

    - FrameResult: a row for each frame. An NR cell's totals are the columns `nr_*`. With
      `per_device`, a row for each entry of each result's `devices` instead.
    - Decision, NrDecision or PastDecision: a row for each grant, in decoding order within `group`.
    - DeviceStory: a row for each device.

    An absent value is NaN. No items give a table with no columns.
    """
    try:
        import pandas
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            "noma.to_dataframe needs pandas: install this package with its extra, [pandas], "
            "or Debian's python3-pandas",
            name="pandas",
        ) from error

    # Some items are named tuples, and so are iterable themselves.
    is_single = isinstance(items, _Item) or not isinstance(items, Iterable)
    listed: list[Any] = [items] if is_single else list(cast(Iterable[_Item], items))
    if not listed:
        return pandas.DataFrame()
    kind = _common_kind(listed)
    columns = None
    if per_device:
        if kind is not FrameResult:
            raise ValueError(f"per_device is for FrameResult, not {kind.__name__}")
        columns = ["frame", "device_id", *DeviceResult._fields]
        rows = [row for result in listed for row in _device_rows(result)]
        if not rows:
            warn_caller(
                MissingDevicesWarning,
                "no result has any device, so the table is empty; give device_ids to watch or "
                "history",
            )
    elif kind is FrameResult:
        rows = [_frame_row(result) for result in listed]
    elif kind is DeviceStory:
        rows = [dataclasses.asdict(story) for story in listed]
    else:
        columns = _GRANT_COLUMNS[kind]
        rows = [row for each in listed for row in _grant_rows(each)]
    return pandas.DataFrame([_with_nan_for_none(row) for row in rows], columns=columns)


def _common_kind(items: list[object]) -> type:
    for kind in _KINDS:
        if all(isinstance(item, kind) for item in items):
            return kind
    expected = ", ".join(kind.__name__ for kind in _KINDS)
    found = " and ".join(sorted({type(item).__name__ for item in items}))
    raise TypeError(f"the items must all be of one class among {expected}; they are {found}")


def _frame_row(result: FrameResult) -> _Row:
    row = result._asdict()
    del row["devices"]
    if result.nr is not None:
        row |= {f"nr_{name}": value for name, value in result.nr._asdict().items()}
    return row


def _device_rows(result: FrameResult) -> Iterator[_Row]:
    for device_id, device in result.devices.items():
        row = {"frame": result.frame, "device_id": device_id, **device._asdict()}
        yield row | {"outcome": device.outcome.name.lower()}


def _grant_rows(decision: Decision | NrDecision | PastDecision) -> Iterator[_Row]:
    groups: tuple[Group | NrGroup | PastGroup, ...] = decision.groups
    for index, group in enumerate(groups):
        shared = {"frame": decision.frame, "slot": decision.slot, "group": index, **group._asdict()}
        for grant in shared.pop("grants"):
            yield shared | grant._asdict()


def _with_nan_for_none(row: _Row) -> _Row:
    """pandas would give a column that has only None the dtype object."""
    return {name: math.nan if value is None else value for name, value in row.items()}
