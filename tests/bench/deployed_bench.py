"""`noma-sim bench` against a server with what a deployment adds, one thing after another.

    PYTHONPATH=client/python/src:tests/e2e /usr/bin/python3 tests/bench/deployed_bench.py \\
        --nr --policy bms-power --load 1.9 --pace-us 500 --frames 1000

The flags go to `noma-sim bench`. The echo has none of these things, so a ratio includes their cost.
"""

import contextlib
import json
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import grpc

from api import Api
from processes import Processes, run_sim

CELL = "bench"
AGENT_DEVICES = 2000
STEPS = ["nothing", "TLS", "a scrape a second", "a watcher", "a reader", "batteries", "agents"]


def make_certificate(folder):
    command = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem "
        "-out cert.pem -subj /CN=bench -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    return folder / "cert.pem", folder / "key.pem"


@contextlib.contextmanager
def repeating(action, pause_seconds):
    is_done = threading.Event()

    def repeat():
        while not is_done.wait(pause_seconds):
            action()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        is_done.set()
        thread.join()


def journal_seconds(server):
    """The processor time of the thread that stores results."""
    tasks = Path(f"/proc/{server.popen.pid}/task").iterdir()
    journal = next(task for task in tasks if (task / "comm").read_text() == "noma-journal\n")
    return int((journal / "schedstat").read_text().split()[0]) / 1e9


def measure(steps, flags, folder):
    certificate, key = make_certificate(folder)
    trust = ["--tls-ca", certificate] if "TLS" in steps else []
    results_seen = []
    with Processes(folder) as processes, contextlib.ExitStack() as stack:
        server = processes.server(*(["--tls-cert", certificate, "--tls-key", key] if trust else []))
        if "a scrape a second" in steps:
            stack.enter_context(repeating(server.metrics, 1))
        if "a watcher" in steps:
            api = Api(server.address, grpc.ssl_channel_credentials(certificate.read_bytes()))
            api.options["timeout"] = None

            def watch_while_the_cell_exists():
                with contextlib.suppress(grpc.RpcError):
                    results_seen.extend(response.result.frame for response in api.watch(CELL))

            stack.enter_context(repeating(watch_while_the_cell_exists, 0.05))
        if "a reader" in steps:

            def read_as_the_web_page_does():
                with contextlib.suppress(grpc.RpcError):
                    api.call("ListDevices", cell_id=CELL, order="DEVICE_ORDER_LOSS")
                    api.call("ListDecisions", cell_id=CELL, limit=40)

            stack.enter_context(repeating(read_as_the_web_page_does, 0.2))
        if "batteries" in steps:
            flags = [*flags, "--battery-j", 1000, "--max-power-dbm", 23]
        if "agents" in steps:
            processes.agent(server, CELL, f"0-{AGENT_DEVICES - 1}", *trust)
            flags = [*flags, "--await-devices", AGENT_DEVICES]
        where = ["--server", server.address, "--cell", CELL, *trust]
        result = json.loads(run_sim("bench", "--json", *where, *flags, timeout=3600).stdout)
        journal_us = 1e6 * journal_seconds(server) / result["slots"]
    assert results_seen or "a watcher" not in steps, "the watcher got no result"
    return result, journal_us


def main():
    flags = sys.argv[1:]
    if not flags or "--help" in flags:
        sys.exit(__doc__)
    print(
        f"{'with':20}{'p50 µs':>8}{'/ echo':>8}{'p99 / echo':>12}{'late':>8}{'echo late':>11}",
        end="",
    )
    print(f"{'journal µs':>12}")
    # Only the NR benchmark can close its loop through a server with agents.
    for count in range(1, len(STEPS) + ("--nr" in flags)):
        with tempfile.TemporaryDirectory() as folder:
            result, journal_us = measure(STEPS[:count], flags, Path(folder))
        ours, echo = result["round_trip_us"], result["echo_us"]
        late = {stream: f"{share:.1%}" for stream, share in result.get("late_share", {}).items()}
        print(
            f"{STEPS[count - 1]:20}{ours['p50']:8.0f}{ours['p50'] / echo['p50']:8.2f}"
            f"{ours['p99'] / echo['p99']:12.2f}{late.get('server', '-'):>8}"
            f"{late.get('echo', '-'):>11}{journal_us:12.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
