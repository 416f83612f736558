"""One frame as slots by devices. A line joins each group, and numbers give its decoding order."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from noma.decisions import Decision
from noma.plots._style import PALETTE, new_figure
from noma.plots._table import group_by, read_rows

_MAX_LABELLED_DEVICES = 120

# The devices of each (slot, rb), in decoding order.
_Groups = Mapping[tuple[int, int], list[str]]


def draw_frame(decisions: Iterable[Decision], windows: Mapping[int, range] | None = None) -> Figure:
    """Draws one frame's decisions. `windows` has the slots in which each packet could be served."""
    decisions = list(decisions)
    frames = sorted({decision.frame for decision in decisions})
    if len(frames) != 1:
        raise ValueError(f"the decisions must be of one frame, and are of {frames}")
    groups = {
        (decision.slot, group.rb): [str(grant.device_id) for grant in group.grants]
        for decision in decisions
        for group in decision.groups
    }
    named_windows = {str(device): window for device, window in (windows or {}).items()}
    return _draw(frames[0], groups, named_windows, 1 + max(d.slot for d in decisions))


def draw_grants_file(
    grants: Path | str, frame: int | None = None, trace: Path | str | None = None
) -> Figure:
    """Draws a frame of `noma-sim replay --grants`, by default the first with a grant."""
    rows = []
    for row in read_rows(Path(grants)):
        frame = row.integer("frame") if frame is None else frame
        if row.integer("frame") == frame:
            rows.append(row)
    windows = _read_windows(Path(trace), frame) if trace and frame is not None else {}
    if frame is None or not (rows or windows):
        raise ValueError(
            f"{grants} has no grants" + ("" if frame is None else f" in frame {frame}")
        )
    rows.sort(key=lambda row: row.integer("decode_order"))
    by_place = group_by(rows, lambda row: (row.integer("slot"), row.integer("rb")))
    groups = {place: [row.text("device") for row in group] for place, group in by_place.items()}
    return _draw(frame, groups, windows, 1 + max((slot for slot, _ in groups), default=0))


def _read_windows(trace: Path, frame: int) -> dict[str, range]:
    return {
        row.text("device"): range(row.integer("slot"), row.integer("deadline"))
        for row in read_rows(trace)
        if row.integer("frame") == frame and row.fields.get("packet_bits", "") not in ("", "0")
    }


def _draw(frame: int, groups: _Groups, windows: Mapping[str, range], slots: int) -> Figure:
    slots = max([slots, *(window.stop for window in windows.values())])
    # In order of service, so that a group's members are neighbours; the unserved come last.
    served = dict.fromkeys(device for place in sorted(groups) for device in groups[place])
    unserved = sorted(windows.keys() - served, key=lambda d: (windows[d].start, windows[d].stop, d))
    row_of = {device: row for row, device in enumerate([*served, *unserved])}
    has_labels = len(row_of) <= _MAX_LABELLED_DEVICES

    height_inches = 1.4 + 0.19 * min(len(row_of), _MAX_LABELLED_DEVICES)
    figure, [axes] = new_figure(min(14, 4.5 + 0.25 * slots), height_inches)
    for device, window in windows.items():
        colour = "0.88" if device in served else "#F6D5BF"
        axes.barh(row_of[device], len(window), 0.7, window.start - 0.5, color=colour)
    for (slot, rb), devices in groups.items():
        rows = [row_of[device] for device in devices]
        colour = PALETTE[rb % len(PALETTE)]
        axes.plot([slot] * len(rows), rows, "o-", color=colour, markersize=10 if has_labels else 2)
        for order, row in enumerate(rows if has_labels else []):
            axes.text(
                slot, row, str(order), color="white", size=7, ha="center", va="center_baseline"
            )

    offered = f" of {len(row_of)}" if windows else ""
    key = "dots: groups in decoding order"
    key += ", a colour an RB" if any(rb for _, rb in groups) else ""
    key += "\nbars: arrival to deadline, orange if missed" if windows else ""
    axes.set_title(f"Frame {frame}: {len(served)}{offered} served\n{key}", fontsize="medium")
    axes.set(xlabel="Slot", xlim=(-0.5, slots - 0.5), ylabel="Device")
    axes.set_ylim(max(len(row_of), 1) - 0.3, -0.7)
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 5, 10]))
    names = list(row_of) if has_labels else []
    axes.set_yticks(range(len(names)), names, fontsize=8, parse_math=False)
    return figure
