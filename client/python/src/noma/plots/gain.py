"""Plots the output of scripts/plot-gain: the capacity of `bms-power` over `earliest-deadline`'s."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from noma.plots._style import PALETTE, new_figure
from noma.plots._table import Row, group_by, read_rows


class _Axis(NamedTuple):
    label: str
    scale: str


_AXES = {
    "residual": _Axis("Residual of cancellation", "log"),
    "packet_bytes": _Axis("Packet size (bytes)", "log"),
    "spread_db": _Axis("Spread of the SNRs (dB)", "linear"),
}


def draw_gain_file(path: Path | str) -> Figure:
    """Draws a panel for each axis of the sweep. A point without a ratio is labelled."""
    by_axis = group_by(read_rows(Path(path)), lambda row: row.text("axis"))
    if not by_axis:
        raise ValueError(f"{path} has no results; scripts/plot-gain writes them")
    figure, panels = new_figure(3.6 * len(by_axis), 3.8, len(by_axis))
    for axes, (name, rows) in zip(panels, by_axis.items(), strict=True):
        if name not in _AXES:
            raise ValueError(f"{rows[0].place}: axis is {name!r}, not one of {', '.join(_AXES)}")
        _draw_panel(axes, _AXES[name], rows)
    top = max(axes.get_ylim()[1] for axes in panels)
    for axes in panels:
        axes.set_ylim(0, 1.05 * top)
    panels[0].set_ylabel("Gain in capacity")
    panels[0].legend(loc="lower left", frameon=False)
    figure.suptitle("bms-power over earliest-deadline, which needs no cancellation")
    return figure


def _draw_panel(axes: Axes, axis: _Axis, rows: list[Row]) -> None:
    points = group_by(rows, lambda row: row.number("value"))
    x = sorted(points)
    best = [_gain(points[value], ["whole", "half"]) for value in x]
    whole = [_gain(points[value], ["whole"]) for value in x]
    axes.plot(x, best, "o-", color=PALETTE[0], linewidth=2, label="half slots allowed", zorder=3)
    axes.plot(x, whole, ".-", color=PALETTE[0], alpha=0.35, label="whole slots only")
    axes.axhline(1, color="0.3", linewidth=1)
    for value, gain in zip(x, best, strict=True):
        if math.isnan(gain):
            axes.update_datalim([(value, 1)])
            axes.text(value, 0.1, "no capacity", rotation=90, ha="center", color="0.4", size=8)
    axes.set(xlabel=axis.label, xscale=axis.scale)
    axes.set_xticks(x, [f"{value:g}" for value in x])
    axes.minorticks_off()


def _gain(rows: list[Row], slot_kinds: Sequence[str]) -> float:
    """The ratio of capacities, with each policy on the best of `slot_kinds` for it."""

    def best_load(policy: str) -> float:
        own = [r for r in rows if r.text("policy") == policy and r.text("slots") in slot_kinds]
        return max((row.number("load") for row in own), default=math.nan)

    baseline = best_load("earliest-deadline")
    return best_load("bms-power") / baseline if baseline > 0 else math.nan
