"""Plays policies on the same channels and traffic: at one setting, or over a grid of them."""

import dataclasses
import itertools
import numbers
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import joblib
import pandas as pd
from tqdm import tqdm

from noma_lab import _native
from noma_lab._data import Data, PreparedData, prepare
from noma_lab._experiment import CellKind, open_experiment, values_of
from noma_lab._keywords import Value, errors_with_keywords, with_keywords
from noma_lab._policies import Policy, PriorityFunction, callback_for_run, priorities
from noma_lab._results import Results
from noma_lab._snr_array import SnrArray

AnyPolicy: TypeAlias = str | Policy | PriorityFunction
Policies: TypeAlias = AnyPolicy | Iterable[AnyPolicy] | Mapping[Any, AnyPolicy] | None


def run(
    data: Data = None,
    policies: Policies = None,
    *,
    cell: CellKind | None = None,
    runs: int = 1,
    grants: bool = True,
    **settings: Value,
) -> Results:
    """Plays each policy `runs` times in this process, and returns the tables.

    Args:
        data: SNRs in dB with the shape (slots, devices), where NaN means no report; the path of a
            trace or a log; a `Log`; or None for a generated scenario.
        policies: Names of built-in policies and your own functions, or a dict that labels them.
            A plain function returns priorities. By default, all built-in online policies.
        cell: "nr" or "paper". A trace says which; otherwise the default is "nr".
        runs: Each run draws new random numbers, which all its policies share.
        grants: False leaves the table of grants empty, which saves memory.
        **settings: The flags of `noma-sim`, with underscores; `noma_lab.settings` lists them.
    """
    point = _Point({}, prepare(data), cell, settings)
    experiment = point.open()
    labelled = _checked_policies(policies, experiment)
    played = [
        _play(experiment, point, labelled, index, grants) for index in range(_count("runs", runs))
    ]
    return _collect(played, (), values_of(experiment))


def sweep(
    data: Data = None,
    policies: Policies = None,
    *,
    cell: CellKind | None = None,
    runs: int = 5,
    grants: bool = False,
    workers: int | None = None,
    progress: bool = True,
    **settings: Value | Iterable[Value],
) -> Results:
    """As `run`, for every combination of the settings that are given as lists.

    The runs are spread over `workers` processes, by default one for each core. The results do not
    depend on how many, unless a policy keeps state from run to run. Every combination is checked
    before the first is played.
    """
    prepared = prepare(data)
    if isinstance(policies, Iterator):
        policies = list(policies)  # Each point needs them again.
    axes = {
        name: _checked_axis(name, values)
        for name, values in settings.items()
        if isinstance(values, Iterable) and not isinstance(values, str)
    }
    tasks = []
    all_values = []
    for combination in itertools.product(*axes.values()):
        swept = dict(zip(axes, combination, strict=True))
        point = _Point(swept, prepared, cell, {**settings, **swept})
        experiment = point.open()
        labelled = _checked_policies(policies, experiment)
        all_values.append(values_of(experiment))
        for index in range(_count("runs", runs)):
            tasks.append(joblib.delayed(_open_and_play)(point, labelled, index, grants))

    jobs = min(joblib.cpu_count() if workers is None else _count("workers", workers), len(tasks))
    finished = joblib.Parallel(jobs, return_as="generator")(tasks)
    played = list(tqdm(finished, total=len(tasks), unit="run", disable=not progress))
    shared = {
        name: value
        for name, value in all_values[0].items()
        if name not in axes and all(values[name] == value for values in all_values)
    }
    return _collect(played, tuple(axes), shared)


@dataclasses.dataclass(frozen=True)
class _Point:
    """One combination of settings. Unlike an Experiment, it can be sent to another process."""

    swept: dict[str, Value]
    data: PreparedData
    cell: CellKind | None
    settings: Mapping[str, object]

    def open(self) -> _native.Experiment:
        return open_experiment(self.data, self.cell, self.settings)


@dataclasses.dataclass
class _Played:
    """One run of every policy at one point, with a table for each policy."""

    runs: list[pd.DataFrame] = dataclasses.field(default_factory=list)
    devices: list[pd.DataFrame] = dataclasses.field(default_factory=list)
    grants: list[pd.DataFrame] = dataclasses.field(default_factory=list)
    warnings: list[str] = dataclasses.field(default_factory=list)
    assumptions: list[str] = dataclasses.field(default_factory=list)


def _open_and_play(
    point: _Point, policies: dict[str, str | Policy], index: int, keeps_grants: bool
) -> _Played:
    return _play(point.open(), point, policies, index, keeps_grants)


def _play(
    experiment: _native.Experiment,
    point: _Point,
    policies: dict[str, str | Policy],
    index: int,
    keeps_grants: bool,
) -> _Played:
    played = _Played()
    for label, policy in policies.items():
        chosen, grouping = (
            (policy, None)
            if isinstance(policy, str)
            else callback_for_run(policy, experiment.is_nr)
        )
        try:
            with errors_with_keywords():
                scalars, devices, grants, played.warnings, assumptions = experiment.run(
                    chosen, grouping, index, keeps_grants
                )
        except _native.IllegalDecisionError as error:
            error.args = (f"{label}: {error}",)
            raise
        if isinstance(point.data, str) and not len(devices["device"]):
            raise ValueError(f"{point.data}: the frames played have no row with a device")
        if isinstance(point.data, SnrArray) and point.data.names:
            devices["name"] = [point.data.names[device] for device in devices["device"]]
        if index == 0:  # The later runs differ only in their seeds.
            played.assumptions = assumptions
        keys = {**point.swept, "policy": label, "run": index}
        of_run = {name: [value] for name, value in scalars.items() if name not in keys}
        played.runs.append(_table(keys, of_run))
        played.devices.append(_table(keys, devices))
        played.grants.append(_table(keys, grants))
    return played


def _table(keys: dict[str, Value], columns: dict[str, Any]) -> pd.DataFrame:
    """`columns` after a constant column for each key, such as power_dbm_setting on a clash."""
    constants = {f"{key}_setting" if key in columns else key: value for key, value in keys.items()}
    return pd.DataFrame(constants | columns)


def _collect(played: list[_Played], swept: tuple[str, ...], settings: dict[str, Value]) -> Results:
    def joined(tables: Iterable[list[pd.DataFrame]]) -> pd.DataFrame:
        parts = list(itertools.chain.from_iterable(tables))
        return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)

    def distinct(texts: Iterable[list[str]]) -> list[str]:
        return list(dict.fromkeys(map(with_keywords, itertools.chain.from_iterable(texts))))

    for text in distinct(part.warnings for part in played):
        warnings.warn(text, stacklevel=3)
    return Results(
        runs=joined(part.runs for part in played),
        devices=joined(part.devices for part in played),
        grants=joined(part.grants for part in played),
        swept=swept,
        settings=settings,
        assumptions=distinct(part.assumptions for part in played),
    )


def _checked_policies(
    policies: Policies, experiment: _native.Experiment
) -> dict[str, str | Policy]:
    if policies is None:
        policies = experiment.online_policies()
    given: list[tuple[str | None, AnyPolicy]]
    if isinstance(policies, Mapping):
        given = [(str(label), policy) for label, policy in policies.items()]
    elif isinstance(policies, Iterable) and not isinstance(policies, str):
        given = [(None, policy) for policy in policies]
    else:
        given = [(None, policies)]

    labelled: dict[str, str | Policy] = {}
    for label, policy in given:
        checked = policy if isinstance(policy, str | Policy) else priorities(policy)
        if isinstance(checked, str):
            with errors_with_keywords():
                experiment.check_policy(checked)
        label = label or (checked if isinstance(checked, str) else checked.name)
        if label in labelled:
            raise ValueError(f"two policies are called {label!r}; give a dict that labels them")
        labelled[label] = checked
    if not labelled:
        raise ValueError("policies is empty")
    return labelled


def _checked_axis(name: str, values: Iterable[Value]) -> list[Value]:
    axis = list(values)
    if not axis:
        raise ValueError(f"{name} is an empty list")
    if any(axis.count(value) > 1 for value in axis):
        raise ValueError(f"{name} lists a value twice, which would count its runs double")
    return axis


def _count(name: str, value: Any) -> int:
    if not (isinstance(value, numbers.Real) and float(value) >= 1 and value % 1 == 0):
        raise ValueError(f"{name} is {value!r}; it must be a whole number from 1 up")
    return int(float(value))
