"""Colours and layout that all the plots share."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
_COLOUR_OF = {
    **dict(zip(["bms", "opt", "zz", "ath"], PALETTE, strict=False)),
    **dict(zip(["pl", "ql", "rl", "pl-fast", "even", "steady"], PALETTE, strict=True)),
}


def colour_of(name: str) -> str | None:
    """A policy or a learner has the same colour in every picture."""
    return _COLOUR_OF.get(name)


def new_figure(
    width_inches: float, height_inches: float, panels: int = 1
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width_inches, height_inches), dpi=120, layout="constrained")
    axes = [figure.add_subplot(1, panels, panel + 1) for panel in range(panels)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.set_axisbelow(True)
        panel.set_prop_cycle(color=PALETTE)
        panel.grid(color="0.92")
    return figure, axes
