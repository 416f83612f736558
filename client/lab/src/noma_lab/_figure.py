"""Draws a summary: means with 95% intervals, in styles that stay apart in grey."""

import itertools
import math

import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.axes import Axes

_COLUMN_INCHES = (3.5, 2.7)
_FONT_POINTS = 8
# Okabe and Ito's palette, which is safe for colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^vDPX"
_LINES = ("-", "--", ":", "-.")

_LABELS = {
    "loss": "Share of packets lost",
    "weakest_tenth_loss": "Loss of the weakest tenth",
    "mean_nsd": "Devices served in a frame",
    "jain": "Jain's fairness index",
    "load": "Load (packets per PRB and slot)",
    "prbs": "PRBs",
    "delay_slots_p50": "Median delay (slots)",
    "delay_slots_p99": "99th percentile of delay (slots)",
    "first_transmission_bler": "BLER of first transmissions",
    "snr_db": "Mean SNR (dB)",
}
_UNITS = {"db": "dB", "dbm": "dBm", "j": "J", "hz": "Hz", "khz": "kHz", "mbps": "Mbit/s"}


def draw(
    summary: pd.DataFrame, metric: str, x: str | None, others: list[str], ax: Axes | None
) -> Axes:
    """A line for each policy and each value of the `others`. Without `x`, a point for each."""
    if ax is None:
        _, ax = plt.subplots(figsize=_COLUMN_INCHES, dpi=200, layout="constrained")
    if x is None:
        _draw_points(summary, ax)
        ax.set_xlabel(_label(metric), fontsize=_FONT_POINTS)
    else:
        _draw_lines(summary, x, others, ax)
        ax.set_xlabel(_label(x), fontsize=_FONT_POINTS)
        ax.set_ylabel(_label(metric), fontsize=_FONT_POINTS)
    ax.tick_params(labelsize=_FONT_POINTS)
    ax.grid(linewidth=0.4, alpha=0.5)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _draw_points(summary: pd.DataFrame, ax: Axes) -> None:
    policies = summary["policy"].tolist()
    ax.errorbar(
        summary["mean"], policies, xerr=summary["ci95"], fmt="o", color=_COLOURS[0], capsize=2
    )
    ax.set_ylim(len(policies) - 0.5, -0.5)


def _draw_lines(summary: pd.DataFrame, x: str, others: list[str], ax: Axes) -> None:
    is_numeric = summary[x].dtype.kind in "fiu" and summary[x].notna().all()
    by_policy = summary.groupby("policy", sort=False)
    styles = zip(by_policy, itertools.cycle(_COLOURS), itertools.cycle(_MARKERS), strict=False)
    for (policy, of_policy), colour, marker in styles:
        variants = of_policy.groupby(["policy", *others], sort=False, dropna=False)
        for (_, rows), line in zip(variants, itertools.cycle(_LINES), strict=False):
            rows = rows.sort_values(x) if is_numeric else rows
            ax.errorbar(
                rows[x] if is_numeric else [_shown(value) for value in rows[x]],
                rows["mean"],
                yerr=rows["ci95"],
                label=", ".join([str(policy), *(f"{n}={_shown(rows[n].iloc[0])}" for n in others)]),
                color=colour,
                marker=marker,
                linestyle=line,
                linewidth=1,
                markersize=3.5,
                capsize=2,
            )
    ax.legend(fontsize=_FONT_POINTS - 1, frameon=False)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return "none" if math.isnan(value) else f"{value:g}"
    return "none" if value is None else str(value)


def _label(name: str) -> str:
    stem, _, unit = name.rpartition("_")
    words = f"{stem} ({_UNITS[unit]})" if unit in _UNITS else name
    return _LABELS.get(name, words[0].upper() + words[1:].replace("_", " "))
