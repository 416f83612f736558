"""noma-sim bench --nr: what it runs and reports. No time is held to a limit."""

import json
import time

import pytest

from api import Api
from processes import fails, run_sim

SMALL = ["--nr", "--prbs", 4, "--devices", 200, "--frames", 10]


def bench(*flags):
    return json.loads(run_sim("bench", "--json", *SMALL, *flags).stdout)


def test_it_runs_at_nine_tenths_of_the_capacity_against_an_echo_of_the_same_size():
    cell = ["--prbs", 4, "--devices", 200, "--policies", "bms-power", "--runs", 1]
    capacity = json.loads(run_sim("capacity", "--json", *cell).stdout)["results"][0]["load"]
    start = time.monotonic()
    result = bench("--policy", "bms-power")
    elapsed_us = (time.monotonic() - start) * 1e6
    assert result["load"] == pytest.approx(0.9 * capacity)
    assert result["slots"] == 200
    assert 4 < result["grants_per_slot"] <= 16
    times = [result[name] for name in ("cell_us", "round_trip_us", "echo_us")]
    assert len({tuple(us.values()) for us in times}) == 3  # Each has samples of its own.
    for us in times:
        assert 0 < us["p50"] < us["p999"] < elapsed_us
    sizes = result["message_bytes"]
    assert sizes["echo_decision"] == pytest.approx(sizes["decision"], rel=0.2)
    assert "late_share" not in result


def test_a_paced_run_counts_the_late_answers():
    assert bench("--load", 1, "--pace-us", 1)["late_share"] == {"server": 1, "echo": 1}


def test_full_buffers_use_every_grant():
    flags = ["--traffic", "full-buffer", "--max-grants-per-slot", 2, "--snr-db", 10]
    assert bench(*flags, "--policy", "proportional-fair")["grants_per_slot"] > 1.9
    assert "full buffers" in run_sim("bench", *SMALL, *flags).stdout


def test_with_agents_the_loop_runs_through_the_server(processes):
    server = processes.server()
    processes.agent(server, "lab", "0-199")
    where = ["--server", server.address, "--cell", "lab"]
    result = bench("--load", 1, *where, "--await-devices", 200)
    assert ("cell_us" in result, result["grants_per_slot"] > 1) == (False, True)
    assert not Api(server.address).call("ListCells").cells


def test_it_leaves_a_cell_that_was_there_alone(server, api):
    where = ["--server", server.address, "--cell", "a"]
    fails("exists", "noma-sim", "bench", *SMALL, "--load", 1, *where)
    assert api.cell().next_frame == 0


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["--nr", "--shuffle"], "does not go with --nr"),
        (["--capacity-share", 3], "needs --nr"),
        (["--prbs", 4], "needs --nr"),
        (["--nr", "--load", 1, "--capacity-share", 3], "sets the load"),
        (["--nr", "--await-devices", 3], "needs --server and --cell"),
        (["--nr", "--prbs", 1, "--snr-db", -30], "no capacity"),
    ],
)
def test_flags_that_do_not_fit_are_named(flags, text):
    fails(text, "noma-sim", "bench", *flags)
