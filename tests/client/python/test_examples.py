"""Each example, as its own process against a real server."""

import csv
import json
import os
import re
import shutil
import signal
import socket
import sys
from pathlib import Path

import pytest

import noma
from processes import REPO, fails, run, run_sim, wait_until

EXAMPLES = REPO / "client/python/examples"
PACKAGE = Path(noma.__file__).parent
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(PACKAGE.parent)}


def run_example(name, *args, env=ENVIRONMENT, **options):
    return run(sys.executable, EXAMPLES / name, *args, env=env, **options).stdout


def check_frame(output):
    *lines, total = output.splitlines()
    groups = [json.loads(line.partition("decode")[2]) for line in lines]
    served = [device for group in groups for device in group]
    assert max(map(len, groups)) == 3
    assert total == f"served {len(served)} of 12" == f"served {len(set(served))} of 12"


def test_quickstart_prints_groups_and_can_run_again(lasting_server):
    first = run_example("quickstart.py", lasting_server.address)
    check_frame(first)
    assert run_example("quickstart.py", lasting_server.address) == first


@pytest.fixture
def stubs_only(tmp_path):
    """An environment with no more of the package than noma.v1."""
    shutil.copytree(PACKAGE / "v1", tmp_path / "noma/v1")
    (tmp_path / "noma/__init__.py").touch()  # Hides the rest of the package.
    return {**os.environ, "PYTHONPATH": str(tmp_path)}


def test_plain_python_schedules_a_frame_with_only_the_generated_stubs(lasting_server, stubs_only):
    check_frame(run_example("raw_stubs.py", lasting_server.address, env=stubs_only))


def test_nr_quickstart_grants_uplink_slots_across_the_wrap_and_can_run_again(lasting_server):
    for _ in range(2):
        *lines, total = run_example("nr_quickstart.py", lasting_server.address).splitlines()
        times = [re.match(r"(\d+)\.(\d+):", line).groups() for line in lines]
        assert {"1023", "0"} <= {sfn for sfn, _ in times}
        assert all(int(slot) % 5 == 4 for _, slot in times)  # The U of DDDSU.
        assert total == "emptied 8 of 8 buffers"


def test_plain_python_drives_an_nr_cell_with_only_the_generated_stubs(lasting_server, stubs_only):
    output = run_example("nr_raw_stubs.py", lasting_server.address, env=stubs_only)
    assert output.splitlines()[-1] == "delivered 4 of 4 packets"


def test_a_custom_learner_shares_a_cell_with_pl(lasting_server, processes, tmp_path, cell):
    address, trace, grants = lasting_server.address, tmp_path / "trace.csv", tmp_path / "grants.csv"
    flags = ["--cell", cell, "--devices", 0, 9, "--rounds", 3]
    script = EXAMPLES / "custom_learner.py"
    custom = processes.start(sys.executable, script, address, *flags, env=ENVIRONMENT)
    processes.agent(lasting_server, cell, "10-19", "--learner", "pl")
    run_sim("generate", "--devices", 20, "--frames", 60, "--out", trace)
    where = ["--server", address, "--cell", cell, "--await-devices", 20]
    run_sim("replay", trace, *where, "--battery-j", 0.2, "--grants", grants)

    assert custom.wait() == 0, custom.log()
    served = [int(row["device"]) for row in csv.DictReader(grants.read_text().splitlines())]
    ours = [int(count) for count in re.findall(r"round \d: (\d+)", custom.output())]
    assert len(ours) == 3
    assert 0 < sum(ours) == sum(device < 10 for device in served) < len(served)


def ue(rnti, snr_db):
    return {"pci": 1, "rnti": rnti, "pusch_snr_db": snr_db}


OLDER = json.dumps(
    {
        "timestamp": 1.5,
        "ue_list": [{"ue_container": ue(0x4601, 10)}, {"ue_container": ue(0x4602, 25)}],
    }
)
NEWER = json.dumps(
    {"cells": [{"ue_list": [ue(0x4601, 9), ue(0x4603, 12), {"rnti": 0x4604}]}]}, indent=2
)
NO_UE = json.dumps({"timestamp": 2.5, "ue_list": []})
GROUPS = "frame 0 slot 0: 0x4602 0x4601\nframe 0 slot 1: 0x4603\n"


def test_the_bridge_follows_datagrams_as_they_arrive(lasting_server, processes, cell):
    flags = [lasting_server.address, "--cell", cell, "--listen", "127.0.0.1:0"]
    bridge = processes.start(sys.executable, EXAMPLES / "srsran_bridge.py", *flags, env=ENVIRONMENT)
    port = int(wait_until(lambda: re.search(r"listening on .*:(\d+)\n", bridge.log()))[1])
    with socket.socket(type=socket.SOCK_DGRAM) as gnb:
        gnb.connect(("127.0.0.1", port))
        gnb.send(OLDER.encode())
        wait_until(lambda: bridge.output() == GROUPS.splitlines(keepends=True)[0])
        # A report that lost its end, one with no UE, and one in two pieces.
        for text in (OLDER[:70], NO_UE + NEWER[:90], NEWER[90:]):
            gnb.send(text.encode())
    wait_until(lambda: bridge.output() == GROUPS)
    assert bridge.stop(signal.SIGINT) == 0, bridge.log()
    assert bridge.log().count("damaged or cut short") == 1


def test_the_bridge_reads_a_pipe(lasting_server, cell):
    flags = [lasting_server.address, "--cell", cell, "--listen", "-"]
    assert run_example("srsran_bridge.py", *flags, input=f"{OLDER}\n{NO_UE}{NEWER}") == GROUPS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "nothing arrives"),
        ("time,snr\n1,12\n", "no whole ue_list"),
        (json.dumps({"ue_list": [ue(0x4601, 0.0)]}), "measured pusch_snr_db"),
        (json.dumps({"ue_list": [ue(0x4601, "12 dB"), 7]}), 'pusch_snr_db is "12 dB"'),
    ],
)
def test_the_bridge_fails_on_input_that_it_cannot_use(lasting_server, cell, text, cause):
    flags = [lasting_server.address, "--cell", cell, "--listen", "-"]
    script = EXAMPLES / "srsran_bridge.py"
    fails(cause, sys.executable, script, *flags, input=text, env=ENVIRONMENT)
