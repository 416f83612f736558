"""The compose file's services, all but Grafana, as local processes."""

import json
import re
import shlex
import shutil

import grpc
import pytest
import yaml
from containers import DEPLOY, Container, Network, image_environment
from monitoring import DASHBOARD, NR_PANELS, PANELS, Prometheus, as_grafana_sends

from noma.v1 import scheduler_pb2 as api
from noma.v1.scheduler_pb2_grpc import SchedulerServiceStub
from processes import Processes, wait_until
from stand_in_gnb import StandInGnb, metrics, ue

# Each variable has its default.
COMPOSE = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", (DEPLOY / "compose.yaml").read_text())
SERVICES = yaml.safe_load(COMPOSE)["services"]
PROVISIONING = DEPLOY / "grafana/provisioning"
(SOURCE,) = yaml.safe_load((PROVISIONING / "datasources/prometheus.yaml").read_text())[
    "datasources"
]
CELLS = {"learning", "baseline"}


class Demo(Prometheus):
    """Asks Prometheus at the address that Grafana is given."""

    def __init__(self, processes):
        self.processes = processes
        self.network = Network(*SERVICES)
        self.containers, self.running = {}, {}
        config = shutil.copytree(DEPLOY / "prometheus", self.volume("./prometheus"))
        config /= "prometheus.yml"
        config.write_text(self.network.localize(config.read_text()))
        for name in ["prometheus", *SERVICES]:  # Prometheus takes the longest to start.
            if name != "grafana" and "profiles" not in SERVICES[name]:
                self.up(name)
        super().__init__(self.network.localize(SOURCE["url"]))

    def volume(self, source):
        return self.processes.folder / "volumes" / source.replace("./", "folder-")

    def up(self, name):
        if name in self.running:
            return
        service = SERVICES[name]
        needs = service.get("depends_on", [])
        for other in needs:
            self.up(other)
            if isinstance(needs, dict):
                self.await_condition(other, needs[other]["condition"])
        is_ours = service["image"] == SERVICES["server"]["image"]
        mounts = [volume.split(":") for volume in service["volumes"]]
        self.containers[name] = Container(
            self.processes.folder / name,
            self.network,
            {target: self.volume(source) for source, target, *_ in mounts},
            (image_environment() if is_ours else {}) | service.get("environment", {}),
        )
        entry_point = [] if is_ours else [name]
        command = entry_point + shlex.split(service["command"])
        self.running[name] = self.containers[name].start(self.processes, command)

    def await_condition(self, name, condition):
        if condition == "service_healthy":
            wait_until(lambda: self.containers[name].is_healthy(self.processes))
        else:
            assert condition == "service_completed_successfully"
            assert self.running[name].wait() == 0, self.running[name].log()


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Processes(tmp_path_factory.mktemp("compose")) as processes:
        demo = Demo(processes)
        wait_until(lambda: "ready to receive" in demo.running["prometheus"].log())
        # The panel of errors needs one to show.
        address = demo.network.localize("server:50051")
        channel = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])
        with channel, pytest.raises(grpc.RpcError, match="NOT_FOUND"):
            SchedulerServiceStub(channel).GetCell(api.GetCellRequest(cell_id="none"), timeout=10)
        yield demo


@pytest.mark.parametrize("panel", PANELS, ids=lambda panel: panel["title"])
def test_each_panel_but_those_for_nr_has_data_and_obeys_the_selector(demo, panel):
    (selector,) = DASHBOARD["templating"]["list"]
    assert panel["datasource"]["uid"] == SOURCE["uid"]
    assert panel["targets"]
    for target in panel["targets"]:
        query = target["expr"]
        if panel in NR_PANELS:
            assert demo.series(as_grafana_sends(query, selector["allValue"])) == []
            continue
        if "$cell" not in query:
            ((labels, _), *_) = demo.await_series(as_grafana_sends(query, ""))
            assert "cell" not in labels
            continue
        for choice, cells in ((selector["allValue"], CELLS), ("learning", {"learning"})):
            series = demo.await_series(as_grafana_sends(query, choice), len(cells))
            assert {labels["cell"] for labels, _ in series} == cells


def test_the_selector_offers_each_cell(demo):
    (selector,) = DASHBOARD["templating"]["list"]
    metric, label = selector["query"].removeprefix("label_values(").rstrip(")").split(", ")
    assert {labels[label] for labels, _ in demo.await_series(metric, len(CELLS))} == CELLS


def test_each_recording_rule_for_these_cells_has_data_and_no_rule_fails(demo):
    (group,) = demo.ask("rules")["groups"]
    for rule in group["rules"]:
        if rule["name"].startswith("cell:") and "noma_packets_lost_total" not in rule["query"]:
            demo.await_series(rule["name"], len(CELLS))
        assert not rule.get("lastError"), rule


def test_agents_choose_for_every_device_round_after_round(demo):
    demo.await_series("noma_frames_total > 100", len(CELLS))
    demo.await_series("noma_devices_without_choice_total == 0", len(CELLS))
    ended = [name for name, process in demo.running.items() if process.popen.poll() is not None]
    assert ended == ["trace"]


def test_the_shadow_profile_follows_a_gnb_on_the_host(processes):
    service, network = SERVICES["shadow"], Network()
    assert (service["profiles"], service["network_mode"]) == (["shadow"], "host")
    assert "127.0.0.1:50051:50051" in SERVICES["server"]["ports"]
    processes.server(listen=network.localize("127.0.0.1:50051"))
    with StandInGnb(network.ports["8001"]) as gnb:
        environment = image_environment() | service["environment"]
        container = Container(processes.folder, network, {}, environment)
        shadow = container.start(processes, [*shlex.split(service["command"]), "--json"])
        gnb.accept()
        gnb.send(metrics(0, ue(0x4601)))
        wait_until(lambda: "reading" in shadow.log())
        assert shadow.stop() == 0, shadow.log()
    summary = json.loads(shadow.output())
    assert (summary["cell"], summary["devices"]) == ("shadow", 1)


def test_ports_are_published_on_loopback_only():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert ports
    assert [port for port in ports if not port.startswith("127.0.0.1:")] == []


def test_grafana_is_pointed_at_the_dashboard():
    grafana = SERVICES["grafana"]
    outside = {volume.split(":")[1]: DEPLOY / volume.split(":")[0] for volume in grafana["volumes"]}
    assert outside["/etc/grafana/provisioning"] == PROVISIONING
    (provider,) = yaml.safe_load((PROVISIONING / "dashboards/noma.yaml").read_text())["providers"]
    folder, name = grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"].rsplit(
        "/", 1
    )
    assert folder == provider["options"]["path"]
    assert (outside[folder] / name).is_file()
