"""Starting, configuring and stopping the programs."""

import json
import os
import re
import signal
import socket

import pytest

from api import Api, Code, refused, report
from namespaces import private_mounts
from noma.v1.scheduler_pb2 import AwaitChoicesRequest
from processes import Server, fails, run, wait_until

ANYWHERE = ["--listen", "127.0.0.1:0", "--metrics-listen", "none", "--ephemeral"]


@pytest.mark.parametrize("flag", ["listen", "metrics-listen"])
def test_a_port_in_use_is_an_error(server, flag):
    taken = {"listen": "127.0.0.1:0", "metrics-listen": "none", flag: server.addresses[flag]}
    flags = [f"--{name}={address}" for name, address in taken.items()]
    fails(f"{taken[flag]}: it is already in use", "noma-server", "--ephemeral", *flags)


def listen_on(host):
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, 0), family=family)
    except OSError as error:
        pytest.skip(f"cannot listen on {host}: {error}")


@pytest.mark.parametrize("taken", ["127.0.0.1", "::1"])
def test_a_port_in_use_on_one_address_of_a_name_is_an_error(processes, tmp_path, taken):
    hosts = tmp_path / "hosts"
    hosts.write_text("127.0.0.1 localhost\n::1 localhost\n")
    inside = private_mounts(processes, "--bind", hosts, "/etc/hosts")
    with listen_on(taken) as other:
        address = f"localhost:{other.getsockname()[1]}"
        where = ["--listen", address, "--metrics-listen", "none", "--ephemeral"]
        server = processes.start("noma-server", *where, prefix=inside)
        assert server.wait(20) == 1
    assert (address in server.log(), "already in use" in server.log()) == (True, True)


def test_an_ipv6_metrics_address_works_or_is_refused_as_such(processes, tmp_path):
    listen_on("::1").close()
    at = tmp_path / "at"
    where = ["--listen=127.0.0.1:0", "--metrics-listen=[::1]:0", "--address-file", at]
    server = processes.start("noma-server", "--ephemeral", *where, kind=Server)
    wait_until(lambda: at.exists() or server.popen.poll() is not None)
    if at.exists():
        server.await_addresses(at)
        assert server.metrics()["noma_storage_healthy"] == 1
    else:
        assert ("IPv6" in server.log(), "in use" in server.log()) == (True, False), server.log()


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


def test_a_number_in_a_config_file_is_not_cut(tmp_path):
    config = tmp_path / "server.toml"
    config.write_text("# limits\nmax-cells = 1,002\n")
    text = 'server.toml:2: --max-cells: "1,002"'
    fails(text, "noma-server", *ANYWHERE, "--config", config, timeout=20)


@pytest.mark.parametrize(
    ("listen", "quote", "hosts"),
    [
        ("[::1]:0", "", ["[::1]"]),
        ('["127.0.0.1:0", "[::1]:0"]', '"', ["127.0.0.1", "[::1]"]),
    ],
)
def test_a_value_in_a_config_file_is_taken_whole(processes, tmp_path, listen, quote, hosts):
    listen_on("::1").close()
    config, at = tmp_path / "server.toml", tmp_path / "at"
    config.write_text(
        f"listen = {listen}\nstate-dir = {quote}{tmp_path}/my state{quote}\nmax-slots = 11\n"
    )
    flags = ["--config", config, "--metrics-listen=none", "--address-file", at]
    env = {"HOME": str(tmp_path)}
    server = processes.start("noma-server", *flags, kind=Server, cwd=tmp_path, env=env)
    server.await_addresses(at)
    assert re.findall(r"^listen=(.*):\d+$", at.read_text(), re.M) == hosts
    assert (tmp_path / "my state" / "noma.db").exists()
    refused(Code.INVALID_ARGUMENT, "from 1 to 11", Api(server.address).create, slots_per_frame=99)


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
