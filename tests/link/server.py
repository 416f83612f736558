"""A noma-server on loopback, and NR cells in it."""

import queue
import re
import subprocess
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import grpc

from noma.v1 import scheduler_pb2, scheduler_pb2_grpc

START_SECONDS = 60


class Server:
    def __init__(self, channel, metrics_address):
        self.stub = scheduler_pb2_grpc.SchedulerServiceStub(channel)
        self.metrics_url = f"http://{metrics_address}/metrics"
        self.cell_ids = (f"link-{number}" for number in count())

    @contextmanager
    def cell(self, config):
        """Yields a new cell's id, and a function from a report to its decision."""
        cell_id, reports = next(self.cell_ids), queue.SimpleQueue()
        request = scheduler_pb2.CreateCellRequest(cell_id=cell_id, config=config)
        if not self.stub.CreateCell(request).cell.config.HasField("nr"):
            raise SystemExit("This noma-server has no NR cells; build a newer one.")
        decisions = self.stub.ScheduleNrSlots(iter(reports.get, None))

        def schedule(report):
            report.cell_id = cell_id
            reports.put(report)
            return next(decisions)

        try:
            yield cell_id, schedule
        finally:
            reports.put(None)
        self.stub.DeleteCell(scheduler_pb2.DeleteCellRequest(cell_id=cell_id))

    def gauges(self, cell_id, names):
        """The cell's metric noma_NAME for each name, or None if it has none."""
        without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with without_proxy.open(self.metrics_url, timeout=60) as response:
            pattern = rf'^noma_(\w+){{[^}}]*cell="{cell_id}"[^}}]*}} (\S+)$'
            values = dict(re.findall(pattern, response.read().decode(), re.M))
        return {name: float(values[name]) if name in values else None for name in names}


@contextmanager
def running_server(program):
    with tempfile.TemporaryDirectory() as folder:
        address_path, log_path = Path(folder, "addresses"), Path(folder, "log")
        command = [program, "--ephemeral", "--address-file", address_path]
        command += ["--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"]
        with log_path.open("w") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + START_SECONDS
            while not address_path.exists():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise SystemExit(f"{program} did not start:\n{log_path.read_text()}")
                time.sleep(0.05)
            addresses = dict(line.split("=", 1) for line in address_path.read_text().splitlines())
            without_proxy = [("grpc.enable_http_proxy", 0)]
            with grpc.insecure_channel(addresses["listen"], without_proxy) as channel:
                yield Server(channel, addresses["metrics-listen"])
        except grpc.RpcError as error:
            failure = f"{error.code().name}: {error.details()}"
            raise SystemExit(f"{log_path.read_text()[-2000:]}{failure}") from None
        finally:
            process.terminate()
            process.wait()
