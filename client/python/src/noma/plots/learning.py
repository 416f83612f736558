"""Learning curves: the NSD of each round."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from noma.plots._style import colour_of, new_figure


def draw_learning_curves(nsd_per_round: Mapping[str, Sequence[float]]) -> Figure:
    """Draws a curve for each name."""
    figure, [axes] = new_figure(7.2, 3.8)
    # With any unknown name, use the colour cycle for all, so that no two curves share a colour.
    all_known = all(map(colour_of, nsd_per_round))
    for name, curve in nsd_per_round.items():
        colour = colour_of(name) if all_known else None
        axes.plot(curve, label=name, color=colour, marker="." if len(curve) < 30 else "")
    axes.set(xlabel="Round", ylabel="Devices served in a round")
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def draw_learning_files(paths: Sequence[Path | str]) -> Figure:
    """Draws outputs of `noma-sim learn --json`, named by learner, or by file if two share one."""
    runs = [_read_run(Path(path)) for path in paths]
    names = [learner for learner, _ in runs]
    if len(set(names)) < len(names):
        names = [str(path) for path in paths]
    return draw_learning_curves({name: run[1] for name, run in zip(names, runs, strict=True)})


def _read_run(path: Path) -> tuple[str, list[float]]:
    try:
        run = json.loads(path.read_bytes())
        return str(run["learner"]), [float(nsd) for nsd in run["nsd_per_round"]]
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path}: not the output of noma-sim learn --json ({error})") from None
