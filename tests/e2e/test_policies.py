"""What the online policies serve in noma-sim, with a perfect and an imperfect receiver."""

import csv
import json
from collections import Counter

import pytest

# (devices, slots, max group)
BENCHMARK_POINTS = [(20, 10, 2), (40, 20, 2), (60, 30, 2), (60, 40, 2), (40, 10, 10)]


def compare(sim, point, policies, *flags, runs=100):
    devices, slots, max_group = point
    scenario = f"--devices {devices} --slots {slots} --max-group {max_group} --runs {runs}".split()
    output = sim("compare", *scenario, "--policies", policies, *flags, "--json").stdout
    return {result["policy"]: result for result in json.loads(output)["results"]}


def replay(sim, trace, policy, *flags):
    return json.loads(sim("replay", trace, "--policy", policy, *flags, "--json").stdout)


@pytest.fixture
def trace(sim, tmp_path):
    path = str(tmp_path / "trace.csv")
    sim("generate", "--max-group", "4", "--frames", "30", "--out", path)
    return path


def test_bms_deadline_nears_the_fixed_power_optimum_and_bms_power_passes_it(sim):
    served = Counter()
    for point in BENCHMARK_POINTS:
        results = compare(sim, point, "bms-deadline,bms-power,opt", runs=30)
        assert results["opt"]["proven_optimal"]
        served.update({policy: result["served"] for policy, result in results.items()})
    assert 0.95 * served["opt"] <= served["bms-deadline"] <= served["opt"]
    assert served["bms-power"] >= 1.05 * served["opt"]


def test_bms_power_serves_far_more_than_bms_in_large_groups_on_less_energy(sim):
    results = compare(sim, (100, 10, 10), "bms,bms-power")
    assert results["bms-power"]["mean_nsd"] >= 1.45 * results["bms"]["mean_nsd"]
    assert results["bms-power"]["sent_j_per_served"] < results["bms"]["sent_j_per_served"] / 2


# Published by Mlika and Cherkaoui (2021).
@pytest.mark.parametrize(
    ("point", "published_nsd"),
    [((20, 10, 2), 12.414), ((100, 20, 2), 30.694), ((60, 50, 2), 32.87)],
)
def test_ath_matches_the_paper(sim, point, published_nsd):
    assert compare(sim, point, "ath")["ath"]["mean_nsd"] == pytest.approx(published_nsd, rel=0.07)


@pytest.mark.parametrize("policy", ["bms", "bms-power"])
def test_a_margin_turns_grants_into_deliveries(sim, trace, policy):
    error = ("--estimation-error-db", "1")
    bare = replay(sim, trace, policy, *error)
    guarded = replay(sim, trace, policy, *error, "--sinr-margin-db", "3")
    assert bare["delivered"] < 0.9 * bare["grants"]
    assert guarded["delivered"] > 0.97 * guarded["grants"]
    assert guarded["delivered"] > bare["delivered"]


def test_a_failed_packet_is_granted_again(sim, trace, tmp_path):
    grants = tmp_path / "grants.csv"
    replay(sim, trace, "bms", "--estimation-error-db", "3", "--grants", str(grants))
    with grants.open(newline="") as file:
        attempts = Counter((row["frame"], row["device"]) for row in csv.DictReader(file))
    assert max(attempts.values()) > 1


def test_ranking_is_refused_for_larger_groups(sim, trace):
    result = sim("replay", trace, "--policy", "ranking", check=False)
    assert result.returncode != 0
    assert "only for max_group = 1" in result.stderr
