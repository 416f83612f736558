"""Starting, configuring and stopping the programs."""

import json
import os
import signal

import pytest

from api import Api, Code, refused, report
from noma.v1.scheduler_pb2 import AwaitChoicesRequest
from processes import Server, fails, run, wait_until

ANYWHERE = ["--listen", "127.0.0.1:0", "--metrics-listen", "none", "--ephemeral"]


@pytest.mark.parametrize("flag", ["listen", "metrics-listen"])
def test_a_port_in_use_is_an_error(server, flag):
    taken = {"listen": "127.0.0.1:0", "metrics-listen": "none", flag: server.addresses[flag]}
    flags = [f"--{name}={address}" for name, address in taken.items()]
    fails(f"{taken[flag]}: it is already in use", "noma-server", "--ephemeral", *flags)


def test_a_unix_socket_serves_and_is_not_taken_over(processes, tmp_path):
    address = f"unix:{tmp_path}/s"
    server = processes.server("--listen", address)
    Api(address).create()
    assert Api(server.address).cell().cell_id == "a"
    fails("already in use", "noma-server", *ANYWHERE, "--listen", address)
    server.kill()
    assert Api(processes.server(listen=address).address).cell().cell_id == "a"


def test_sigterm_with_open_streams_exits_cleanly(server, api):
    driver, watch = api.drive(), api.watch()
    driver.send(report(0, 1))
    request = AwaitChoicesRequest(cell_id="a", frame=9, min_devices=1, timeout_seconds=60)
    wait = api.stub.AwaitChoices.future(request)
    wait_until(lambda: server.metrics()["noma_open_streams"] == 3)
    server.popen.send_signal(signal.SIGTERM)
    assert server.wait(2) == 0
    assert next(watch).result.frame == 0
    refused(Code.UNAVAILABLE, "stopping", next, watch)
    refused(Code.UNAVAILABLE, "stopping", wait.result)


def test_a_flag_beats_the_environment_which_beats_the_file(processes, tmp_path):
    config = tmp_path / "server.toml"
    config.write_text("max-slots = 11\nmax-group-size = 12\nmax-resource-blocks = 13\n")
    env = os.environ | {
        "NOMA_MAX_SLOTS": "21",
        "NOMA_MAX_GROUP_SIZE": "22",
        "NOMA_CONFIG": str(config),
    }
    api = Api(processes.server("--max-slots", 31, env=env).address)
    for field, limit in [("slots_per_frame", 31), ("max_group", 22), ("resource_blocks", 13)]:
        refused(Code.INVALID_ARGUMENT, f"from 1 to {limit}", api.create, **{field: 99})


def test_a_command_ignores_variables_that_are_not_its_own(sim, trace):
    env = os.environ | {"NOMA_DEVICES": "0-99", "NOMA_POLICY": "ath"}
    assert "ath" in sim("replay", trace, env=env).stdout
    fails("NOMA_DEVICES: --devices", "noma-sim", "generate", "--out", trace, env=env)


def test_a_wrong_config_file_is_named(tmp_path):
    config = tmp_path / "server.toml"
    fails("server.toml", "noma-server", *ANYWHERE, "--config", config)
    config.write_text("# limits\nmax-cells = 5\nmax-slot = 5\n")
    fails("server.toml:3: there is no option", "noma-server", *ANYWHERE, "--config", config)
    config.write_text("\nmax-cells = five\n")
    fails('server.toml:2: --max-cells: "five"', "noma-server", *ANYWHERE, "--config", config)


@pytest.mark.parametrize(
    ("command", "text"),
    [
        (["noma-server", "--lisen", "x"], 'unknown argument "--lisen"'),
        (["noma-server", "--ephemeral", "--metrics-listen=none", "--listen=80"], "not HOST:PORT"),
        (["noma-server", *ANYWHERE, "--max-cells", "0"], "--max-cells is 0"),
        (["noma-server", *ANYWHERE, "--state-dir", "x"], "not both"),
        (["noma-agent", "--cell", "a", "--devices", "9-0"], '"9-0" is not an id or a range'),
        (["noma-agent", "--cell", "a", "--devices", "0-5,5"], "device 5 is listed twice"),
        (["noma-agent", "--cell", "a", "--devices", "0-18446744073709551615"], "more than"),
        (["noma-agent", "--cell", "a", "--devices", "0", "--learner", "x"], "pl-fast"),
        (["noma-sim", "generate", "--out", "/dev/null", "--devices", "ten"], '--devices: "ten"'),
        (["noma-sim", "generate", "--out", "/dev/null", "--slots", "0"], "--slots is 0"),
        (["noma-sim", "replay"], "TRACE is required"),
    ],
)
def test_a_wrong_flag_names_its_cause(command, text):
    fails(text, *command)


@pytest.mark.parametrize(
    "command",
    ["noma-server", "noma-agent", "noma-sim"]
    + [f"noma-sim {c}" for c in ("generate", "describe", "replay", "bench")],
)
def test_help_has_an_example(command):
    assert "Example" in run(*command.split(), "--help").stdout


def test_state_is_kept_with_no_set_up(processes, tmp_path):
    env = {"HOME": str(tmp_path)}
    where = ["--listen=127.0.0.1:0", "--metrics-listen=none", "--address-file", tmp_path / "at"]
    processes.start("noma-server", *where, kind=Server, env=env).await_addresses(tmp_path / "at")
    assert (tmp_path / ".local/state/noma/noma.db").exists()


def test_json_logs_keep_a_clients_text_as_text(processes):
    server = processes.server("--log-format", "json", "--log-level", "debug")
    refused(Code.INVALID_ARGUMENT, "cell_id", Api(server.address).create, 'x"}\n{"level":"forged')
    assert server.stop() == 0
    entries = [json.loads(line) for line in server.log().splitlines()]
    assert any("forged" in entry["message"] for entry in entries)
    assert {entry["level"] for entry in entries} <= {"debug", "info"}


def test_check_health_needs_no_other_tool(server):
    run("noma-server", "--check-health", "--listen", server.address)
    server.stop()
    fails(server.address, "noma-server", "--check-health", "--listen", server.address)
