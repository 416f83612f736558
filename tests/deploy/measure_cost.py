"""Measures what a slot costs the servers and the proxy, for the table in docs/deployment.md.

Usage: PYTHONPATH=client/python/src:tests/e2e /usr/bin/python3 tests/deploy/measure_cost.py \\
           CELLS SLOTS_A_SECOND SECONDS
"""

import os
import re
import sys
import tempfile
import time
from pathlib import Path

from cluster import DEVICES, SERVERS, Cluster

from processes import Processes, fetch, run_sim, wait_until


def cpu_seconds(process):
    user, system = Path(f"/proc/{process.popen.pid}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def resident_mib(process):
    status = Path(f"/proc/{process.popen.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1024


def total(cluster, metric):
    addresses = [cluster.pods[name][0].environment["NOMA_METRICS_LISTEN"] for name in SERVERS]
    pages = "".join(fetch(f"http://{address}/metrics") for address in addresses)
    return sum(float(value) for value in re.findall(rf"^{metric}\b.* (\S+)$", pages, re.M))


def measure(cluster, cells, slots_a_second, seconds):
    servers, proxy = [cluster.running[name] for name in SERVERS], cluster.running["proxy"]
    idle_mib = sum(map(resident_mib, servers))
    trace = cluster.folder / "trace.csv"
    run_sim("generate", "--devices", DEVICES, "--frames", 100, "--out", trace)
    for number in range(cells):
        cluster.ran(f"cell-{number}", trace, "--loop", "--speed", slots_a_second)
        cluster.agent(f"cell-{number}")
    wait_until(lambda: total(cluster, "noma_connected_agents") == cells, seconds=60)

    def counters():
        slots = total(cluster, "noma_slots_total")
        return time.monotonic(), slots, sum(map(cpu_seconds, servers)), cpu_seconds(proxy)

    before = counters()
    time.sleep(seconds)
    elapsed, slots, server_cpu, proxy_cpu = (b - a for a, b in zip(before, counters(), strict=True))
    print(
        f"slots a second          {slots / elapsed:.0f} of {cells * slots_a_second:.0f} asked for"
    )
    print(f"servers' CPU a slot     {1e6 * server_cpu / slots:.0f} us")
    print(f"proxy's CPU a slot      {1e6 * proxy_cpu / slots:.0f} us")
    print(f"servers' memory a cell  {(sum(map(resident_mib, servers)) - idle_mib) / cells:.2f} MiB")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder, Processes(Path(folder)) as processes:
        measure(Cluster(processes), int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]))
