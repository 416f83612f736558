"""Cells spread over several servers behind deploy/haproxy."""

import json

import grpc
import pytest
from cluster import (
    BATTERY,
    DEVICES,
    NO_HTTP_PROXY,
    SERVERS,
    TOKEN,
    Cluster,
    is_listening,
    manifests,
)
from containers import DEPLOY, free_port, tool
from nr_ran import NR_CONFIG, NrRan

from noma.v1 import scheduler_pb2 as api
from noma.v1.scheduler_pb2_grpc import SchedulerServiceStub
from processes import run_sim, scrape, wait_until


@pytest.fixture
def cluster(processes):
    cluster = Cluster(processes)
    yield cluster
    cluster.stop()


@pytest.fixture
def trace(tmp_path):
    run_sim("generate", "--devices", DEVICES, "--frames", 100, "--out", tmp_path / "trace.csv")
    return tmp_path / "trace.csv"


@pytest.fixture
def cell_on(cluster):
    """Maps each server to the name of a cell that would be created there."""
    names = [f"cell-{number}" for number in range(9)]
    for name in names:
        cluster.call("CreateCell", name)
    listing = cluster.listing()
    assert sorted(cell for cell, _ in listing) == names
    for name in names:
        cluster.call("DeleteCell", name)
    found = {server: cell for cell, server in listing}
    assert sorted(found) == SERVERS
    return found


def route_to(cell):
    return [("x-cell-id", cell), ("authorization", f"Bearer {TOKEN}")]


def score_of(ran):
    assert ran.wait() == 0, ran.log()
    return json.loads(ran.output())


def test_a_killed_servers_cells_wait_for_it_while_the_others_run(cluster, cell_on, trace):
    lost, others = cell_on["noma-1"], [cell_on["noma-0"], cell_on["noma-2"]]
    for cell in cell_on.values():
        cluster.agent(cell)
    for cell in others:
        cluster.ran(cell, trace, "--speed", 400, "--loop")
    interrupted = cluster.ran(lost, trace, "--speed", 300)
    cluster.await_progress(lost)
    first_result = cluster.call("WatchFrames", lost, from_frame=0)

    cluster.running["noma-1"].kill()
    assert interrupted.popen.poll() is None
    for cell in others:
        cluster.await_progress(cell)
        assert cluster.call("WatchFrames", cell).result.packets_offered > 0
    cluster.restart_proxy()  # Nor does a proxy that never saw the server alive look elsewhere.
    for method in ("GetCell", "CreateCell", "WatchFrames"):
        assert cluster.status_of(method, lost) == grpc.StatusCode.UNAVAILABLE
    assert [cell for cell, _ in cluster.listing(["noma-0", "noma-2"])] == others
    partial = cluster.cells_py("list", *SERVERS, check=False)
    assert (partial.returncode, partial.stdout) == (1, "")
    assert "UNAVAILABLE: the proxy cannot reach the server noma-1" in partial.stderr

    cluster.start("noma-1")
    undisturbed = json.loads(run_sim("replay", trace, "--learner=pl", "--json", *BATTERY).stdout)
    assert score_of(interrupted)["nsd_per_round"] == undisturbed["nsd_per_round"]
    assert cluster.call("WatchFrames", lost, from_frame=0) == first_result
    assert {server: cell for cell, server in cluster.listing()} == cell_on


def test_a_moved_cell_keeps_its_history_and_its_agent(cluster, cell_on, trace):
    cell = cell_on["noma-0"]
    cluster.agent(cell)
    score_of(cluster.ran(cell, trace))
    last_result = cluster.call("WatchFrames", cell, from_frame=99)

    cluster.cells_py("copy", cell, "noma-0", "noma-2")
    (cluster.config / "cells.map").write_text(f"{cell} noma-2\n")
    cluster.restart_proxy()
    cluster.cells_py("delete", cell, "noma-0")

    assert cluster.call("WatchFrames", cell, from_frame=99) == last_result
    assert score_of(cluster.ran(cell, trace))["devices_without_choice"] == 0
    assert cluster.next_frame(cell) == 200
    assert cluster.listing() == [[cell, "noma-2"]]


def test_pinned_cells_stay_when_a_server_is_added(cluster):
    config = cluster.config / "haproxy.cfg"
    three_servers = config.read_text()
    config.write_text(three_servers.replace("mod(3)", "mod(2)"))
    cluster.restart_proxy()
    names = [f"cell-{number}" for number in range(9)]
    for name in names:
        cluster.call("CreateCell", name)
    pins = cluster.cells_py("list", *SERVERS).stdout

    config.write_text(three_servers)
    cluster.restart_proxy()
    assert grpc.StatusCode.NOT_FOUND in {cluster.status_of("GetCell", name) for name in names}
    (cluster.config / "cells.map").write_text(pins)
    cluster.restart_proxy()
    assert {cluster.status_of("GetCell", name) for name in names} == {grpc.StatusCode.OK}


def test_nr_streams_on_one_connection_each_reach_their_cells_server(cluster, cell_on):
    with cluster.channel() as channel:
        rans = []
        for cell in cell_on.values():
            cluster.call("CreateCell", cell, config=NR_CONFIG)
            rans.append(NrRan(SchedulerServiceStub(channel), cell, route_to(cell)))
        for ran in rans * 2:
            ran.run(frames=1)
        for ran in rans:
            ran.close()
            result = cluster.call("WatchFrames", ran.cell, from_frame=1).result
            assert result.nr.packets_delivered > 0
    assert {server: cell for cell, server in cluster.listing()} == cell_on


def test_one_connection_holds_many_streams(cluster):
    cluster.call("CreateCell", "lab")
    ((_, server),) = cluster.listing()
    metrics = cluster.pods[server][0].environment["NOMA_METRICS_LISTEN"]
    with cluster.channel() as channel:
        stub, request = SchedulerServiceStub(channel), api.WatchFramesRequest(cell_id="lab")
        watches = [stub.WatchFrames(request, 60, route_to("lab")) for _ in range(300)]
        assert stub.GetCell(api.GetCellRequest(cell_id="lab"), 10, route_to("lab")).cell.cell_id
        wait_until(lambda: scrape(metrics)["noma_open_streams"] == len(watches))


def plain_proxy(processes, server):
    """Returns the address of a proxy without TLS that sends every cell to this server."""
    address = f"127.0.0.1:{free_port()}"
    environment = {"PROXY_LISTEN": address} | {f"SERVER_{n}": server.address for n in range(3)}
    processes.start(tool("haproxy"), "-db", "-f", DEPLOY / "haproxy/haproxy.cfg", env=environment)
    wait_until(lambda: is_listening(address))
    return address


def test_the_limit_on_streams_is_the_servers_and_gives_an_error(processes):
    limit = 4096  # The default of --max-streams.
    server = processes.server()
    with grpc.insecure_channel(plain_proxy(processes, server), [NO_HTTP_PROXY]) as channel:
        stub, route = SchedulerServiceStub(channel), [("x-cell-id", "lab")]
        stub.CreateCell(api.CreateCellRequest(cell_id="lab"), 10, route)
        request = api.WatchFramesRequest(cell_id="lab")
        watches = [stub.WatchFrames(request, 60, route) for _ in range(limit)]
        wait_until(lambda: server.metrics()["noma_open_streams"] == len(watches))
        with pytest.raises(grpc.RpcError, match="RESOURCE_EXHAUSTED"):
            next(stub.WatchFrames(request, 10, route))


def test_without_tls_a_call_needs_a_route_and_a_cancellation_gets_through(processes):
    server = processes.server()
    address = plain_proxy(processes, server)
    with grpc.insecure_channel(address, [NO_HTTP_PROXY]) as channel:
        stub, route = SchedulerServiceStub(channel), [("x-cell-id", "lab")]
        with pytest.raises(grpc.RpcError, match=r"(?s)INVALID_ARGUMENT.*x-cell-id"):
            stub.CreateCell(api.CreateCellRequest(cell_id="lab"), timeout=10)
        assert stub.CreateCell(api.CreateCellRequest(cell_id="lab"), 10, route).created

        watch = stub.WatchFrames(api.WatchFramesRequest(cell_id="lab"), metadata=route)
        wait_until(lambda: server.metrics()["noma_open_streams"] == 1)
        watch.cancel()
        wait_until(lambda: server.metrics()["noma_open_streams"] == 0, seconds=10)


def test_the_manifests_and_the_proxy_name_the_same_servers():
    stateful_set = manifests("servers.yaml")[0]
    count = stateful_set["spec"]["replicas"]
    pods = [f"{stateful_set['metadata']['name']}-{number}" for number in range(count)]
    config = (DEPLOY / "haproxy/haproxy.cfg").read_text()
    assert f"mod({count})" in config
    for pod, service in zip(pods, manifests("addresses.yaml"), strict=True):
        assert list(service["spec"]["selector"].values()) == [pod]
        address = f"{service['metadata']['name']}:{service['spec']['ports'][0]['port']}"
        assert f'backend {pod}\n  server {pod} "${{SERVER_{pods.index(pod)}-{address}}}"' in config
