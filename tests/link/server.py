"""A noma-server on loopback, and NR cells in it."""

import queue
import re
import urllib.request
from contextlib import contextmanager
from itertools import count

import grpc

import noma
from noma.v1 import scheduler_pb2, scheduler_pb2_grpc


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
    without_proxy = [("grpc.enable_http_proxy", 0)]
    with (
        noma.local_server(program=program) as server,
        grpc.insecure_channel(server.address, without_proxy) as channel,
    ):
        try:
            yield Server(channel, server.metrics_address)
        except grpc.RpcError as error:
            failure = f"{error.code().name}: {error.details()}"
            raise SystemExit(f"{server.log()[-2000:]}{failure}") from None
