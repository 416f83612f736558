"""The rules and the dashboard on a real Prometheus, in cases that the demo does not have."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from containers import DEPLOY, free_port, tool
from monitoring import PANELS, Prometheus, as_grafana_sends
from nr_ran import DEVICES, NR_CONFIG, NrRan

from api import Api
from processes import Processes, wait_until

CELL_PANELS = [panel for panel in PANELS if "$cell" in panel["targets"][0]["expr"]]


def discover(folder, servers):
    targets = [server.addresses["metrics-listen"] for server in servers]
    (folder / "targets.new").write_text(json.dumps([{"targets": targets}]))
    (folder / "targets.new").replace(folder / "targets.json")


def start_prometheus(processes, servers):
    folder, address = processes.folder, f"127.0.0.1:{free_port()}"
    discover(folder, servers)
    config = {
        "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
        "rule_files": [str(DEPLOY / "prometheus/rules.yml")],
        "scrape_configs": [{"job_name": "noma", "file_sd_configs": [{"files": ["targets.json"]}]}],
    }
    (folder / "prometheus.yml").write_text(json.dumps(config))
    process = processes.start(
        tool("prometheus"),
        f"--config.file={folder}/prometheus.yml",
        f"--storage.tsdb.path={folder}/tsdb",
        f"--web.listen-address={address}",
    )
    wait_until(lambda: "ready to receive" in process.log())
    return Prometheus(f"http://{address}")


def feed(rans, stop):
    while not stop.wait(0.02):
        for ran in rans:
            ran.run(frames=1)
    for ran in rans:
        ran.close()


@pytest.fixture(scope="module")
def nr_cells(tmp_path_factory):
    """Watches two NR cells: `live` gets feedback, and `shadow` none."""
    with Processes(tmp_path_factory.mktemp("nr")) as processes, ThreadPoolExecutor() as pool:
        server = processes.server()
        api, stop = Api(server.address), threading.Event()
        for cell in ("live", "shadow"):
            api.call("CreateCell", cell_id=cell, config=NR_CONFIG)
        rans = [NrRan(api.stub, "live"), NrRan(api.stub, "shadow", shadow=True)]
        feeding = pool.submit(feed, rans, stop)
        try:
            yield start_prometheus(processes, [server])
        finally:
            stop.set()
            feeding.result()


def shown(prometheus, title, cell):
    """The value of each of a panel's queries. Asserts that each has data, of this cell alone."""
    (panel,) = (panel for panel in PANELS if panel["title"] == title)
    values = []
    for target in panel["targets"]:
        series = prometheus.await_series(as_grafana_sends(target["expr"], cell))
        assert {labels["cell"] for labels, _ in series} == {cell}
        assert len(series) == 1 or "{{reason}}" in target["legendFormat"]
        values.append(sum(value for _, value in series))
    return values


@pytest.mark.parametrize("panel", CELL_PANELS, ids=lambda panel: panel["title"])
def test_each_panel_shows_the_selected_nr_cell(nr_cells, panel):
    shown(nr_cells, panel["title"], "live")


def test_the_nr_panels_show_what_the_ran_did(nr_cells):
    def live(title):
        return shown(nr_cells, title, "live")

    assert live("First-transmission BLER") == [pytest.approx(0.1, abs=0.03)]
    assert live("Packet loss") == [pytest.approx(0, abs=0.01)]
    assert live("NSD and waiting devices")[0] == pytest.approx(len(DEVICES), rel=0.1)
    median, p99 = live("Packet delay")
    assert 0.0005 <= median < p99 <= 0.05  # The lead is 1 ms, and the budget 30 ms.
    assert 0 < live("PRB use")[0] <= 1
    assert 1 <= live("Devices in a group")[0] <= 2
    assert live("Feedback problems") == [0, 0]


def test_a_cell_without_feedback_loses_all_and_alone_raises_the_alert(nr_cells):
    alerts = nr_cells.await_series('ALERTS{alertname="NomaPacketLoss"}')
    assert [labels["cell"] for labels, _ in alerts] == ["shadow"]
    assert shown(nr_cells, "Packet loss", "shadow") == [1]
    assert shown(nr_cells, "Feedback problems", "shadow")[0] > 0


def test_a_server_that_leaves_discovery_raises_the_alert(processes):
    stays, leaves = processes.server(state=None), processes.server(state=None)
    prometheus = start_prometheus(processes, [stays, leaves])
    alert = 'ALERTS{alertname="NomaServerDown"}'
    prometheus.await_series("job:noma_servers:count == 2")
    assert prometheus.series(alert) == []

    discover(processes.folder, [stays])
    ((labels, _),) = prometheus.await_series(alert)
    assert labels["instance"] == leaves.addresses["metrics-listen"]
