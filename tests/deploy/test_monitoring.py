"""The server's metrics, the rules and docs/monitoring.md agree with each other."""

import re
import subprocess

import pytest
import yaml
from containers import DEPLOY, tool
from monitoring import DASHBOARD
from nr_ran import NR_CONFIG, NrRan

from api import Api
from processes import REPO, Processes, fetch, run_sim

MANUAL = (REPO / "docs/monitoring.md").read_text()
(GROUP,) = yaml.safe_load((DEPLOY / "prometheus/rules.yml").read_text())["groups"]
RULE_TESTS = REPO / "tests/deploy/rules_test.yml"


def promtool(*args, **options):
    command = [tool("promtool"), *args]
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """A scrape of a server with a cell of each kind. The replay's first GetCell is an error."""
    with Processes(tmp_path_factory.mktemp("scrape")) as processes:
        server, trace = processes.server(), processes.folder / "trace.csv"
        run_sim("generate", "--frames", 1, "--out", trace)
        run_sim("replay", trace, "--server", server.address, "--cell", "lab")
        api = Api(server.address)
        api.call("CreateCell", cell_id="nr", config=NR_CONFIG)
        ran = NrRan(api.stub, "nr")
        ran.run(frames=2)
        ran.close()
        return fetch(f"http://{server.addresses['metrics-listen']}/metrics")


def families(page):
    return dict(re.findall(r"^# TYPE (noma_\w+) (\w+)$", page, re.M))


def test_the_manual_lists_each_metric_with_its_type(page):
    assert dict(re.findall(r"^\| `(noma_\w+)` \| (\w+) \|", MANUAL, re.M)) == families(page)


def test_the_manual_says_which_metrics_belong_to_each_kind_of_cell(page):
    def listed(heading):
        section = MANUAL.split(f"### {heading}\n")[1].split("###")[0]
        return set(re.findall(r"^\| `(noma_\w+)`", section, re.M))

    def exported(cell):
        return {
            name for name in families(page) if re.search(rf'{name}(_sum)?{{cell="{cell}"', page)
        }

    assert exported("lab") == listed("For each cell")
    assert exported("nr") == listed("For each cell") | listed("For each NR cell")


def test_metrics_follow_the_naming_rules(page):
    ours = re.findall(r"^(?:# \w+ )?noma_.*\n", page, re.M)
    assert ours
    promtool("check", "metrics", input="".join(ours))


def test_rules_use_only_metrics_that_exist(page):
    used = {name for rule in GROUP["rules"] for name in re.findall(r"(?<!:)noma_\w+", rule["expr"])}
    assert used
    assert used - set(re.findall(r"^noma_\w+", page, re.M)) == set()


def test_the_manual_lists_each_rule_and_each_has_a_test():
    names = [rule.get("alert") or rule["record"] for rule in GROUP["rules"]]
    assert re.findall(r"^\| `(Noma\w+|\w+:\S+)` \|", MANUAL, re.M) == names
    assert [name for name in names if name not in RULE_TESTS.read_text()] == []


def test_panels_have_their_own_ids_and_places():
    panels = DASHBOARD["panels"]
    assert len({panel["id"] for panel in panels}) == len(panels)
    squares = [
        (place["x"] + x, place["y"] + y)
        for place in (panel["gridPos"] for panel in panels)
        for x in range(place["w"])
        for y in range(place["h"])
    ]
    assert len(set(squares)) == len(squares)


def test_rules_pass_their_unit_tests():
    promtool("test", "rules", RULE_TESTS)
