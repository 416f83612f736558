"""A policy as a Python function: what it is shown in each slot, and what it may return."""

import dataclasses
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noma_lab import _native
from noma_lab._native import IllegalDecisionError


@dataclasses.dataclass(kw_only=True, slots=True, eq=False, repr=False)
class Slot:
    """The slot to decide. Each array has an entry for each waiting device, and is yours to keep."""

    frame: int
    slot: int
    max_group: int
    device: NDArray[np.uint64]
    """Its id, which is unsigned. The order of the devices may change from slot to slot."""
    snr_db: NDArray[np.float64]
    """Alone on one PRB or resource block, at `power_dbm`."""
    power_dbm: NDArray[np.float64]
    """Its own power, and the most that a grant may ask for."""
    bits: NDArray[np.int64]
    """All that it has waiting."""
    slots_left: NDArray[np.int64]
    """Uplink slots in which its oldest packet can still be sent, this one included."""
    idle_slots: NDArray[np.int64]
    """Since its last grant; 2**30 if it has had none."""
    recent_bits: NDArray[np.float64]
    """Granted to it so far, fading with a half-life of 700 slots."""

    def __len__(self) -> int:
        return len(self.device)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.frame}.{self.slot}: {len(self)} waiting devices>"


@dataclasses.dataclass(kw_only=True, slots=True, eq=False, repr=False)
class PaperSlot(Slot):
    """One resource block of a slot in the paper's cell."""

    rb: int
    min_sinr_db: NDArray[np.float64]
    """What its packet needs, with the cell's margin."""


@dataclasses.dataclass(kw_only=True, slots=True, eq=False, repr=False)
class NrSlot(Slot):
    """An uplink slot of an NR cell. `snr_db` includes the offsets that the cell has learned."""

    prbs: int
    is_overloaded: bool
    """A large share of the recent data was discarded unsent."""
    sic_residual: float
    """The share of a cancelled signal that the cell expects to remain."""
    head_bits: NDArray[np.int64]
    """What is left of its oldest packet."""
    weight: NDArray[np.float64]
    """1 unless a trace sets it. Your priorities are not multiplied by it."""
    is_retransmission: NDArray[np.bool_]
    """It can only repeat a failed block, whose size is `bits`."""
    failed_prb_count: NDArray[np.int64]
    """The width of that block's last transmission, or 0."""
    failed_symbol_count: NDArray[np.int64]
    """Its length in symbols, or 0."""


@dataclasses.dataclass(frozen=True)
class Group:
    """Devices that share a resource. The paper's cell takes only `members` and `power_dbm`."""

    members: ArrayLike
    """Indices into the slot's arrays, in decoding order."""
    _: dataclasses.KW_ONLY
    power_dbm: ArrayLike | None = None
    """For each member, or one for all. By default their own."""
    mcs: ArrayLike | None = None
    """Likewise. By default link adaptation picks it from the member's expected SINR."""
    prb_count: int = 1
    symbol_count: int = 14
    """Or 7, in a cell with `half_slots`."""
    first_prb: int | None = None
    """By default the group gets the next free place. Give it for all groups or for none."""
    first_symbol: int = 0


Grouping: TypeAlias = Literal["set-powers", "own-powers", "alone"]
PriorityFunction: TypeAlias = Callable[[Any], ArrayLike] | type
GroupFunction: TypeAlias = Callable[[Any], Iterable[Group | ArrayLike]] | type

_GROUPINGS = {
    "set-powers": _native.Grouping.SET_POWERS,
    "own-powers": _native.Grouping.OWN_POWERS,
    "alone": _native.Grouping.ALONE,
}


@dataclasses.dataclass(frozen=True)
class Policy:
    """A function and what it returns; made by `priorities` or `groups`.

    If `function` is a class, each run calls a new instance, so that no state outlives a run.
    """

    function: Callable[..., Any]
    """As it was before it was marked, so that you can call it or mark it differently."""
    grouping: Grouping | None
    """None if the function returns groups."""

    def __post_init__(self) -> None:
        if not callable(self.function):
            hint = "; take its .function" if isinstance(self.function, Policy) else ""
            raise TypeError(f"a policy is a name or a function, not {self.function!r}{hint}")
        if self.grouping is not None and self.grouping not in _GROUPINGS:
            raise ValueError(f"grouping is {self.grouping!r}; there are {', '.join(_GROUPINGS)}")

    @property
    def name(self) -> str:
        function = getattr(self.function, "func", self.function)  # Of a functools.partial.
        return getattr(function, "__name__", type(function).__name__)

    def __repr__(self) -> str:
        level = "groups" if self.grouping is None else f"priorities, {self.grouping}"
        return f"<Policy {self.name}: {level}>"


@overload
def priorities(function: PriorityFunction, /, *, grouping: Grouping = ...) -> Policy: ...
@overload
def priorities(*, grouping: Grouping = ...) -> Callable[[PriorityFunction], Policy]: ...
def priorities(
    function: PriorityFunction | None = None, /, *, grouping: Grouping = "set-powers"
) -> Policy | Callable[[PriorityFunction], Policy]:
    """Marks a function that returns a priority for each waiting device; the highest goes first.

    A priority of -inf leaves a device out. The library does the rest, as for `bms-power`
    ("set-powers"), `bms` ("own-powers") or a scheduler without NOMA ("alone"). The paper's cell
    always keeps the devices' own powers. A masked priority counts as -inf.
    """
    if function is None:
        return lambda function: Policy(function, grouping)
    return Policy(function, grouping)


def groups(function: GroupFunction, /) -> Policy:
    """Marks a function that returns the slot's groups: each a `Group`, or just its members."""
    return Policy(function, None)


def callback_for_run(
    policy: Policy, is_nr: bool
) -> tuple[Callable[[dict[str, Any]], object], _native.Grouping | None]:
    """The callback and the grouping that the library takes, for one run."""
    function = policy.function() if isinstance(policy.function, type) else policy.function
    slot_type = NrSlot if is_nr else PaperSlot
    convert = _checked_groups if policy.grouping is None else _checked_priorities

    def decide(columns: dict[str, Any]) -> object:
        waiting = len(columns["device"])  # Not read from the slot, which the function may change.
        answer = function(slot_type(**columns))
        if isinstance(answer, Iterator):
            answer = list(answer)  # This runs a generator's code, whose exceptions must not change.
        try:
            return convert(answer, waiting)
        except (TypeError, ValueError) as error:
            place = f"frame {columns['frame']}, slot {columns['slot']}"
            raise IllegalDecisionError(f"{place}: {error}") from error

    return decide, None if policy.grouping is None else _GROUPINGS[policy.grouping]


def _checked_priorities(answer: Any, waiting: int) -> NDArray[np.float64]:
    if answer is None:
        raise ValueError("the policy returned None; it must return a priority for each device")
    if isinstance(answer, list) and any(isinstance(item, Group) for item in answer):
        raise ValueError("the policy returned groups; mark it with @noma_lab.groups")
    if isinstance(answer, np.ma.MaskedArray):
        answer = np.ma.filled(answer.astype(np.float64), -np.inf)
    values = np.asarray(answer, dtype=np.float64)
    if values.shape != (waiting,):
        raise ValueError(
            f"the priorities have the shape {values.shape}, not ({waiting},), one for each "
            "waiting device; mark a policy that returns groups with @noma_lab.groups"
        )
    if getattr(answer, "dtype", None) == np.uint64 and values.max() >= 2**63:
        raise ValueError(
            "the priorities are unsigned and seem to have wrapped around, as -slot.device does; "
            "use slot.device.astype(float)"
        )
    if np.isnan(values).any():
        raise ValueError(f"priority {np.isnan(values).argmax()} is NaN; -inf leaves a device out")
    return values


def _checked_groups(answer: Any, waiting: int) -> list[tuple[object, ...]]:
    if not isinstance(answer, Iterable):
        raise ValueError(f"the policy returned {answer!r}; it must return a list of groups")
    converted: list[tuple[object, ...]] = []
    for given in answer:
        group = given if isinstance(given, Group) else Group(given)
        members = _checked_members(group.members, waiting)
        if not members:
            continue
        power_dbm = _for_each_member("power_dbm", group.power_dbm, len(members))
        mcs = _for_each_member("mcs", group.mcs, len(members))
        converted.append(
            (
                members,
                [float(power) for power in power_dbm],
                [_whole("mcs", index) for index in mcs],
                _whole("prb_count", group.prb_count),
                _whole("symbol_count", group.symbol_count),
                None if group.first_prb is None else _whole("first_prb", group.first_prb),
                _whole("first_symbol", group.first_symbol),
            )
        )
    return converted


def _checked_members(members: ArrayLike, waiting: int) -> list[int]:
    array = np.asarray(members)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise ValueError(f"a group is a list of indices, not {members!r}; return a list of groups")
    indices: list[int] = array.tolist()
    for index in indices:
        if not 0 <= index < waiting:
            raise ValueError(
                f"member {index} is not one of the {waiting} waiting devices; members are indices "
                "into the slot's arrays, not ids"
            )
    return indices


def _for_each_member(name: str, values: ArrayLike | None, members: int) -> list[Any]:
    if values is None:
        return []
    array = np.asarray(values)
    if array.shape not in ((), (members,)):
        raise ValueError(f"{name} has the shape {array.shape}, and the group has {members} members")
    return list(np.broadcast_to(array, members).tolist())


def _whole(name: str, value: Any) -> int:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    if not hasattr(value, "__index__") or abs(operator.index(value)) > 1_000_000:
        raise ValueError(f"{name} is {value!r}; it must be a small whole number")
    return operator.index(value)
