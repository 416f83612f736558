"""Runs noma-server as a child process, for scripts, notebooks and tests."""

import atexit
import contextlib
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from noma import _checks
from noma.connection import FilePath

_POLL_SECONDS = 0.01
_STOP_SECONDS = 10
_LOG_LINES_SHOWN = 20

# The read returns when our end of the pipe closes, which happens even if Python is killed.
_WATCHDOG_SCRIPT = 'read -r _; kill -KILL "$1"; rm -rf "$2"'


class LocalServer:
    """A running noma-server, from `local_server`. Both addresses are HOST:PORT.

    `metrics_address` is None if the options turn metrics off.
    """

    def __init__(
        self, addresses: dict[str, str], pid: int, log_path: Path, cleanup: contextlib.ExitStack
    ) -> None:
        self.address = addresses["listen"]
        self.metrics_address = addresses.get("metrics-listen")
        self.pid = pid
        self._log_path = log_path
        self._cleanup = cleanup
        self._final_log: str | None = None  # None until it is closed.
        # This also keeps the object alive, so that `Client(local_server().address)` works.
        atexit.register(self.close)

    def log(self) -> str:
        """What the server has logged so far, or up to the call of `close`."""
        return _read_log(self._log_path) if self._final_log is None else self._final_log

    def close(self) -> None:
        """Stops the server, and waits until it has exited."""
        atexit.unregister(self.close)
        with self._cleanup:
            self._final_log = self.log()

    def __enter__(self) -> "LocalServer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = f"pid={self.pid}" if self._final_log is None else "closed"
        return f"<LocalServer {self.address} {state}>"


def local_server(
    *,
    program: FilePath | None = None,
    state_dir: FilePath | None = None,
    options: Sequence[str | float | FilePath] = (),
    timeout: float = 30,
) -> LocalServer:
    """Starts noma-server on free loopback ports, and returns once it is ready. Use it with `with`.

    Without `program`, it is looked for in $NOMA_BIN_DIR if that is set, and otherwise on PATH.
    Without `state_dir`, cells are kept in memory only. `options` are further arguments, such as
    ["--max-cells", 10]; NOMA_* variables are not passed on.

    The server stops when it is closed, or when this process ends in any way.
    Raises FileNotFoundError if there is no program, RuntimeError if it exits at the start, and
    TimeoutError if it is not ready in `timeout` seconds.
    """
    if isinstance(options, str):
        raise TypeError(f"options must be a list of arguments, such as {options.split()}")
    _checks.seconds("timeout", timeout)
    command = [_find_program(program), "--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"]
    command += ["--ephemeral"] if state_dir is None else ["--state-dir", os.fspath(state_dir)]
    with contextlib.ExitStack() as cleanup:
        folder = Path(tempfile.mkdtemp(prefix="noma-"))
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        address_path, log_path = folder / "addresses", folder / "log"
        command += [*map(str, options), "--address-file", str(address_path)]
        server = _start(command, log_path)
        cleanup.callback(_stop, server)
        watchdog = _start_watchdog(server.pid, folder)
        cleanup.enter_context(watchdog)
        cleanup.callback(watchdog.kill)
        addresses = _await_addresses(server, address_path, log_path, timeout)
        return LocalServer(addresses, server.pid, log_path, cleanup.pop_all())


def _find_program(program: FilePath | None) -> str:
    if program is not None:
        name, problem = os.fspath(program), f"{program} is not an executable file"
    elif folder := os.environ.get("NOMA_BIN_DIR"):
        name, problem = f"{folder}/noma-server", f"NOMA_BIN_DIR ({folder}) has no noma-server"
    else:
        name, problem = "noma-server", "noma-server is not on PATH"
    if found := shutil.which(name):
        return found
    raise FileNotFoundError(
        f"{problem}. The Python package does not include the server: install it, or run "
        "scripts/build in a checkout and set NOMA_BIN_DIR to its build/bin"
    )


def _start(command: list[str], log_path: Path) -> "subprocess.Popen[bytes]":
    # Variables meant for another server, such as NOMA_TOKENS, would configure this one too.
    env = {name: value for name, value in os.environ.items() if not name.startswith("NOMA_")}
    with log_path.open("wb") as log:
        # In its own session, so that interrupting a notebook cell does not stop the server.
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=env,
            start_new_session=True,
        )


def _start_watchdog(server_pid: int, folder: Path) -> "subprocess.Popen[bytes]":
    """Kills the server and removes its folder if this process dies without doing so."""
    return subprocess.Popen(
        ["/bin/sh", "-c", _WATCHDOG_SCRIPT, "noma-watchdog", str(server_pid), folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def _await_addresses(
    server: "subprocess.Popen[bytes]", address_path: Path, log_path: Path, timeout: float
) -> dict[str, str]:
    def log_tail() -> str:
        return "\n".join(_read_log(log_path).splitlines()[-_LOG_LINES_SHOWN:]) or "(empty)"

    deadline = time.monotonic() + timeout
    while not address_path.exists():  # The server renames it into place once it is ready.
        if (status := server.poll()) is not None:
            raise RuntimeError(f"noma-server exited with status {status}. Its log:\n{log_tail()}")
        if time.monotonic() >= deadline:
            raise TimeoutError(f"noma-server was not ready in {timeout} s. Its log:\n{log_tail()}")
        time.sleep(_POLL_SECONDS)
    # Reversed, so that our `listen` address wins over any that the options add.
    return dict(line.split("=", 1) for line in reversed(address_path.read_text().splitlines()))


def _stop(server: "subprocess.Popen[bytes]") -> None:
    try:
        server.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            server.wait(_STOP_SECONDS)
    finally:  # Also after Ctrl-C during the wait.
        server.kill()
        server.wait()


def _read_log(path: Path) -> str:
    return path.read_text(errors="replace")
