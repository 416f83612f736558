"""A plain model of a cell's state, and of what it may lose in a kill.

It decides no grants. Every registered device has 3 J and 3 levels, so that in the paper's cell a
level costs 1 J whether it is served or not. An NR cell's batteries are not modelled.
"""

import copy
from dataclasses import dataclass, field

FRAMES_PER_ROUND = 4
FULL_J = 3


@dataclass
class Report:
    frame: int
    slot: int
    ends_frame: bool
    devices: list  # Each has a packet and an SNR.
    unremoved_devices: set  # Those that have not been removed since the report.


@dataclass(frozen=True)
class Result:
    frame: int
    packets: int
    battery_j: dict
    chose: set


@dataclass
class State:
    config: dict
    pending: dict | None = None
    first_unfinished: int = 0
    first_unopened: int = 0
    devices: set = field(default_factory=set)
    weights: dict = field(default_factory=dict)
    choices: dict = field(default_factory=dict)  # For each registered device, its level by frame.
    battery_j: dict = field(default_factory=dict)
    ledger_j: dict = field(default_factory=dict)  # The batteries as the last frame ended.
    history: tuple = ()

    # The frame in progress.
    is_open: bool = False
    new_devices: set = field(default_factory=set)
    chose: set = field(default_factory=set)
    packets: int = 0

    def copy(self):
        return copy.deepcopy(self, {id(self.history): self.history})


class CellModel:
    def __init__(self, uid, is_nr, config):
        self.uid, self.is_nr = uid, is_nr
        self.now = State(config)
        self.clock = (0, 0)  # The RAN's next slot, which a kill does not change.
        self.reports = []  # Those that a kill may lose.
        self.acknowledge()

    def acknowledge(self):
        self.may_be_stored = [self.now.copy()]  # And then the state after each later frame.
        self.reports = [sent for sent in self.reports if sent.frame >= self.now.first_unfinished]

    def see_last_result(self):
        del self.may_be_stored[:-1]

    def go_back_to(self, result_count):
        """Takes the stored state with that many results. Returns the reports that it lacks."""
        matches = [state for state in self.may_be_stored if len(state.history) == result_count]
        assert matches, f"{result_count} results: an acknowledged or seen one is lost"
        state = self.now = matches[0]
        state.is_open, state.new_devices = False, set()
        state.battery_j = {device: state.ledger_j.get(device, FULL_J) for device in state.choices}
        lost = [report for report in self.reports if report.frame >= state.first_unfinished]
        self.reports = []
        return lost

    def update(self, changes):
        config = (self.now.pending or self.now.config) | changes
        self.now.pending = None if config == self.now.config else config

    def register(self, devices):
        self.now.devices |= set(devices)
        for device in devices:
            self.now.choices.setdefault(device, {})
            self.now.battery_j.setdefault(device, FULL_J)

    def choose(self, device, first_frame, levels):
        self.now.choices[device].update(enumerate(levels, first_frame))

    def set_weights(self, weights):
        self.now.devices |= weights.keys()
        self.now.weights |= weights

    def remove(self, devices):
        state = self.now
        for group in (state.devices, state.new_devices, state.chose):
            group.difference_update(devices)
        for table in (state.weights, state.choices, state.battery_j, state.ledger_j):
            for device in devices:
                table.pop(device, None)
        for report in self.reports:
            report.unremoved_devices.difference_update(devices)

    def schedule(self, report):
        state = self.now
        if state.is_open and report.frame > state.first_unfinished:
            self._close()
        if not state.is_open:
            self._open(report.frame)
        self.reports.append(report)
        state.new_devices |= report.unremoved_devices
        state.packets += len(report.unremoved_devices)
        for device in report.unremoved_devices & state.choices.keys() - state.chose:
            self._spend(device, 1)
        if report.ends_frame:
            self._close()

    def _spend(self, device, joules):
        self.now.battery_j[device] = max(0, self.now.battery_j[device] - joules)

    def _open(self, frame):
        state = self.now
        if frame >= state.first_unopened:
            state.config, state.pending = state.pending or state.config, None
            state.first_unopened = frame + 1
        last_round = state.history[-1].frame // FRAMES_PER_ROUND if state.history else None
        if frame // FRAMES_PER_ROUND != last_round:
            state.battery_j = dict.fromkeys(state.choices, FULL_J)
        state.first_unfinished, state.is_open, state.packets = frame, True, 0
        state.chose = {device for device, levels in state.choices.items() if frame in levels}
        for device in state.chose:
            self._spend(device, state.choices[device][frame])

    def _close(self):
        state = self.now
        state.ledger_j = dict(state.battery_j)
        result = Result(
            state.first_unfinished, state.packets, dict(state.battery_j), set(state.chose)
        )
        state.history += (result,)
        state.devices |= state.new_devices
        state.first_unfinished += 1
        state.is_open = False
        self.may_be_stored.append(state.copy())
