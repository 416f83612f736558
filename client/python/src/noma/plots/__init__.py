"""Pictures of what noma-sim and the scheduler produce, as matplotlib figures.

`python3 -m noma.plots --help` lists the commands that write them to files.
"""

import importlib.util

if importlib.util.find_spec("matplotlib") is None:
    raise ModuleNotFoundError(
        "noma.plots needs matplotlib: install this package with its extra, [plots], "
        "or Debian's python3-matplotlib",
        name="matplotlib",
    )

from noma.plots.frame import draw_frame, draw_grants_file
from noma.plots.gain import draw_gain_file
from noma.plots.learning import draw_learning_curves, draw_learning_files
from noma.plots.paper import draw_paper

__all__ = [
    "draw_frame",
    "draw_gain_file",
    "draw_grants_file",
    "draw_learning_curves",
    "draw_learning_files",
    "draw_paper",
]
