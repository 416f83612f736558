"""The state folder: its size, a full file system, and backups."""

import contextlib
import itertools
import re
import subprocess
import threading

import grpc
import pytest

from api import Api, Code, granted, refused, report
from namespaces import private_mounts
from nr_api import await_result, create_nr, nr_report, schedule_nr
from processes import REPO, wait_until

MIB = 1 << 20


def play(api, cell, frames):
    """Returns once the frames are stored."""
    reports = (report(frame, 1, cell=cell) for frame in frames)
    assert len(list(api.stub.ScheduleSlots(reports, **api.options))) == len(frames)
    api.register([], cell)


def test_a_cell_can_be_deleted_from_a_full_file_system(processes, tmp_path):
    state = tmp_path / "state"
    state.mkdir()
    inside = private_mounts(processes, "-t", "tmpfs", "-o", "size=16m", "tmpfs", state)

    def shell(command):
        return subprocess.run(
            [*inside, "sh", "-c", f'cd "$0" && {command}', state],
            capture_output=True,
            text=True,
            check=False,
        ).stdout

    server = processes.server(prefix=inside)
    api = Api(server.address)
    api.create()
    api.register(range(2000), battery_j=3)
    api.create("big")
    api.register(range(2000), "big", battery_j=3)
    play(api, "big", range(200))
    shell("cat /dev/zero >filler")
    assert shell("stat --file-system --format %a .") == "0\n"

    # The write-ahead log has room of its own at first, so go on until that is used up too.
    frames = itertools.count()

    def fails_after_a_frame():
        assert granted(api.schedule(report(next(frames), 1, [9999], {9999: 20}))) == [9999]
        return not api.is_serving()

    wait_until(fails_after_a_frame)
    refused(Code.UNAVAILABLE, "full", api.create, "b")
    full_size = int(shell("stat --format %s noma.db"))

    api.call("DeleteCell", cell_id="big")
    wait_until(api.is_serving)
    api.create("b")
    wait_until(lambda: int(shell("stat --format %s noma.db")) < full_size - 2 * MIB)
    server.kill()
    api = Api(processes.server(prefix=inside).address)
    assert [cell.cell_id for cell in api.call("ListCells").cells] == ["a", "b"]
    assert [result.frame for result in api.export().history] == list(range(next(frames)))


# A result takes 18 bytes a device. These are small, just over a half and a whole page, and large.
@pytest.mark.parametrize("devices", [20, 115, 230, 5000])
def test_the_state_folder_stays_within_the_history_limit(processes, tmp_path, devices):
    limit_mib = 8
    server = processes.server("--history-mib", limit_mib, "--history-frames", 1_000_000)
    api = Api(server.address)
    api.create()
    api.register(range(devices), battery_j=3)
    step = MIB // (18 * devices)
    sizes = []
    for start in range(0, (limit_mib + 3) * step, step):
        play(api, "a", range(start, start + step))
        sizes.append(sum(file.stat().st_size for file in (tmp_path / "state").iterdir()))
    assert api.cell().resumable_from_frame > 0
    assert limit_mib * MIB < max(sizes) <= (limit_mib + 6) * MIB


def run_documented(script, state, data=b""):
    """Runs a script of the procedure in the docs."""
    text = (REPO / "docs" / "deployment.md").read_text()
    (body,) = re.findall(rf"^# {script}\b.*?(?=^```)", text, re.M | re.S)
    command = ["sh", "-c", body.replace("/var/lib/noma", str(state))]
    return subprocess.run(command, input=data, capture_output=True, check=False, timeout=60)


class Load(threading.Thread):
    """Drives the cell "a" as fast as it can, until the server goes."""

    def __init__(self, api):
        super().__init__(daemon=True)
        self.api = api
        self.start()

    def run(self):
        ran = self.api.drive()
        with contextlib.suppress(grpc.RpcError):
            for frame in itertools.count():
                ran.send(report(frame, 1, [frame % 500], {frame % 500: 20}))


def test_a_backup_under_load_restores(processes, server, api, tmp_path):
    state = tmp_path / "state"
    api.register(range(500), battery_j=3)
    create_nr(api)
    schedule_nr(api, nr_report(0, 0, {1: 32}, {1: 20}, ends_frame=True))
    await_result(api, 0)
    nr_cell, watch = api.export("n"), api.watch(device_ids=range(500))
    load = Load(Api(server.address))
    seen = [next(watch).result for _ in range(200)]
    watch.cancel()

    backup = run_documented("backup.sh", state)
    assert backup.returncode == 0, backup.stderr
    assert b"Stop the server" in run_documented("restore.sh", state, backup.stdout).stderr
    api.create("later")
    assert (load.is_alive(), api.is_serving()) == (True, True)
    server.kill()  # It leaves a write-ahead log, which must not be applied to the backup.
    load.join()

    before = (state / "noma.db").read_bytes()
    for spoiled in (b"", backup.stdout[: len(backup.stdout) // 2]):
        assert run_documented("restore.sh", state, spoiled).returncode != 0
    assert (state / "noma.db").read_bytes() == before
    assert run_documented("restore.sh", state, backup.stdout).returncode == 0
    api = Api(processes.server().address)
    assert [cell.cell_id for cell in api.call("ListCells").cells] == ["a", "n"]
    assert api.export("n") == nr_cell
    history = api.export().history
    assert history[:200] == seen
    assert [result.frame for result in history] == list(range(len(history)))
    assert granted(api.schedule(report(len(history) + 4, 1, [1], {1: 20}))) == [1]
