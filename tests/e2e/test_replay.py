"""noma-sim generate and replay, in process and against real servers and agents."""

import csv
import hashlib
import json
import signal
import time

import pytest

from api import Api, report
from processes import REPO, fails, run_sim, wait_until

CASES = REPO / "tests" / "cases"
BATTERY = ["--battery-j", 0.2, "--max-power-dbm", 23]
NOISY = ["--estimation-error-db", 2, "--cancellation-residual", 0.001]


def replay(trace, *flags):
    """The summary, less what depends on where it ran, and the grants."""
    grants = trace.with_name("grants.csv")
    summary = json.loads(run_sim("replay", trace, "--json", "--grants", grants, *flags).stdout)
    # The order in which agents registered is the order of this sum.
    summary["energy_j"] = round(summary["energy_j"], 9)
    return {k: v for k, v in summary.items() if k not in ("slot_us", "cell")}, grants.read_text()


@pytest.mark.parametrize("policy", ["bms", "opt"])
@pytest.mark.parametrize(
    "case", list(csv.DictReader((CASES / "expected.csv").open())), ids=lambda c: c["file"]
)
def test_the_known_cases(sim, case, policy):
    summary = json.loads(sim("replay", CASES / case["file"], "--policy", policy, "--json").stdout)
    assert (summary["frames"], summary["served"]) == (int(case["frames"]), int(case[policy]))


def test_a_seed_gives_the_same_trace_everywhere(trace):
    assert hashlib.sha256(trace.read_bytes()).hexdigest()[:16] == "60b99d2f1886ad10"


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--policy", "ranking", "--max-group", 1],
        ["--policy", "ath", "--resource-blocks", 2],
        ["--policy", "bms-deadline", "--grant-lead-slots", 2, *NOISY],
        ["--policy", "bms-power", "--charge", "grant", "--power-step-db", 1, *BATTERY, *NOISY],
    ],
    ids=str,
)
def test_a_server_gives_the_same_grants(server, trace, flags):
    local = replay(trace, *flags)
    assert local[0]["served"] > 300
    assert replay(trace, *flags, "--server", server.address) == local


@pytest.mark.parametrize("learner", ["pl", "ql", "rl", "pl-fast"])
@pytest.mark.parametrize("gap", [0, 10**12 + 7])
def test_agents_over_the_network_choose_as_they_do_in_process(
    processes, server, trace, learner, gap
):
    def with_gap(line):
        frame, _, rest = line.partition(",")
        return f"{int(frame) + gap},{rest}" if frame.isdigit() and int(frame) >= 30 else line

    trace.write_text("".join(map(with_gap, trace.read_text().splitlines(keepends=True))))
    for devices in ("0-9", "10-29"):
        processes.agent(server, "lab", devices, "--learner", learner, "--seed", 5)
    remote = replay(
        trace, *BATTERY, "--server", server.address, "--cell", "lab", "--await-devices", 30
    )
    assert remote == replay(trace, *BATTERY, "--learner", learner, "--seed", 5)
    assert (remote[0]["frames"], remote[0]["devices_without_choice"]) == (60, 0)


def test_a_used_cell_carries_on_and_stays(server, trace):
    flags = ["--server", server.address, "--cell", "lab"]
    first = replay(trace, *flags)
    Api(server.address).schedule(report(79, 0, cell="lab"))  # Left in mid-frame.
    assert replay(trace, *flags) == first
    assert Api(server.address).cell("lab").next_frame == 140
    fails("exists with policy=bms, not ath", "noma-sim", "replay", trace, *flags, "--policy", "ath")


def test_missing_agents_and_servers_are_reported(server, trace):
    flags = ["replay", trace, "--server", server.address, "--cell", "lab"]
    fails("0 of 30 devices", "noma-sim", *flags, "--await-devices", 30, "--await-seconds", 0)
    fails("offline", "noma-sim", *flags[:4], "--policy", "opt")
    server.stop()
    fails(server.address, "noma-sim", *flags, "--reconnect-seconds", 0)


def test_a_malformed_trace_names_its_line_and_spares_the_old_grants(trace):
    grants = replay(trace)[1]
    lines = trace.read_text().splitlines()
    lines[9000] = ",".join([*lines[9000].split(",")[:3], "loud", "", "", ""])
    trace.write_text("\n".join(lines))
    fails(
        "trace.csv:9001: snr_db",
        "noma-sim",
        "replay",
        trace,
        "--grants",
        trace.with_name("grants.csv"),
    )
    assert trace.with_name("grants.csv").read_text() == grants
    fails("is the trace itself", "noma-sim", "replay", trace, "--grants", trace)


def test_a_loop_runs_until_interrupted_and_then_reports(processes, server, trace):
    looping = processes.start(
        "noma-sim", "replay", trace, "--server", server.address, "--loop", "--json"
    )
    wait_until(lambda: server.metrics().get('noma_frames_total{cell="replay-1"}', 0) > 200)
    assert looping.stop(signal.SIGINT) == 0
    assert (
        json.loads(looping.output())["nsd_per_round"][:6] == replay(trace)[0]["nsd_per_round"] * 2
    )


def test_a_paced_replay_waits_for_each_slot(processes, server, trace):
    flags = ["--server", server.address, "--speed", 0.001]  # The second slot is due in 1000 s.
    paced = processes.start("noma-sim", "replay", trace, *flags)
    wait_until(lambda: server.metrics().get('noma_slots_total{cell="replay-1"}'))
    assert (paced.stop(signal.SIGINT), "interrupted" in paced.log()) == (1, True)
    assert server.metrics()['noma_slots_total{cell="replay-1"}'] == 1


@pytest.mark.parametrize("policy", ["bms", "bms-power"])
def test_a_recording_replays_to_the_same_grants(processes, trace, tmp_path, policy):
    server = processes.server("--record-dir", tmp_path, "--record-cell", "lab")
    processes.agent(server, "lab", "0-14")
    flags = ["--policy", policy, "--resource-blocks", 2, "--charge", "grant", *BATTERY, *NOISY]
    live = replay(trace, *flags, "--server", server.address, "--cell", "lab", "--await-devices", 15)
    replay(trace, "--server", server.address)
    server.stop()
    assert live[0]["delivered"] < live[0]["grants"]
    assert replay(tmp_path / "lab-1.csv")[1] == live[1]
    assert replay(tmp_path / "lab-1.csv", "--policy", "ath")[1] != live[1]
    assert not list(tmp_path.glob("replay-*"))


def test_a_recording_stops_whole_at_its_size_limit(processes, trace, tmp_path):
    server = processes.server("--record-dir", tmp_path / "recorded", "--record-max-mib", 0.1)
    live = replay(trace, "--server", server.address)[1]
    server.stop()
    recording = tmp_path / "recorded" / "replay-1-1.csv"
    assert 0.09 < recording.stat().st_size / 2**20 <= 0.1
    assert live.startswith(replay(recording)[1])
    assert "--record-max-mib" in server.log()


@pytest.mark.parametrize(
    "mode", [[], ["--pace-us", 1000], ["--pause-seconds", 0.001], ["--cells", 2, "--shuffle"]]
)
def test_the_benchmark_reports_four_distributions(sim, mode):
    start = time.monotonic()
    result = json.loads(sim("bench", "--frames", 5, "--json", *mode).stdout)
    elapsed_us = (time.monotonic() - start) * 1e6
    times = [result[name] for name in ("decision_us", "textbook_us", "round_trip_us", "echo_us")]
    assert len({tuple(us.values()) for us in times}) == 4  # Each has samples of its own.
    assert result["slots"] == 50
    for us in times:
        # By nearest rank, both upper percentiles of 50 samples are the largest sample.
        assert 0 < us["p50"] < us["p99"] == us["p999"] < elapsed_us
    assert ("slots_per_second" in result) == ("--cells" in mode)


def test_the_benchmark_can_time_an_agent(sim):
    result = json.loads(sim("bench", "--frames", 20, "--agent-devices", 50, "--json").stdout)
    assert result["agent_round_us"]["p50"] > 0


def test_the_benchmark_can_use_a_running_server_and_leaves_no_cell(sim, processes):
    server = processes.server()
    assert "round trip / echo" in sim("bench", "--frames", 5, "--server", server.address).stdout
    assert "created" in server.log()
    assert not Api(server.address).call("ListCells").cells
