"""The tables that runs produce, with intervals, paired tests and a figure."""

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from noma_lab._keywords import Value

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Results:
    """Each table starts with the swept settings, `policy` and `run`. docs/lab.md has the rest."""

    runs: pd.DataFrame
    devices: pd.DataFrame
    grants: pd.DataFrame
    swept: tuple[str, ...]
    """The names of the settings that were given as lists."""
    settings: dict[str, Value]
    """The values of the others, defaults included. None is unset, or chosen to suit the data."""
    assumptions: list[str]
    """What was not in a log, and had to be made up."""

    def summary(self, metric: str = "loss") -> pd.DataFrame:
        """For each setting and policy: the `mean` of a column of `runs`, and its `ci95`.

        That is half the width of the 95% interval by Student's t, and NaN for a single run.
        """
        return self._mean_with_interval(self.runs, self._checked(metric))

    def paired(self, metric: str = "loss", *, baseline: str) -> pd.DataFrame:
        """Each policy's `difference` from `baseline` in the same runs, by a paired t-test.

        `p_value` is two-sided, and not corrected for the number of rows.
        """
        from scipy import stats  # Importing it takes a second.

        policies = list(self.runs["policy"].unique())
        if baseline not in policies:
            raise ValueError(f"baseline is {baseline!r}; the policies are {', '.join(policies)}")
        keys = [*self.swept, "run"]
        is_baseline = self.runs["policy"] == baseline
        theirs = self.runs.loc[is_baseline, [*keys, self._checked(metric)]]
        pairs = self.runs[~is_baseline].merge(theirs, on=keys, suffixes=("", "_of_baseline"))
        pairs["difference"] = pairs[metric] - pairs[f"{metric}_of_baseline"]
        table = self._mean_with_interval(pairs, "difference").rename(columns={"mean": "difference"})
        degrees = table["runs"] - 1
        t = table["difference"].abs() / table["ci95"] * stats.t.ppf(0.975, degrees)
        return table.assign(p_value=2 * stats.t.sf(t, degrees))

    def plot(
        self, metric: str = "loss", *, x: str | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draws `summary(metric)` against the swept setting `x`, by default the first.

        Intervals are cut off at 0, and those of a share at 1.
        A new figure is one column of a paper wide; save it with `ax.figure.savefig("name.pdf")`.
        """
        from noma_lab._figure import draw  # Matplotlib is slow to import too.

        if x is not None and x not in self.swept:
            raise ValueError(f"x is {x!r}; the swept settings are {list(self.swept)}")
        x = x or next(iter(self.swept), None)
        others = [name for name in self.swept if name != x]
        return draw(self.summary(metric), metric, x, others, ax)

    def __repr__(self) -> str:
        metrics = ["loss", "mean_nsd", "jain", "mean_group"]
        means = self.runs.groupby([*self.swept, "policy"], sort=False, dropna=False)[metrics].mean()
        sizes = f"runs {len(self.runs)}, devices {len(self.devices)}, grants {len(self.grants)}"
        return f"Results (rows: {sizes}). Means over the runs:\n{means.round(4)}"

    def _checked(self, metric: str) -> str:
        metrics = list(self.runs.columns[len(self.swept) + 2 :])
        if metric not in metrics:
            raise ValueError(f"metric is {metric!r}; there are {', '.join(metrics)}")
        return metric

    def _mean_with_interval(self, table: pd.DataFrame, column: str) -> pd.DataFrame:
        from scipy import stats

        grouped = table.groupby([*self.swept, "policy"], sort=False, dropna=False)[column]
        runs = grouped.count()
        ci95 = grouped.std() / np.sqrt(runs) * stats.t.ppf(0.975, runs - 1)
        return pd.DataFrame({"mean": grouped.mean(), "ci95": ci95, "runs": runs}).reset_index()
