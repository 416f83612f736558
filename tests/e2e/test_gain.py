"""noma-sim gain, on logs whose answer follows from how they were made."""

import gzip
import json

import pytest

from processes import fails, run_sim, wait_until
from stand_in_gnb import StandInGnb, metrics, pusch_line, ue

SMALL = ["--prbs", 6, "--residuals", "0.001,0.2"]


def gain(source, *flags, **options):
    return json.loads(run_sim("gain", source, *SMALL, *flags, "--json", **options).stdout)


def pusch_log(sinrs_db, start_seconds=0, first_rnti=0x4601):
    """For one second, each UE sends 32 bytes on 4 PRBs every 10 ms."""
    return "".join(
        pusch_line(start_seconds + step / 100, first_rnti + index, sinr_db, tbs_bytes=32)
        for step in range(100)
        for index, sinr_db in enumerate(sinrs_db)
    )


def test_near_and_far_ues_gain_as_far_as_cancellation_is_good(tmp_path):
    path = tmp_path / "gnb.log.gz"
    failed = pusch_line(0.99, 0x4601, 35, prbs=2, crc="KO")
    path.write_bytes(gzip.compress((pusch_log([34, 28, 22, 16, 10, 4] * 4) + failed).encode()))
    report = gain(path)
    alone, good, poor = report["results"]
    assert (report["devices"], report["samples"], report["noma_pays"]) == (24, 2401, True)
    assert report["offered_mbps"] == pytest.approx(24 * 100 * 32 * 8e-6, rel=0.02)
    assert report["gnb_prbs_per_second"] == pytest.approx(24 * 100 * 4, rel=0.02)
    assert [row["residual"] for row in report["results"]] == [None, 0.001, 0.2]
    assert good["gain"] == pytest.approx(good["capacity_mbps"] / alone["capacity_mbps"])
    assert good["gain"] > 1.2 > poor["gain"]
    assert 0.95 * 24 * 100 < alone["prbs_per_second"] < report["gnb_prbs_per_second"]
    # No scheme with one device a group beats the top MCS on every PRB of every slot.
    assert alone["capacity_mbps"] < 6 * 156 * 5.56 * 2000e-6 * 1.05
    assert "At the present load NOMA gives nothing" in report["answer"]
    assert any("after power control" in line for line in report["assumptions"])


def test_ues_that_never_send_at_once_gain_nothing():
    text = pusch_log([35]) + pusch_log([10], start_seconds=60, first_rnti=0x4602)
    output = run_sim("gain", "-", *SMALL, input=text).stdout
    assert "Answer: Nothing: no two UEs sent at the same time" in output
    assert "Your gNB" in output


def test_equal_ues_with_poor_cancellation_gain_nothing():
    report = gain("-", "--residuals", 0.2, input=pusch_log([20, 20]))
    assert (report["noma_pays"], report["answer"][:23]) == (False, "Nothing: at no residual")


def test_ues_that_are_too_weak_or_idle_gain_nothing():
    assert "too weak" in gain("-", input=pusch_log([-30, -31]))["answer"]
    assert "no UE sent" in gain("-", input=metrics(0, ue(0x4601, ul_brate=0)))["answer"]


def test_a_table_of_snrs_gets_assumed_traffic(tmp_path):
    path = tmp_path / "walk.csv"
    path.write_text("time,device,snr_db\n0,near,35\n0,far,15\n1,near,35\n1,far,15\n")
    report = gain(path, "--periods", 1)
    assert (report["traffic_is_assumed"], report["gnb_prbs_per_second"]) == (True, None)
    assert "present load" not in report["answer"]
    assert any("No traffic was read" in line for line in report["assumptions"])


def test_a_live_source_gives_the_answer_of_its_log(processes):
    reports = [metrics(second, ue(0x4601, 30.5), ue(0x4602, 9.5)) for second in range(3)]
    with StandInGnb() as gnb:
        live = processes.start("noma-sim", "gain", gnb.url, *SMALL, "--periods", 1, "--json")
        gnb.accept()
        for report in reports:
            gnb.send(report)
        gnb.ping()
        gnb.hang_up()
        gnb.accept()  # It reconnects only after it has read every message.
        wait_until(lambda: "reading" in live.log())
        assert live.stop() == 0, live.log()
    assert json.loads(live.output()) == gain("-", "--periods", 1, input="\n".join(reports))
    assert json.loads(live.output())["offered_mbps"] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("missing.log", ["missing.log"]),
        ("no usable sample", ["-"]),
        ("a residual is 2", ["-", "--residuals", "0.01,2"]),
        ("nonsense", ["-", "--policy", "nonsense"]),
    ],
)
def test_bad_input_is_named(cause, arguments):
    fails(cause, "noma-sim", "gain", *arguments, input="hello\n")
