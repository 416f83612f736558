"""The dashboard's panels, and a way to put their queries to a running Prometheus."""

import json
import math
import time
import urllib.parse

from containers import DEPLOY

from processes import fetch

DASHBOARD = json.loads((DEPLOY / "grafana/dashboards/noma.json").read_text())
PANELS = [panel for panel in DASHBOARD["panels"] if panel["type"] != "row"]


def panels_of_row(title):
    row = None
    for panel in DASHBOARD["panels"]:
        if panel["type"] == "row":
            row = panel["title"]
        elif row == title:
            yield panel


NR_PANELS = list(panels_of_row("NR cells"))


def as_grafana_sends(query, cell):
    return query.replace("$__rate_interval", "8s").replace("$__range", "15m").replace("$cell", cell)


class Prometheus:
    def __init__(self, url):
        self.url = url
        self.deadline = time.monotonic() + 60

    def ask(self, path, **parameters):
        url = f"{self.url}/api/v1/{path}?{urllib.parse.urlencode(parameters)}"
        return json.loads(fetch(url))["data"]

    def series(self, query):
        """Returns the labels and the value of each series."""
        results = self.ask("query", query=query)["result"]
        return [(result["metric"], float(result["value"][1])) for result in results]

    def await_series(self, query, count=1):
        """The same, once that many hold a number."""
        while True:
            series = self.series(query)
            if sum(math.isfinite(value) for _, value in series) >= count:
                return series
            assert time.monotonic() < self.deadline, f"{query} gives {series}"
            time.sleep(0.2)
