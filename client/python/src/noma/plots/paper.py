"""Plots the output of `noma-sim paper`. Lines are our values, and open circles the published."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from noma.plots._style import PALETTE, colour_of, new_figure
from noma.plots._table import Row, column, group_by, read_rows


class _Setting(NamedTuple):
    axis_label: str
    caption: str


_SETTINGS = {
    "devices": _Setting("Devices", "{} devices"),
    "slots": _Setting("Slots in a frame", "{} slots"),
    "max_group": _Setting("Largest group", "groups of {}"),
    "max_packet_kbits": _Setting("Largest packet (kbits)", "{} kbits"),
    "power_dbm": _Setting("Power (dBm)", "{} dBm"),
}
_VARIED_IN = {
    "devices": "devices",
    "slots": "slots",
    "power": "power_dbm",
    "massive": "devices",
    "packet-size": "max_packet_kbits",
    "group-size": "max_group",
}


def draw_paper(folder: Path | str) -> dict[str, Figure]:
    """Draws whichever of the files are in the folder, and returns the figures by name."""
    folder = Path(folder)
    figures = {}
    if (path := folder / "single-frame.csv").exists():
        for name, rows in group_by(read_rows(path), lambda row: row.text("figure")).items():
            figures[name] = _draw_single_frame(name, rows)
    drawings: dict[str, Callable[[list[Row]], Figure]] = {
        "learning": _draw_learning,
        "power-per-frame": _draw_power_per_frame,
        "running-time": _draw_running_time,
        "optimum-gap": _draw_optimum_gap,
        "split": _draw_split,
    }
    for name, draw in drawings.items():
        if (path := folder / f"{name}.csv").exists() and (rows := list(read_rows(path))):
            figures[name] = draw(rows)
    if not figures:
        raise ValueError(f"{folder} has no results; noma-sim paper --out {folder} writes them")
    return figures


def _caption(row: Row, settings: Sequence[str]) -> str:
    return ", ".join(_SETTINGS[name].caption.format(row.text(name)) for name in settings)


def _ci95(rows: list[Row]) -> NDArray[np.float64]:
    return np.nan_to_num(column(rows, "ci95"))  # A single run has none.


def _draw_series(
    axes: Axes, rows: list[Row], x_column: str, label: str, colour: str | None
) -> None:
    x = column(rows, x_column)
    [line] = axes.plot(x, column(rows, "ours"), color=colour, label=label)
    colour = str(line.get_color())
    axes.errorbar(x, column(rows, "ours"), _ci95(rows), fmt="none", ecolor=colour)
    axes.plot(x, column(rows, "published"), "o", color=colour, markerfacecolor="none")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def _add_legend(panels: list[Axes], *, has_published: bool = True) -> None:
    entries: dict[str, Artist] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    entries["ours, 95% interval"] = Line2D([], [], color="0.3", marker="|", markersize=9)
    if has_published:
        entries["published"] = Line2D([], [], color="0.3", marker="o", mfc="none", ls="")
    panels[-1].legend(
        entries.values(), entries.keys(), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )


def _varied_setting(row: Row) -> str:
    name = row.text("figure")
    if name not in _VARIED_IN:
        raise ValueError(f"{row.place}: figure is {name!r}, not one of {', '.join(_VARIED_IN)}")
    return _VARIED_IN[name]


def _draw_single_frame(name: str, rows: list[Row]) -> Figure:
    varied = _varied_setting(rows[0])
    # `massive` has one policy, so it has a curve for each number of slots and group size.
    per_curve = ["slots", "max_group"] if name == "massive" else []
    per_panel = [setting for setting in _SETTINGS if setting not in [varied, *per_curve]]
    by_panel = group_by(rows, lambda row: _caption(row, per_panel))
    figure, panels = new_figure(2.4 + 3.8 * len(by_panel), 3.8, len(by_panel))
    for axes, (title, panel_rows) in zip(panels, by_panel.items(), strict=True):
        curves = group_by(panel_rows, lambda row: (row.text("policy"), _caption(row, per_curve)))
        for (policy, shape), curve in curves.items():
            if shape:
                _draw_series(axes, curve, varied, f"{policy}, {shape}", None)
            else:
                _draw_series(axes, curve, varied, policy, colour_of(policy))
        _draw_bounds(axes, curves.get(("opt", ""), []), varied)
        axes.set_title(title, fontsize="medium")
        axes.set_xlabel(_SETTINGS[varied].axis_label)
    panels[0].set_ylabel("Devices served in a frame")
    _add_legend(panels, has_published=any(row.text("published") for row in rows))
    return figure


def _draw_split(rows: list[Row]) -> Figure:
    curves = list(group_by(rows, lambda row: row.text("figure")).values())
    figure, panels = new_figure(2.4 + 3.8 * len(curves), 3.8, len(curves))
    for axes, curve in zip(panels, curves, strict=True):
        varied = _varied_setting(curve[0])
        x, found = column(curve, varied), column(curve, "ours")
        colour = PALETTE[5]
        axes.plot(x, found, color=colour, label="opt-split, best found")
        axes.errorbar(x, found, _ci95(curve), fmt="none", ecolor=colour)
        bound = column(curve, "upper_bound")
        axes.fill_between(x, found, bound, color=colour, alpha=0.25, label="up to its upper bound")
        axes.plot(x, column(curve, "opt"), color=colour_of("opt"), label="opt")
        axes.plot(x, column(curve, "published"), "o", color=colour_of("opt"), mfc="none")
        fixed = [setting for setting in _SETTINGS if setting != varied]
        axes.set_title(_caption(curve[0], fixed), fontsize="medium")
        axes.set_xlabel(_SETTINGS[varied].axis_label)
    panels[0].set_ylabel("Devices served in a frame")
    _add_legend(panels)
    return figure


def _draw_bounds(axes: Axes, rows: list[Row], varied: str) -> None:
    """Draws the upper bound if an optimum is unproven, and `servable` if the paper exceeds it."""
    x = column(rows, varied)
    if any(row.number("unproven_frames") > 0 for row in rows):
        bound = column(rows, "upper_bound")
        axes.plot(x, bound, "--", color=colour_of("opt"), linewidth=1, label="opt's upper bound")
    if any(row.number("published") > row.number("servable") for row in rows):
        limits = axes.get_ylim()
        axes.plot(x, column(rows, "servable"), ":", color="0.4", label="servable alone")
        axes.set_ylim(limits)


def _draw_learners(rows: list[Row], x_column: str, x_label: str, y_label: str) -> Figure:
    figure, [axes] = new_figure(7.2, 3.8)
    for learner, curve in group_by(rows, lambda row: row.text("learner")).items():
        _draw_series(axes, curve, x_column, learner, colour_of(learner))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    _add_legend([axes])
    return figure


def _draw_learning(rows: list[Row]) -> Figure:
    return _draw_learners(rows, "devices", "Devices", "Devices served in a round")


def _draw_power_per_frame(rows: list[Row]) -> Figure:
    return _draw_learners(rows, "frame", "Frame of the round", "Mean power of a device (W)")


def _draw_running_time(rows: list[Row]) -> Figure:
    figure, [axes] = new_figure(8, 1.2 + 0.28 * len(rows))
    shape = ["devices", "slots", "max_group"]
    for y, row in enumerate(rows):
        colour = colour_of(row.text("policy"))
        ours, published = row.number("ours"), row.number("published")
        axes.plot([ours, published], [y, y], color="0.8", linewidth=1)
        axes.plot(ours, y, "o", color=colour)
        axes.plot(published, y, "o", color=colour, markerfacecolor="white")
    axes.set_yticks(range(len(rows)), [f"{_caption(r, shape)}: {r.text('policy')}" for r in rows])
    axes.invert_yaxis()
    axes.set(xscale="log", xlabel="Seconds for a frame")
    axes.set_title("Filled: ours. Open: published, on another machine.", fontsize="medium")
    return figure


def _draw_optimum_gap(rows: list[Row]) -> Figure:
    figure, [axes] = new_figure(6.4, 1.2 + 0.3 * len(rows))
    methods = [row.text("method") for row in rows]
    colours = ["0.6" if row.text("upper_bound") else PALETTE[0] for row in rows]
    axes.barh(methods, column(rows, "ours"), xerr=_ci95(rows), color=colours)
    axes.invert_yaxis()
    axes.set_xlabel("Devices served in a round, with 95% interval")
    axes.set_title("The learners (blue) and the full program (grey)", fontsize="medium")
    return figure
