"""scripts/run."""

import os
import re
import signal
from pathlib import Path

import pytest

from processes import BIN, REPO, scrape, wait_until


@pytest.fixture
def demo(processes):
    env = os.environ | {"NOMA_BIN_DIR": str(BIN)}
    return lambda *args: processes.start(REPO / "scripts" / "run", *args, env=env)


def children_of(process):
    pid = process.popen.pid
    return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()


def is_running(pid):
    try:
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


def test_the_demo_shows_each_round_and_a_summary(demo):
    run = demo()
    assert run.wait() == 0, run.log()
    rounds = [int(nsd) for nsd in re.findall(r"^round \d+ +NSD +(\d+)", run.output(), re.M)]
    assert len(rounds) == 20
    assert re.search(rf"^served +{sum(rounds)}:", run.output(), re.M)
    assert all(word in run.output() for word in ("offered", "energy", "slot latency"))


@pytest.mark.parametrize("name", ["equal-gains.csv", "mixed-powers.csv"])
def test_the_demo_takes_a_users_trace(demo, name):
    run = demo(REPO / "tests" / "cases" / name, "--learner", "steady")
    assert run.wait() == 0, run.log()
    assert re.search(r"^served +[1-9]", run.output(), re.M)


def test_the_demo_fails_with_the_cause(demo, tmp_path):
    (tmp_path / "bad.csv").write_text(
        "frame,slot,device,snr_db,packet_bits,deadline\n0,0,a,loud,,\n"
    )
    for args, cause in [([tmp_path / "bad.csv"], "bad.csv:2"), (["--learner", "oracle"], "oracle")]:
        run = demo(*args)
        assert (run.wait(), cause in run.log()) == (1, True), run.log()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_running_demo_can_be_scraped_and_leaves_no_process(demo, trace, how):
    run = demo(trace, "--keep-running")
    address = wait_until(lambda: re.search(r"http://(\S+)/metrics", run.output()))[1]
    wait_until(lambda: scrape(address).get('noma_served_devices_total{cell="demo"}'))
    wait_until(lambda: scrape(address)['noma_connected_agents{cell="demo"}'] == 2)
    children = children_of(run)
    assert len(children) >= 4
    run.stop(how)
    wait_until(lambda: not any(map(is_running, children)))
