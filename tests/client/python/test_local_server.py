"""noma.local_server finds the program, starts it, and stops it however Python ends."""

import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest

import noma
from processes import BIN, is_running, run, scrape, wait_until

SERVE_UNTIL_SIGNALLED = """
import time, noma
with noma.local_server() as server:
    print(server.pid, flush=True)
    time.sleep(60)
"""
USE_ONLY_THE_ADDRESS = """
import noma
with noma.Client(noma.local_server().address) as client:
    print(client.list_cells())
"""


@pytest.fixture(autouse=True)
def temp_dir(tmp_path, monkeypatch):
    """Where local_server makes its folders. Every test must leave it empty."""
    folder = tmp_path / "temp"
    folder.mkdir()
    monkeypatch.setenv("NOMA_BIN_DIR", str(BIN))
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    wait_until(lambda: not any(folder.iterdir()))


def python_environment():
    return os.environ | {"PYTHONPATH": str(Path(noma.__file__).parents[1])}


def cell_ids(server):
    with noma.Client(server.address) as client:
        return [cell.cell_id for cell in client.list_cells()]


def create_cell(server):
    with noma.Client(server.address) as client:
        client.create_cell("lab")


def test_two_servers_have_their_own_ports_and_cells_and_stop_with_the_block():
    with noma.local_server() as first, noma.local_server() as second:
        create_cell(first)
        assert (cell_ids(first), cell_ids(second)) == (["lab"], [])
        assert any('cell="lab"' in series for series in scrape(first.metrics_address))
        assert first.address.startswith("127.0.0.1:")
        assert repr(first) == f"<LocalServer {first.address} pid={first.pid}>"
    assert not is_running(first.pid) and not is_running(second.pid)
    assert f"listening on {first.address}" in first.log()
    assert repr(first) == f"<LocalServer {first.address} closed>"
    first.close()


def test_cells_outlive_the_server_only_in_a_state_dir(tmp_path):
    for state_dir, kept in [(None, []), (tmp_path / "state", ["lab"])]:
        with noma.local_server(state_dir=state_dir) as server:
            create_cell(server)
        with noma.local_server(state_dir=state_dir) as server:
            assert cell_ids(server) == kept


def test_options_reach_the_server_and_noma_variables_do_not(monkeypatch, tmp_path):
    monkeypatch.setenv("NOMA_TOKENS", str(tmp_path / "missing"))
    with noma.local_server(options=["--metrics-listen", "none", "--max-slots", 5]) as server:
        assert server.metrics_address is None
        with pytest.raises(noma.InvalidArgumentError, match="from 1 to 5"):
            create_cell(server)
    with pytest.raises(TypeError, match=r"list of arguments, such as \['--max-cells', '1'\]"):
        noma.local_server(options="--max-cells 1")


def test_the_program_is_the_argument_or_else_in_noma_bin_dir_or_else_on_the_path(
    monkeypatch, tmp_path
):
    monkeypatch.setenv("PATH", f"{BIN}:{os.environ['PATH']}")
    monkeypatch.setenv("NOMA_BIN_DIR", str(tmp_path))
    noma.local_server(program=BIN / "noma-server").close()
    with pytest.raises(FileNotFoundError, match="missing is not an executable file"):
        noma.local_server(program=tmp_path / "missing")
    with pytest.raises(FileNotFoundError, match=r"NOMA_BIN_DIR \(.*\) has no noma-server"):
        noma.local_server()
    monkeypatch.delenv("NOMA_BIN_DIR")
    noma.local_server().close()
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"noma-server is not on PATH.*scripts/build"):
        noma.local_server()


def test_a_server_that_fails_to_start_raises_with_its_log():
    with pytest.raises(RuntimeError, match=r"(?s)exited with status \d+.*--no-such-option"):
        noma.local_server(options=["--no-such-option"])


def test_a_program_that_never_gets_ready_times_out(tmp_path):
    program = tmp_path / "stuck"
    program.write_text("#!/bin/sh\nexec sleep 60\n")
    program.chmod(0o755)
    with pytest.raises(TimeoutError, match=r"not ready in 0\.05 s"):
        noma.local_server(program=program, timeout=0.05)


def test_a_server_that_is_not_referenced_runs_until_python_exits():
    done = run(sys.executable, "-c", USE_ONLY_THE_ADDRESS, env=python_environment())
    assert done.stdout == "[]\n"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_server_stops_when_python_is_signalled(processes, how):
    python = processes.start(sys.executable, "-c", SERVE_UNTIL_SIGNALLED, env=python_environment())
    wait_until(lambda: python.output().endswith("\n"))
    server_pid = int(python.output())
    assert is_running(server_pid)
    assert python.stop(how) == -how
    wait_until(lambda: not is_running(server_pid))
