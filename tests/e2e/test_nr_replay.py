"""noma-sim replay of NR traces: in process, against real servers, and from their recordings."""

import csv
import json
import signal

import pytest

from api import Api, granted
from nr_api import create_nr, feedback_on, grants_of, nr_report, schedule_nr, update_devices
from nr_traces import BATTERY, DEVICES, generate_nr, remote_flags, replay_nr
from processes import fails, wait_until


def attach_agent(processes, server, devices):
    """Starts an agent for that many devices, if any. Returns the flags that wait for it."""
    if devices:
        processes.agent(server, "lab", f"0-{devices - 1}")
    return remote_flags(server, await_devices=devices)


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--policy round-robin --traffic periodic --subcarrier-spacing-khz 15",
        "--policy proportional-fair --traffic full-buffer",
        "--policy earliest-deadline --half-slots --packet-bytes 0",
        "--policy bms-power --tdd-pattern DDDSU --grant-lead-slots 23",
        "--policy bms-power --buffer-reports --power-range-db 8 --max-grants-per-slot 6",
        "--doppler-hz 50 --rician-k 2 --cancellation-residual 0.05",
        "--max-group 8 --dmrs-symbols 2 --mcs-table 2 --battery-j 0.002 --charge grant",
    ],
)
def test_a_server_gives_the_same_grants_and_packets(server, tmp_path, flags):
    trace = generate_nr(tmp_path, *flags.split(), load=None if "full-buffer" in flags else 1.5)
    local = replay_nr(trace)
    assert local.summary["served"] > 50
    assert replay_nr(trace, "--server", server.address) == local


def test_the_summary_agrees_with_the_files_and_the_metrics(server, tmp_path):
    summary, grants, packets = replay_nr(generate_nr(tmp_path, load=3), *remote_flags(server))
    fates = list(csv.DictReader(packets))
    delays = sorted(int(row["delay_slots"]) for row in fates if row["fate"] == "delivered")
    assert (summary["packets"], summary["delivered"]) == (len(fates), len(delays))
    assert summary["loss"] == pytest.approx(1 - len(delays) / len(fates)) != 0
    assert 4 <= delays[0] <= summary["delay_slots"]["p50"] <= summary["delay_slots"]["p99"] < 60
    assert (summary["grants"], 0 < summary["jain"] < 1) == (len(grants) - 1, True)
    metrics = server.metrics()
    assert metrics['noma_packets_offered_total{cell="lab"}'] == summary["packets"]
    assert metrics['noma_served_devices_total{cell="lab"}'] == summary["served"]
    assert metrics['noma_grants_total{cell="lab"}'] == summary["grants"]


def test_a_trace_does_not_play_on_the_other_kind_of_cell(server, api, trace, tmp_path):
    create_nr(api)
    fails("NR", "noma-sim", "replay", trace, *remote_flags(server, "n"))
    fails("NR", "noma-sim", "replay", generate_nr(tmp_path), *remote_flags(server, "a"))


def test_a_used_cell_carries_on(server, tmp_path):
    trace = generate_nr(tmp_path, load=0.3)
    first, second = (replay_nr(trace, *remote_flags(server)).summary for _ in range(2))
    assert (second["packets"], second["loss"] < 0.05) == (first["packets"], True)


@pytest.mark.parametrize(
    ("agent_devices", "flags"),
    [(0, []), (DEVICES, BATTERY), (DEVICES, [*BATTERY, "--buffer-reports"])],
    ids=["alone", "agents", "agents-and-buffers"],
)
def test_a_replay_outlives_kills_of_the_server(processes, server, tmp_path, agent_devices, flags):
    def await_deliveries():
        delivered = 'noma_packets_delivered_total{cell="lab"}'
        wait_until(lambda: server.metrics().get(delivered, 0) > 500 or driver.popen.poll())
        assert driver.popen.poll() is None, driver.log()

    trace = generate_nr(tmp_path, *flags)
    where = attach_agent(processes, server, agent_devices)
    driver = processes.start("noma-sim", "replay", trace, *where, "--loop", "--json")
    for _ in range(2):
        await_deliveries()
        server.kill()
        server = processes.server(listen=server.address)
    await_deliveries()
    assert driver.stop(signal.SIGINT) == 0, driver.log()
    assert json.loads(driver.output())["delivered"] > 1000


@pytest.mark.parametrize(
    ("agent_devices", "flags"),
    [
        (0, ["--half-slots", "--doppler-hz", 20]),
        (0, ["--tdd-pattern", "DDSUU", "--buffer-reports"]),
        (15, BATTERY),
        (15, [*BATTERY, "--policy", "bms-power", "--charge", "grant"]),
    ],
    ids=str,
)
def test_a_recording_replays_to_the_same_grants(processes, tmp_path, agent_devices, flags):
    server = processes.server("--record-dir", tmp_path / "recorded")
    live = replay_nr(generate_nr(tmp_path, *flags), *attach_agent(processes, server, agent_devices))
    server.stop()
    recording = tmp_path / "recorded" / "lab-1.csv"
    assert live.summary["first_transmission_bler"] > 0
    assert replay_nr(recording).grants == live.grants
    assert replay_nr(recording, "--policy", "round-robin").grants != live.grants


def test_a_recording_holds_changes_to_devices(processes, tmp_path):
    server = processes.server("--record-dir", tmp_path / "recorded")
    api = Api(server.address)
    create_nr(api, grant_lead_slots=1, nr={"prbs": 2})
    changes = {
        0: {"power_dbm": [10, 15]},
        12: {"delay_budget_slots": [5, 90], "weights": [0.1, 9]},
        25: {"reset": True},
    }
    ran, live, feedback = api.drive_nr(), [], []
    snr_db = {1: 30, 2: 20, 3: 25, 4: 10}
    for now in range(40):
        if now in changes:
            update_devices(api, [1, 2], **changes[now])
        arrivals = dict.fromkeys(snr_db, 40)
        decision = ran.send(nr_report(*divmod(now, 10), arrivals, snr_db, feedback=feedback))
        feedback = feedback_on(decision, decoded=now % 7 > 0)
        when = (decision.frame, decision.slot)
        live += [(*when, g.device_id, g.tbs_bits, g.power_dbm) for g in grants_of(decision)]
    assert granted(decision)
    ran.close()
    server.stop()

    rows = csv.DictReader(replay_nr(tmp_path / "recorded" / "n-1.csv").grants)
    fields = ("frame", "slot", "device", "tbs_bits", "power_dbm")
    assert [tuple(float(row[field]) for field in fields) for row in rows] == live


def test_a_removed_device_stays_out_of_a_recording(processes, tmp_path):
    server = processes.server("--record-dir", tmp_path / "recorded")
    api = Api(server.address)
    create_nr(api, nr={"tdd_pattern": "UDDDD"})
    update_devices(api, [7], power_dbm=[10])
    schedule_nr(api, nr_report(0, 0, {7: 32}, {7: 30}))
    api.call("RemoveDevices", cell_id="n", device_ids=[7])
    schedule_nr(api, nr_report(0, 1, snr_db={8: 30}))
    server.stop()

    lines = (tmp_path / "recorded" / "n-1.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    assert {(row["slot"], row["device"]) for row in rows} == {("0", "7"), ("1", "8")}
