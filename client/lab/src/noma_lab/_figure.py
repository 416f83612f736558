"""Draws a summary: means with 95% intervals, in styles that also differ in greyscale."""

import itertools
import math
from typing import Any

import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

_COLUMN_INCHES = (3.5, 2.7)
_FONT_POINTS = 8
# Okabe and Ito's palette, which is safe for colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^vDPX*"  # One more than the colours, so that an eighth policy differs from the first.
_SIZES: dict[str, Any] = {"linewidth": 1, "elinewidth": 0.6, "markersize": 3.5, "capsize": 2}

_SHARES = {"loss", "weakest_tenth_loss", "jain", "first_transmission_bler", "prb_use"}
_LABELS = {
    "loss": "Share of packets lost",
    "weakest_tenth_loss": "Loss of the weakest tenth",
    "mean_nsd": "Devices served in a frame",
    "jain": "Jain's fairness index",
    "load": "Load (packets per PRB and slot)",
    "prbs": "PRBs",
    "prb_use": "Share of PRBs used",
    "max_group": "Largest group",
    "mean_group": "Mean size of a group",
    "nsd_upper_bound": "Bound on devices served in a frame",
    "delay_slots_p50": "Median delay (slots)",
    "delay_slots_p99": "99th percentile of delay (slots)",
    "first_transmission_bler": "BLER of first transmissions",
    "snr_db": "Mean SNR (dB)",
    "spread_db": "Deviation of the SNRs (dB)",
    "sic_residual": "Residual after cancellation",
}
_UNITS = {"db": "dB", "dbm": "dBm", "j": "J", "hz": "Hz", "khz": "kHz", "mbps": "Mbit/s"}


def draw(
    summary: pd.DataFrame, metric: str, x: str | None, others: list[str], ax: Axes | None
) -> Axes:
    """A line for each policy and each value of the `others`. Without `x`, a point for each."""
    if ax is None:
        _, ax = plt.subplots(figsize=_COLUMN_INCHES, dpi=200, layout="constrained")
    most = 1 if metric in _SHARES else math.inf
    summary = summary.assign(
        below=summary["ci95"].clip(upper=summary["mean"]),
        above=summary["ci95"].clip(upper=(most - summary["mean"]).clip(lower=0)),
    )
    if x is None:
        _draw_points(summary, ax)
        ax.set_xlabel(_label(metric), fontsize=_FONT_POINTS)
    else:
        _draw_legend(_draw_lines(summary, x, others, ax), ax)
        ax.set_xlabel(_label(x), fontsize=_FONT_POINTS)
        ax.set_ylabel(_label(metric), fontsize=_FONT_POINTS)
    ax.tick_params(labelsize=_FONT_POINTS)
    ax.grid(linewidth=0.4, alpha=0.5)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _draw_points(summary: pd.DataFrame, ax: Axes) -> None:
    policies = summary["policy"].tolist()
    errors = summary[["below", "above"]].T
    ax.errorbar(summary["mean"], policies, xerr=errors, fmt="o", color=_COLOURS[0], **_SIZES)
    ax.set_ylim(len(policies) - 0.5, -0.5)


def _draw_lines(summary: pd.DataFrame, x: str, others: list[str], ax: Axes) -> dict[str, Line2D]:
    """Colour and marker show the policy, and dashes the `others`. Returns the legend's entries."""
    variants = [
        ", ".join(f"{name}={_shown(row[name])}" for name in others)
        for row in summary.to_dict("records")
    ]
    summary = summary.assign(variant=variants)
    of_policy: dict[str, dict[str, Any]] = {
        policy: {"color": _COLOURS[i % len(_COLOURS)], "marker": _MARKERS[i % len(_MARKERS)]}
        for i, policy in enumerate(summary["policy"].unique())
    }
    dashes_of = {variant: _dashes(i) for i, variant in enumerate(dict.fromkeys(variants))}

    is_numeric = summary[x].dtype.kind in "fiu" and summary[x].notna().all()
    for policy, variant in itertools.product(of_policy, dashes_of):
        rows = summary[(summary["policy"] == policy) & (summary["variant"] == variant)]
        rows = rows.sort_values(x) if is_numeric else rows
        ax.errorbar(
            rows[x] if is_numeric else [_shown(value) for value in rows[x]],
            rows["mean"],
            yerr=rows[["below", "above"]].T,
            label=f"{policy}, {variant}" if variant else policy,
            linestyle=dashes_of[variant],
            **of_policy[policy],
            **_SIZES,
        )
    if is_numeric and (summary[x] % 1 == 0).all():
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))

    entries = {
        policy: Line2D([], [], linewidth=1, markersize=_SIZES["markersize"], **style)
        for policy, style in of_policy.items()
    }
    return entries | {
        variant: Line2D([], [], linewidth=1, color="0.3", linestyle=dashes)
        for variant, dashes in dashes_of.items()
        if variant
    }


def _draw_legend(entries: dict[str, Line2D], ax: Axes) -> None:
    """A long legend goes above the axes, where it hides no line."""
    above: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 2}
    ax.legend(
        list(entries.values()),
        list(entries),
        fontsize=_FONT_POINTS - 1,
        frameon=False,
        handlelength=2.5,
        labelspacing=0.3,
        **(above if len(entries) > 4 else {}),
    )


def _dashes(index: int) -> Any:
    """Solid, dashed, dotted, and then a dash with ever more dots."""
    return ("-", "--", ":")[index] if index < 3 else (0, (5, 1.5) + (1, 1.5) * (index - 2))


def _shown(value: object) -> str:
    if isinstance(value, float):
        return "none" if math.isnan(value) else f"{value:g}"
    return "none" if value is None else str(value)


def _label(name: str) -> str:
    stem, _, unit = name.rpartition("_")
    words = f"{stem} ({_UNITS[unit]})" if unit in _UNITS else name
    return _LABELS.get(name, words[0].upper() + words[1:].replace("_", " "))
