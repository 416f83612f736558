"""Starts the real programs on loopback, and makes sure that none outlives its test."""

import os
import re
import signal
import subprocess
import time
import urllib.request
from pathlib import Path

REPO = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("NOMA_BIN_DIR", REPO / "build" / "bin")).resolve()

# A run in the background ignores SIGINT, and so would the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def run(program, *args, check=True, **options):
    command = [BIN / program, *map(str, args)]
    options.setdefault("timeout", 120)
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert not check or done.returncode == 0, f"{command}: {done.stderr}"
    assert "Sanitizer" not in done.stderr, done.stderr
    return done


def run_sim(*args, **options):
    return run("noma-sim", *args, **options)


def fails(text, program, *args, **options):
    done = run(program, *args, check=False, **options)
    assert (done.returncode > 0, text in done.stderr) == (True, True), done.stderr


def wait_until(condition, seconds=30):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.01)
    return value


def is_running(pid):
    """False also for a process that has exited and has not been reaped."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def fetch(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=10) as page:
        return page.read().decode()


def scrape(address):
    """Maps each series, such as 'noma_frame_nsd{cell="a"}', to its value."""
    series = re.findall(r"^(noma_.*) (\S+)$", fetch(f"http://{address}/metrics"), re.M)
    return {name: float(value) for name, value in series}


class Process:
    def __init__(self, command, stem, **options):
        self.out_path, self.log_path = stem.with_suffix(".out"), stem.with_suffix(".log")
        with self.out_path.open("w") as out, self.log_path.open("w") as log:
            self.popen = subprocess.Popen(
                list(map(str, command)), stdout=out, stderr=log, **options
            )

    def output(self):
        return self.out_path.read_text()

    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait(self, seconds=60):
        return self.popen.wait(seconds)

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        return self.wait(20)

    def freeze(self):
        """Returns once every thread has stopped, which is a while after the signal."""
        self.popen.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.popen.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)

    def thaw(self):
        self.popen.send_signal(signal.SIGCONT)

    def kill(self):
        self.stop(signal.SIGKILL)


class Server(Process):
    def await_addresses(self, path):
        wait_until(lambda: path.exists() or self.popen.poll() is not None)
        assert path.exists(), self.log()
        self.addresses = dict(
            line.split("=", 1) for line in reversed(path.read_text().splitlines())
        )
        self.address = self.addresses["listen"]

    def metrics(self):
        return scrape(self.addresses["metrics-listen"])


class Processes:
    def __init__(self, folder):
        self.folder = folder
        self.started = []

    def start(self, program, *args, kind=Process, prefix=(), **options):
        """`program` is one of ours, or an absolute path. `prefix` is a command that execs it."""
        stem = self.folder / f"{Path(program).name}-{len(self.started)}"
        self.started.append(kind([*prefix, BIN / program, *args], stem, **options))
        return self.started[-1]

    def server(self, *args, listen="127.0.0.1:0", state="state", **options):
        """Pass an earlier server's address as `listen` to restart it, and state=None for none."""
        path = self.folder / f"addresses-{len(self.started)}"
        storage = ["--state-dir", self.folder / state] if state else ["--ephemeral"]
        where = ["--listen", listen, "--metrics-listen", "127.0.0.1:0", "--address-file", path]
        server = self.start("noma-server", *where, *storage, *args, kind=Server, **options)
        server.await_addresses(path)
        return server

    def agent(self, server, cell, devices, *args):
        where = ["--server", server.address, "--cell", cell, "--devices", devices]
        return self.start("noma-agent", *where, *args)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        # SIGTERM first, so that a sanitizer gets to report leaks.
        for process in reversed(self.started):
            if process.popen.poll() is None:
                process.thaw()
                try:
                    process.stop()
                except subprocess.TimeoutExpired:
                    process.kill()
        for process in self.started:
            assert not re.search("Sanitizer|runtime error", process.log()), process.log()
