"""Every kind of call, mixed with kills, against a model of what was acknowledged.

NOMA_TEST_KILLS=1000 gives the full run, and NOMA_TEST_SEED another one.
"""

import collections
import os
import random

import pytest

from api import Api, report
from cell_model import FRAMES_PER_ROUND, FULL_J, CellModel, Report
from nr_api import await_result, create_nr, nr_report, schedule_nr, update_devices

KILLS = int(os.environ.get("NOMA_TEST_KILLS", "25"))
SEED = int(os.environ.get("NOMA_TEST_SEED", "1"))
CELL_IDS = ["a", "b", "c"]
DEVICES = range(6)
NO_CHOICE = 255


def settings_of(config):
    """The part of a configuration that the run changes."""
    size = config.nr.prbs if config.HasField("nr") else config.slots_per_frame
    return {"max_group": config.max_group, "size": size}


def config_of(settings, is_nr):
    config = dict(settings)
    if size := config.pop("size", None):
        config |= {"nr": {"prbs": size}} if is_nr else {"slots_per_frame": size}
    return config


class Run:
    def __init__(self, processes):
        self.processes = processes
        self.rng = random.Random(SEED)
        self.cells = {}
        self.uids = {""}
        self.steps_by_cell = collections.defaultdict(list)
        self.start()

    def start(self):
        self.server = self.processes.server()
        self.api = Api(self.server.address)

    def note(self, cell_id, *what):
        self.current_cell_id = cell_id
        self.steps_by_cell[cell_id].append(" ".join(map(str, what)))

    def some_devices(self):
        return self.rng.sample(DEVICES, self.rng.randint(1, 3))

    def step(self):
        cell_id = self.rng.choice(CELL_IDS)
        if cell_id not in self.cells:
            self.create(cell_id)
            return
        calls = {
            self.update: 3,
            self.register: 4,
            self.choose: 6,
            self.remove: 3,
            self.set_weights: 2,
            self.drive: 12,
            self.watch: 1,
            self.move: 1,
            self.delete: 0.4,
        }
        (call,) = self.rng.choices(list(calls), list(calls.values()))
        call(cell_id, self.cells[cell_id])
        if cell_id in self.cells:
            self.check_cell(cell_id, self.cells[cell_id])

    def create(self, cell_id):
        is_nr, settings = self.rng.random() < 0.4, {"max_group": 2, "size": 6}
        self.note(cell_id, "create", "nr" if is_nr else "paper")
        config = config_of(settings, is_nr)
        if is_nr:
            cell = create_nr(self.api, cell_id, **config).cell
        else:
            cell = self.api.create(cell_id, **config).cell
        assert cell.uid not in self.uids
        self.uids.add(cell.uid)
        self.cells[cell_id] = CellModel(cell.uid, is_nr, settings)

    def delete(self, cell_id, _):
        self.api.call("DeleteCell", cell_id=cell_id)
        del self.cells[cell_id], self.steps_by_cell[cell_id]

    def update(self, cell_id, model):
        changes = self.rng.choice(
            [{"max_group": self.rng.randint(1, 3)}, {"size": self.rng.randint(4, 6)}]
        )
        self.note(cell_id, "update", changes)
        self.api.call("UpdateCell", cell_id=cell_id, config=config_of(changes, model.is_nr))
        model.update(changes)
        model.acknowledge()

    def register(self, cell_id, model):
        devices = self.some_devices()
        self.note(cell_id, "register", devices)
        self.api.register(devices, cell_id, battery_j=FULL_J)
        model.register(devices)
        model.acknowledge()

    def choose(self, cell_id, model):
        if not model.now.choices:
            return
        device = self.rng.choice(sorted(model.now.choices))
        first_frame = model.now.first_unopened + self.rng.randint(0, 2)
        levels = self.rng.choices(range(4), k=self.rng.randint(1, FRAMES_PER_ROUND))
        self.note(cell_id, "choose", device, first_frame, levels)
        assert self.api.choose(device, first_frame, levels, cell_id).late_frames == 0
        model.choose(device, first_frame, levels)
        model.acknowledge()

    def remove(self, cell_id, model):
        devices = self.some_devices()
        self.note(cell_id, "remove", devices)
        known = (model.now.devices | model.now.new_devices) & set(devices)
        response = self.api.call("RemoveDevices", cell_id=cell_id, device_ids=devices)
        assert response.removed_devices == len(known)
        model.remove(devices)
        model.acknowledge()

    def set_weights(self, cell_id, model):
        if not model.is_nr:
            return
        weights = {device: self.rng.randint(2, 9) for device in self.some_devices()}
        self.note(cell_id, "set weights", weights)
        update_devices(self.api, weights.keys(), cell_id, weights=weights.values())
        model.set_weights(weights)
        model.acknowledge()

    def drive(self, cell_id, model):
        """Uses slots 0 to 2, in each of which a third of the devices may have a packet."""
        for _ in range(self.rng.randint(1, 4)):
            frame, slot = model.clock
            if jump := self.rng.choices([0, 1, 3, 1000], [30, 3, 1, 1])[0]:
                frame, slot = frame + jump, 0
            ends_frame = self.rng.random() < 0.3
            model.clock = (frame + 1, 0) if ends_frame or slot == 2 else (frame, slot + 1)
            devices = [device for device in DEVICES[slot::3] if self.rng.random() < 0.6]
            self.send(cell_id, model, Report(frame, slot, ends_frame, devices, set(devices)))

    def send(self, cell_id, model, sent, **fields):
        self.note(cell_id, sent, fields)
        time, snr_db = (sent.frame, sent.slot), dict.fromkeys(sent.devices, 20)
        fields |= {"cell": cell_id, "ends_frame": sent.ends_frame}
        if model.is_nr:
            arrivals = dict.fromkeys(sent.devices, 32)
            decision = schedule_nr(self.api, nr_report(*time, arrivals, snr_db, **fields))
        else:
            message = report(*time, sent.devices, snr_db, **fields)
            for packet in message.packets:
                packet.deadline_slot = 4
            decision = self.api.schedule(message)
        assert (decision.frame, decision.slot, decision.is_repeat) == (*time, False)
        model.schedule(sent)

    def watch(self, cell_id, model):
        if model.now.history:
            last = model.now.history[-1]
            self.note(cell_id, "watch", last.frame)
            check_result(
                model, last, await_result(self.api, last.frame, cell_id, device_ids=DEVICES)
            )
            model.see_last_result()

    def move(self, cell_id, model):
        self.note(cell_id, "export, delete and import")
        snapshot = self.api.export(cell_id)
        self.api.call("DeleteCell", cell_id=cell_id)
        self.api.call("ImportCell", cell_id=cell_id, snapshot=snapshot)
        self.recover(cell_id, model)

    def kill(self):
        self.server.kill()
        self.api.channel.close()
        self.start()
        assert [cell.cell_id for cell in self.api.call("ListCells").cells] == sorted(self.cells)
        for cell_id, model in self.cells.items():
            self.note(cell_id, "kill")
            self.recover(cell_id, model)

    def recover(self, cell_id, model):
        """Checks what is left. Then the RAN sends the lost reports again, or just goes on."""
        snapshot = self.api.export(cell_id)
        mentioned = model.now.devices | model.now.new_devices
        lost = model.go_back_to(len(snapshot.history))
        self.note(cell_id, "back with", len(snapshot.history), "results")
        state = model.now

        # A device that only a lost report mentioned may have been stored or not.
        devices = {device.device_id: device for device in snapshot.devices}
        assert state.devices <= devices.keys() <= mentioned
        state.devices = set(devices)
        model.acknowledge()
        for device_id, device in devices.items():
            check_device(state, device_id, device)
        for expected, result in zip(state.history, snapshot.history, strict=True):
            check_result(model, expected, result)
        self.check_cell(cell_id, model)

        if not model.is_nr and self.rng.random() < 0.7:
            for sent in lost:
                self.send(cell_id, model, sent, is_resend=True)

    def check_cell(self, cell_id, model):
        cell, state = self.api.cell(cell_id), model.now
        pending = settings_of(cell.pending_config) if cell.HasField("pending_config") else None
        assert (settings_of(cell.config), pending) == (state.config, state.pending)
        assert (cell.uid, cell.first_unfinished_frame) == (model.uid, state.first_unfinished)
        assert cell.device_count == len(state.devices | state.new_devices)
        assert cell.agent_device_count == len(state.choices)


def check_device(state, device_id, device):
    def still_to_come(levels):
        return {
            frame: level
            for frame, level in levels
            if frame >= state.first_unfinished and level != NO_CHOICE
        }

    assert device.HasField("registration") == (device_id in state.choices)
    assert device.nr.weight == state.weights.get(device_id, 0)
    assert still_to_come(enumerate(device.levels, device.first_frame)) == still_to_come(
        state.choices.get(device_id, {}).items()
    ), f"the choices of device {device_id}"


def check_result(model, expected, result):
    ids, columns = result.devices.device_ids, result.devices
    assert (result.frame, ids) == (expected.frame, sorted(expected.battery_j))
    assert columns.choice_applied == [device in expected.chose for device in ids], expected
    assert result.packets_offered == expected.packets, expected
    if not model.is_nr:
        battery_j = dict(zip(ids, columns.battery_j, strict=True))
        assert battery_j == pytest.approx(expected.battery_j, abs=1e-3), expected


def test_calls_and_kills_leave_what_was_acknowledged(processes):
    run = Run(processes)
    try:
        for _ in range(KILLS):
            for _ in range(run.rng.randint(0, 30)):
                run.step()
            run.kill()
    except Exception:
        print(f"The last steps of cell {run.current_cell_id}:")
        print("\n".join(run.steps_by_cell[run.current_cell_id][-40:]))
        raise
