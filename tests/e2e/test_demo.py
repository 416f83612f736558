"""scripts/run."""

import os
import re
import signal
from pathlib import Path

import pytest

from nr_traces import generate_nr
from processes import BIN, REPO, fetch, is_running, scrape, wait_until


@pytest.fixture
def demo(processes):
    env = os.environ | {"NOMA_BIN_DIR": str(BIN)}
    return lambda *args: processes.start(REPO / "scripts" / "run", *args, env=env)


def children_of(process):
    pid = process.popen.pid
    return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()


def test_the_demo_shows_learning_and_the_gain_of_noma_on_one_screen(demo):
    run = demo()
    assert run.wait() == 0, run.log()
    lines = run.output().replace(str(REPO), ".").splitlines()
    assert (len(lines) <= 40, max(map(len, lines)) <= 100) == (True, True)

    rounds = re.findall(r"^ +\d+ +(\d+) #+ +(\d+) #+$", run.output(), re.M)
    pl, pl_fast = ([int(nsd) for nsd in column] for column in zip(*rounds, strict=True))
    assert (len(rounds), pl_fast[-1] > 3 * max(pl_fast[0], *pl)) == (8, True)

    rows = re.findall(r"^ +(\S+ +(?:whole|half)) +(\S+) +(\d+) .* (\S+)%", run.output(), re.M)
    names, groups, delivered, lost = zip(*rows, strict=True)
    assert [name.split() for name in names] == [
        ["earliest-deadline", "whole"],
        ["earliest-deadline", "half"],
        ["bms-power", "whole"],
    ]
    assert float(groups[0]) == float(groups[1]) == 1 < float(groups[2])
    assert int(delivered[0]) < int(delivered[1]) < int(delivered[2])
    assert float(lost[2]) < 1 < float(lost[1])


def test_with_a_flag_the_demo_shows_each_round_and_a_summary(demo, tmp_path):
    run = demo("--out", tmp_path / "out")
    assert run.wait() == 0, run.log()
    rounds = [int(nsd) for nsd in re.findall(r"^round \d+ +NSD +(\d+)", run.output(), re.M)]
    assert len(rounds) == 20
    assert re.search(rf"^served +{sum(rounds)}:", run.output(), re.M)
    assert all(word in run.output() for word in ("offered", "energy", "slot latency"))
    assert len((tmp_path / "out" / "grants.csv").read_text().splitlines()) == 1 + sum(rounds)
    assert "packet_bits" in (tmp_path / "out" / "trace.csv").read_text()


@pytest.mark.parametrize("name", ["equal-gains.csv", "mixed-powers.csv"])
def test_the_demo_takes_a_users_trace(demo, name):
    run = demo(REPO / "tests" / "cases" / name, "--learner", "steady")
    assert run.wait() == 0, run.log()
    assert re.search(r"^served +[1-9]", run.output(), re.M)


@pytest.mark.parametrize(("flags", "agents"), [([], 0), (["--learner", "pl-fast"], 2)])
def test_the_demo_takes_a_trace_of_an_nr_cell(demo, tmp_path, flags, agents):
    run = demo(generate_nr(tmp_path), "--policy", "round-robin", "--out", tmp_path, *flags)
    assert run.wait() == 0, run.log()
    assert re.search(r"^policy +round-robin.*\n.*\ndelivered +[1-9]", run.output(), re.M)
    assert run.output().count("noma-agent") == agents
    assert "tbs_bits" in (tmp_path / "grants.csv").read_text()


def test_an_nr_cell_keeps_running(demo, tmp_path):
    run = demo(generate_nr(tmp_path, frames=2), "--keep-running")
    address = wait_until(lambda: re.search(r"http://(\S+)/metrics", run.output()))[1]
    wait_until(lambda: scrape(address).get('noma_frames_total{cell="demo"}', 0) > 10)
    page = re.search(r"a live page at (\S+)", run.output())[1]
    assert '"cell_id":"demo"' in fetch(f"{page}api/cells")
    assert run.stop(signal.SIGINT) == 130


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
