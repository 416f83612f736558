"""noma-ctl against a real server. test_web.py has its page."""

import json
import os
import signal
import socket
import subprocess

import pytest

from api import Api, report
from noma.v1 import snapshot_pb2
from processes import BIN, fails, run, wait_until


@pytest.fixture
def ctl(server):
    def call(*args):
        output = run("noma-ctl", *args, "--server", server.address).stdout
        return json.loads(output) if "--json" in args else output

    return call


@pytest.fixture
def ctl_fails(server):
    return lambda text, *args: fails(text, "noma-ctl", *args, "--server", server.address)


def test_a_cell_from_create_to_delete(ctl, ctl_fails):
    assert "has no cells" in ctl("list")
    assert "created" in ctl("create", "lab", "--nr", "--prbs", 24, "--battery-j", 2)
    assert "exists already" in ctl("create", "lab", "--nr", "--prbs", 24, "--battery-j", 2)
    ctl_fails("exists with", "create", "lab")
    assert ctl("list").splitlines()[1].split()[:4] == ["lab", "nr", "bms", "24"]

    change = ctl("update", "lab", "--prbs", 51, "--battery-j", "none", "--policy", "bms-power")
    assert "prbs=51, not 24" in change
    assert "24, and from the next frame 51" in ctl("get", "lab")
    (cell,) = ctl("list", "--json")["cells"]
    pending = cell["pending_config"]
    assert (pending["nr"]["prbs"], pending["policy"], pending["max_group"]) == (51, "bms-power", 4)
    assert pending["device_defaults"]["battery_j"] is None
    assert ctl("get", "lab", "--json") == cell

    assert ctl("delete", "lab", "--json")["deleted"]
    ctl_fails("there is no cell", "get", "lab")


def test_mistakes_get_the_nearest_name_or_the_way_out(api, ctl_fails):
    ctl_fails("did you mean devices?", "devcies", "a")
    ctl_fails("did you mean --policy?", "update", "a", "--polcy", "ath")
    ctl_fails("did you mean bms-power?", "update", "a", "--policy", "bms_power")
    ctl_fails("did you mean round-robin?", "create", "b", "--nr", "--policy", "roundrobin")
    ctl_fails("--prbs needs --nr", "create", "b", "--prbs", 5)
    ctl_fails("paper's kind", "update", "a", "--prbs", 5)
    ctl_fails("did you mean --slots?", "create", "b", "--slots-per-frame", 5)
    api.create("lab")
    ctl_fails("did you mean lab?", "devices", "lba")
    api.register([0xA649])
    ctl_fails("did you mean 0xa649?", "explain", "a", "a649")
    ctl_fails("give a setting", "update", "a")
    ctl_fails("has no device 0x99", "explain", "a", "0x99")
    fails("did you mean --max-cells?", "noma-server", "--max-cell=3")
    fails("did you mean pl-fast?", "noma-agent", "--cell=a", "--devices=1", "--learner=plfast")


def test_an_update_takes_no_setting_from_the_environment(server, api):
    flags = ["--max-group", 3, "--server", server.address]
    run("noma-ctl", "update", "a", *flags, env=os.environ | {"NOMA_POLICY": "ath"})
    assert (api.cell().pending_config.max_group, api.cell().pending_config.policy) == (3, "bms")


@pytest.mark.parametrize("command", ["list", "devices a --json", "export a -", "watch a"])
def test_output_that_cannot_be_written_is_an_error(server, api, command):
    api.schedule(report(0, 1, [], dict.fromkeys(range(300), 5)))
    flags = "--from-frame 0" if command == "watch a" else ""
    line = f"{BIN}/noma-ctl {command} {flags} --server {server.address} >/dev/full"
    done = subprocess.run(line, shell=True, capture_output=True, text=True, check=False, timeout=60)
    assert (done.returncode, "cannot write" in done.stderr) == (1, True), done.stderr


def test_a_wrong_address_gets_a_plain_sentence(server, trace):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        fails(f"no server is listening at {address}", "noma-ctl", "list", "--server", address)
        replay = ["replay", trace, "--server", address, "--reconnect-seconds", 0]
        fails("no server is listening", "noma-sim", *replay)
    fails("metrics port", "noma-ctl", "list", "--server", server.addresses["metrics-listen"])


def test_devices_come_worst_first_and_explain_takes_any_form_of_id(api, ctl):
    named = 0xAF63DC4C8601EC8C  # The id of a trace's device "a".
    api.schedule(report(0, 1, [0x4601, 2], {0x4601: -7, 2: 10}))
    api.schedule(report(1, 1, [0x4601, named], {0x4601: -7}))
    devices = ctl("devices", "a", "--json")["devices"]
    assert [(d["device_id"], d["offered"], d["delivered"], d["reason"]) for d in devices] == [
        (17921, 2, 0, "weak_channel"),
        (named, 1, 0, "no_channel_report"),
        (2, 1, 1, "none"),
    ]
    table = ctl("devices", "a", "--limit", 1)
    assert "weak channel, by 7.0 dB" in table and "1 of 3 devices" in table
    assert ctl("explain", "a", "0x4601") == ctl("explain", "a", 17921)
    assert ctl("explain", "a", 17921).strip() == devices[0]["explanation"]
    assert ctl("explain", "a", "a", "--json") == devices[1]


def test_devices_joins_the_pages_of_a_large_cell(api, ctl):
    api.schedule(report(0, 1, [5500], dict.fromkeys(range(6000), -9)))
    devices = ctl("devices", "a", "--json")["devices"]
    assert [d["device_id"] for d in devices] == [5500, *range(5500), *range(5501, 6000)]


def test_an_agent_takes_hexadecimal_ids(processes, server, api):
    processes.agent(server, "a", "0x4601-0x4602,7")
    wait_until(lambda: api.cell().agent_device_count == 3)
    devices = api.call("ListDevices", cell_id="a").devices
    assert [story.device_id for story in devices] == [7, 17921, 17922]


def test_an_export_is_a_snapshot_and_damage_is_refused(api, ctl, ctl_fails, tmp_path):
    for frame in range(3):
        api.schedule(report(frame, 1, [1], {1: 10}))
    path = tmp_path / "a.cell"
    assert ctl("export", "a", path, "--json")["frames"] == 3
    whole = path.read_bytes()
    assert snapshot_pb2.CellSnapshot.FromString(whole).history == api.export().history
    assert ctl("import", "copy", path, "--json")["next_frame"] == 3
    assert api.export("copy") == api.export()

    path.write_bytes(api.export().SerializeToString())
    assert "goes on at frame 3" in ctl("import", "plain", path)
    for text, damaged in [
        ("cut short", whole[:-34]),  # Without its last field, the rest still parses.
        ("cut short", whole[:40] + bytes([whole[40] ^ 1]) + whole[41:]),
        ("damaged", b"\xcd" + whole[1:]),
        ("is empty", b""),
        ("not an exported cell", b"frame,slot,device\n"),
    ]:
        path.write_bytes(damaged)
        ctl_fails(text, "import", "bad", path)


def test_a_cell_moves_through_a_pipe(server, api):
    tool = f"{BIN}/noma-ctl --server {server.address}"
    subprocess.run(f"{tool} export a - | {tool} import b -", shell=True, check=True)
    assert api.cell("b").uid == api.cell().uid
    assert "cell b imported" in server.log()


def test_watch_goes_on_after_a_restart(processes, server, api):
    flags = ["--server", server.address, "--from-frame", 0, "--json"]
    watch = processes.start("noma-ctl", "watch", "a", *flags)
    api.schedule(report(0, 1, [1], {1: 10}))
    wait_until(watch.output)
    server.kill()
    Api(processes.server(listen=server.address).address).schedule(report(1, 1, [1]))
    wait_until(lambda: watch.output().count("\n") == 2)
    assert watch.stop(signal.SIGINT) == 0
    results = [json.loads(line) for line in watch.output().splitlines()]
    assert [(result["frame"], result["nsd"]) for result in results] == [(0, 1), (1, 0)]
    assert "reconnecting" in watch.log() and "connected again" in watch.log()


def test_watch_ends_after_its_frames(server, api, ctl):
    api.register([1])
    for frame in range(3):
        api.schedule(report(frame, 1, [1], {1: 10}))
    lines = ctl("watch", "a", "--from-frame", 1, "--frames", 1, "--devices", "0x1").splitlines()
    assert [line.split() for line in lines[1:]] == [["1", "1", "1", "1", "0", "0", "1:served"]]
    flags = ["--server", server.address, "--from-frame", 0, "--frames", 1, "--devices", "1,99"]
    assert "lacks 1 of --devices" in run("noma-ctl", "watch", "a", *flags).stderr


@pytest.mark.parametrize(
    ("line", "choices"),
    [
        ("noma-ctl e", ["export", "explain"]),
        ("noma-ctl update a --pol", ["--policy", "--policy-seed"]),
        ("noma-ctl list --ser", ["--server"]),
        ("noma-ctl --server {server} get ", ["a"]),
        ("noma-ctl --server {server} export a ", []),
    ],
)
def test_bash_completes(server, api, line, choices):
    script = """source <(noma-ctl completion)
        COMP_LINE=$1 COMP_POINT=${#1} COMP_WORDS=(noma-ctl "${1##* }") COMP_CWORD=1
        _noma_ctl; echo "${COMPREPLY[*]}" """
    done = subprocess.run(
        ["bash", "-c", script, "bash", line.format(server=server.address)],
        env=os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.split() == choices
