"""What the server keeps, and what it refuses to touch."""

import resource
import shutil
import sqlite3

import pytest

from api import Api, Code, granted, refused, report
from processes import REPO, fails, wait_until


def fill(api):
    """Device 1 has an agent, 1 J of 3 left, and has chosen 3 levels for frame 1."""
    api.create(device_defaults={"battery_j": 6})
    api.register([1], battery_j=3)
    api.choose(1, 0, [2, 3])
    watch = api.watch()
    api.schedule(report(0, 1, [1, 2], {1: 20, 2: 10}))
    next(watch)


def check_filled(api, cell="a"):
    state = api.cell(cell)
    assert (state.device_count, state.agent_device_count, state.next_frame) == (2, 1, 1)
    repeat = api.schedule(report(0, 1, cell=cell))
    assert (repeat.is_repeat, granted(repeat)) == (True, [1, 2])
    watch = api.watch(cell, from_frame=0, device_ids=[1, 2])
    api.schedule(report(1, 1, [1], {1: 20}, cell=cell))
    stored, fresh = next(watch).result, next(watch).result
    assert (stored.nsd, fresh.devices.choice_applied) == (2, [True, False])
    assert [fresh.energy_j, *fresh.devices.battery_j] == pytest.approx([1, 0, 4], abs=1e-5)


def test_everything_acknowledged_or_seen_survives_a_kill(processes, server):
    api = Api(server.address)
    fill(api)
    api.create("gone")
    api.call("DeleteCell", cell_id="gone")
    api.call("UpdateCell", cell_id="a", config={"max_group": 5})
    api.schedule(report(1, 0, [1, 7], {1: 20}))  # The frame in progress is lost whole.
    server.kill()

    api = Api(processes.server().address)
    (cell,) = api.call("ListCells").cells
    assert (cell.cell_id, cell.config.max_group, cell.pending_config.max_group) == ("a", 2, 5)
    check_filled(api)


def test_a_removed_device_stays_gone_and_frees_its_place(processes):
    server = processes.server("--max-devices", 3)
    api = Api(server.address)
    fill(api)
    api.schedule(report(1, 0, [3]))
    assert api.call("RemoveDevices", cell_id="a", device_ids=[1, 1, 9]).removed_devices == 1
    assert granted(api.schedule(report(1, 1, [4], {3: 10, 4: 30}))) == [4, 3]
    api.call("RemoveDevices", cell_id="a", device_ids=[2])
    server.kill()
    devices = Api(processes.server().address).export().devices
    assert [device.device_id for device in devices] == [3, 4]


def test_an_ephemeral_server_keeps_nothing(processes):
    server = processes.server(state=None)
    fill(Api(server.address))
    server.stop()
    assert not Api(processes.server(state=None).address).call("ListCells").cells


def test_a_store_of_version_1_opens_whole(processes, tmp_path):
    shutil.copytree(REPO / "tests" / "fixtures" / "store-v1", tmp_path / "state")
    check_filled(Api(processes.server().address))


def test_a_cell_moves_to_another_server(processes, server):
    source, target = Api(server.address), Api(processes.server(state="other").address)
    fill(source)
    snapshot = source.export()
    target.call("ImportCell", cell_id="b", snapshot=snapshot)
    assert target.export("b") == snapshot
    check_filled(target, "b")
    refused(
        Code.ALREADY_EXISTS, "exists", target.call, "ImportCell", cell_id="b", snapshot=snapshot
    )


@pytest.mark.parametrize(
    ("spoil", "text"),
    [
        (lambda s: setattr(s, "format_version", 3), "format_version is 3"),
        (lambda s: s.history.append(s.history[0]), "a frame in history is 0"),
        (lambda s: s.history[0].devices.battery_j.pop(), "differ in length"),
        (lambda s: s.history[0].devices.battery_j.__setitem__(0, -1), "battery_j is -1"),
        (lambda s: s.devices.append(s.devices[0]), "listed twice"),
    ],
)
def test_a_spoiled_snapshot_is_refused(server, spoil, text):
    api = Api(server.address)
    fill(api)
    snapshot = api.export()
    spoil(snapshot)
    refused(Code.INVALID_ARGUMENT, text, api.call, "ImportCell", cell_id="b", snapshot=snapshot)
    refused(Code.NOT_FOUND, '"b"', api.cell, "b")


def run_sql(path, sql):
    database = sqlite3.connect(path)
    database.executescript(sql)
    database.close()


def overwrite(path, offset, data):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


@pytest.mark.parametrize(
    ("spoil", "text"),
    [
        (lambda db: run_sql(db, "PRAGMA user_version = 3"), "noma.db: schema version 3"),
        (lambda db: run_sql(db, "PRAGMA application_id = 1"), "noma.db: not a store"),
        (lambda db: run_sql(db, "DROP TABLE devices"), "noma.db is damaged"),
        (lambda db: overwrite(db, 0, b"junk" * 100), "noma.db is damaged"),
        (lambda db: overwrite(db, 4096, b"junk" * 100), "noma.db is damaged"),
        (lambda db: overwrite(db, db.read_bytes().index(b"bms"), b"ath"), "checksum"),
        (lambda db: db.write_bytes(db.read_bytes()[:6000]), "noma.db is damaged"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_and_left_alone(tmp_path, spoil, text):
    state = shutil.copytree(REPO / "tests" / "fixtures" / "store-v1", tmp_path / "state")
    spoil(state / "noma.db")
    before = (state / "noma.db").read_bytes()
    fails(
        text, "noma-server", "--state-dir", state, "--listen=127.0.0.1:0", "--metrics-listen=none"
    )
    assert (state / "noma.db").read_bytes() == before


def test_a_second_server_on_the_directory_is_refused(server, tmp_path):
    where = ["--state-dir", tmp_path / "state", "--listen=127.0.0.1:0", "--metrics-listen=none"]
    fails("state: another noma-server", "noma-server", *where)
    assert Api(server.address).is_serving()


def test_a_full_disk_is_reported_and_loses_nothing(processes, server, api, tmp_path):
    def limit_files_to(size):
        resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    limit_files_to((tmp_path / "state" / "noma.db-wal").stat().st_size)
    watch = api.watch()
    for frame in range(20):
        assert granted(api.schedule(report(frame, 1, [1], {1: 10}))) == [1]
    wait_until(lambda: not api.is_serving())
    refused(Code.UNAVAILABLE, "storage is failing", api.create, "b")
    assert (server.metrics()["noma_storage_healthy"], "noma.db" in server.log()) == (0, True)
    fails("not serving", "noma-server", "--check-health", "--listen", server.address)

    limit_files_to(resource.RLIM_INFINITY)
    assert [next(watch).result.frame for _ in range(20)] == list(range(20))
    wait_until(api.is_serving)
    server.kill()
    assert len(Api(processes.server().address).export().history) == 20
