"""Fairness, bounded retries and the warning about margins, in the paper's cell."""

import csv
import json

import pytest

from processes import wait_until

WARNING = "bms-power has no margin"


@pytest.fixture
def crowd(tmp_path):
    """30 devices from 8 to 35 dB, with a packet each for the 20 places of each of 100 frames."""
    lines = ["frame,slot,device,snr_db,packet_bits,deadline"]
    for frame in range(100):
        for slot in range(10):
            packet = "," if slot else "20000,10"
            lines += [f"{frame},{slot},{d},{8 + 27 * d / 29},{packet}" for d in range(30)]
    path = tmp_path / "crowd.csv"
    path.write_text("\n".join(lines))
    return path


def replay(sim, *args):
    return json.loads(sim("replay", *args, "--json").stdout)


def test_replay_reports_who_is_starved(sim, crowd):
    unfair = replay(sim, crowd, "--policy", "bms-deadline")
    fair = replay(sim, crowd, "--policy", "bms-fair")
    assert unfair["jain"] == pytest.approx(20 / 30)  # The same 20 in every frame.
    assert fair["jain"] >= 0.97
    assert fair["served"] >= 0.98 * unfair["served"]
    assert "Jain's index 0.667" in sim("replay", crowd, "--policy", "bms-deadline").stdout


def test_compare_reports_the_fairness_that_replay_does(sim, crowd):
    flags = ["compare", crowd, "--policies", "bms,bms-fair"]
    results = json.loads(sim(*flags, "--json").stdout)["results"]
    assert [result["policy"] for result in results] == ["bms", "bms-fair"]
    table = sim(*flags).stdout
    assert "Jain" in table
    for result in results:
        jain = replay(sim, crowd, "--policy", result["policy"])["jain"]
        assert result["jain"] == pytest.approx(jain)
        assert f"{jain:.3f}" in table


def test_a_device_that_always_fails_leaves_room_and_delivers_nothing(sim, tmp_path):
    frames = 20
    lines = ["# max-group=1", "frame,slot,device,snr_db,packet_bits,deadline,failed_slot"]
    for frame in range(frames):
        # The broken device is the weaker, which bms prefers.
        lines += [f"{frame},0,broken,10,20000,10,", f"{frame},0,healthy,20,20000,10,"]
        for slot in range(1, 10):
            lines += [f"{frame},{slot},broken,10,,,{slot - 1}", f"{frame},{slot},healthy,20,,,"]
    trace, grants = tmp_path / "trace.csv", tmp_path / "grants.csv"
    trace.write_text("\n".join(lines))

    totals = replay(sim, trace, "--grants", grants)
    assert (totals["packets"], totals["delivered"]) == (2 * frames, frames)
    assert (totals["served"], totals["jain"]) == (frames, 0.5)
    devices = [row["device"] for row in csv.DictReader(grants.read_text().splitlines())]
    assert devices == ["broken", "healthy", "broken", "broken", "broken"] * frames


@pytest.mark.parametrize(
    ("flags", "fails", "warns"),
    [
        (["--policy", "bms-power", "--estimation-error-db", 1], True, True),
        (["--policy", "bms-power", "--estimation-error-db", 1, "--sinr-margin-db", 1], True, False),
        (["--policy", "bms", "--estimation-error-db", 1], True, False),
        (["--policy", "bms-power"], False, False),
    ],
)
def test_failures_of_bms_power_with_no_margin_draw_one_warning(
    sim, server, trace, flags, fails, warns
):
    for where in [[], ["--server", server.address, "--cell", "lab"]]:
        done = sim("replay", trace, *flags, *where, "--json")
        totals = json.loads(done.stdout)
        assert (totals["delivered"] < totals["grants"]) == fails
        assert done.stderr.count(WARNING) == warns
    if warns:
        wait_until(lambda: f"cell lab: grants fail, and {WARNING}" in server.log())
    assert server.stop() == 0
    assert server.log().count(WARNING) == warns
