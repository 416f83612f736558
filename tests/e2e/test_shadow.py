"""noma-sim shadow, between a stand-in gNB and a real server."""

import json
import os
import re
import signal
import socket
import subprocess

import pytest

from processes import fails, run_sim, wait_until
from stand_in_gnb import (
    CLOSE,
    CONTINUATION,
    PONG,
    SUBSCRIPTION,
    StandInGnb,
    metrics,
    oai_statistics,
    pusch_line,
    ue,
)


@pytest.fixture
def gnb():
    with StandInGnb() as stand_in:
        yield stand_in


@pytest.fixture
def shadow(processes):
    def start(source, *flags, **options):
        quick = ["--period-seconds", 0.05, "--forget-seconds", 1000, "--json"]
        process = processes.start("noma-sim", "shadow", source, *quick, *flags, **options)
        process.await_log = lambda text: wait_until(lambda: re.search(text, process.log()))
        return process

    return start


def finish(process):
    assert process.stop(signal.SIGINT) == 0, process.log()
    return json.loads(process.output())


def await_series(server, name, condition):
    wait_until(lambda: condition(server.metrics().get(f'{name}{{cell="shadow"}}', 0)))


def await_devices(server, count):
    await_series(server, "noma_devices", lambda devices: devices == count)


def test_a_websocket_is_followed_through_a_reconnection(gnb, server, shadow):
    with socket.socket() as dead_proxy:
        dead_proxy.bind(("127.0.0.1", 0))
        proxy = {
            "http_proxy": "{}:{}".format(*dead_proxy.getsockname()),
            "no_grpc_proxy": "127.0.0.1",
        }
        process = shadow(gnb.url, "--server", server.address, env=os.environ | proxy)
        gnb.accept()
    gnb.send(json.dumps({"rlc_metrics": [{"padding": "x" * 100_000}]}))
    gnb.send("{ not JSON")
    report = metrics(0, ue(0x4601), ue(0x4602, 8.5), ue(0x4603, None))
    gnb.send(report[:50], is_final=False)
    gnb.ping()
    gnb.send(report[50:], CONTINUATION)
    await_devices(server, 2)
    await_series(server, "noma_packets_delivered_total", lambda packets: packets > 20)

    gnb.send(report[:50], is_final=False)
    gnb.hang_up()
    gnb.accept()
    gnb.send(metrics(1, ue(0x4601), ue(0x4603)))
    await_devices(server, 3)
    summary = finish(process)
    assert (summary["devices"], summary["samples"], summary["cell"]) == (3, 4, "shadow")
    assert 20 < summary["delivered"] <= summary["packets"]
    assert "reconnecting" in process.log()
    assert (gnb.receive() or [CLOSE])[0] == CLOSE
    assert gnb.received[:3] == [SUBSCRIPTION, (PONG, b"there?"), SUBSCRIPTION]


def test_ues_come_and_go(gnb, server, shadow):
    process = shadow(gnb.url, "--server", server.address)
    gnb.accept()
    gnb.send(metrics(0, ue(0x4601), ue(0x4602)))
    await_devices(server, 2)
    gnb.send(metrics(1, ue(0x4601), removed=[0x4602]))
    await_devices(server, 1)
    gnb.send(metrics(2, ue(0x4601), ue(0x4602, 9.5), ue(0x4603)))
    await_devices(server, 3)
    summary = finish(process)
    assert (summary["devices"], summary["devices_present"], summary["samples"]) == (4, 3, 6)


def test_the_gnb_is_served_while_the_server_restarts(gnb, processes, server, shadow):
    process = shadow(gnb.url, "--server", server.address)
    gnb.accept()
    gnb.send(metrics(0, ue(0x4601)))
    await_devices(server, 1)
    server.kill()
    gnb.send(metrics(1, ue(0x4601), ue(0x4602)))
    gnb.ping()
    await_devices(processes.server(listen=server.address), 2)
    assert finish(process)["samples"] == 3


def test_datagrams_are_joined_and_a_cut_one_costs_only_itself(server, shadow):
    process = shadow("udp://127.0.0.1:0", "--server", server.address)
    port = int(process.await_log(r"listening on .*:(\d+)\n")[1])
    first, second, third = (metrics(index, ue(0x4601 + index)) for index in range(3))
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        for text in (first[:70], first[70:], second[:70], third):
            udp.sendto(text.encode(), ("127.0.0.1", port))
    await_devices(server, 2)
    assert finish(process)["samples"] == 2


def test_a_log_is_followed_as_it_appears_grows_is_rotated_and_truncated(server, shadow, tmp_path):
    path = tmp_path / "gnb.log"
    process = shadow(path, "--server", server.address)
    lines = [pusch_line(index / 100, 0x4601 + index, 14.5) for index in range(6)]
    with path.open("w", buffering=1) as log:
        log.write(lines[0] + lines[1][:-14])
        await_devices(server, 1)
        log.write(lines[1][-14:])
        await_devices(server, 2)
        path.rename(tmp_path / "gnb.log.1")
        log.write(lines[2])
    path.write_text(lines[3] + lines[4])
    await_devices(server, 5)
    path.write_text(lines[5])
    await_devices(server, 6)
    assert finish(process)["samples"] == 6


def test_statistics_that_are_written_over_themselves_are_read_each_time(server, shadow, tmp_path):
    path = tmp_path / "nrMAC_stats.log"
    path.write_text(oai_statistics(0x4A1C, 21.5, 10_000))
    process = shadow(path, "--server", server.address)
    await_devices(server, 1)
    with path.open("r+") as statistics:
        statistics.write(oai_statistics(0x4A1D, 17.5, 20_000))
    await_devices(server, 2)
    assert finish(process)["samples"] == 2


def test_only_the_end_of_a_long_log_is_read(server, shadow, tmp_path):
    path = tmp_path / "gnb.log"
    chatter = "2026-01-12T10:00:00.000000 [RLC     ] [I] du=0 ue=0 DRB1 UL: RX PDU.\n" * 20_000
    path.write_text(pusch_line(0, 0x4601, 9.5) + chatter + pusch_line(1, 0x4602, 9.5))
    process = shadow(path, "--server", server.address)
    await_devices(server, 1)
    assert finish(process)["samples"] == 1


def test_a_pipe_ends_the_run():
    text = metrics(0, ue(0x4601), ue(0x4602)) + "\n" + metrics(0.05, ue(0x4601))
    done = run_sim("shadow", "-", "--period-seconds", 0.05, input=text)
    assert "3 samples of 2 UEs" in done.stdout
    assert "headroom" in done.stdout


def test_each_reason_for_silence_is_named_while_it_lasts(shadow, tmp_path):
    (tmp_path / "table.csv").write_text("time,colour\n1,red\n")
    with StandInGnb() as absent, StandInGnb() as refusing, StandInGnb() as empty:
        runs = {
            "remote_control.enabled": shadow(absent.url),
            'refused the subscription with "disabled"': shadow(refusing.url),
            "UE": shadow(empty.url),
            "send no UDP": shadow("udp://127.0.0.1:0"),
            "No such file": shadow(tmp_path / "missing.log"),
            "time,colour": shadow(tmp_path / "table.csv"),
            "stdbuf": shadow("-", stdin=subprocess.PIPE),
        }
        refusing.accept(error="disabled")
        empty.accept()
        empty.send(metrics(0))
        for cause, process in runs.items():
            process.await_log(rf"no usable sample for \d+ s: .*{cause}")
            assert process.stop() == 1
            assert re.search(f"no usable sample: .*{cause}", process.log())
        runs["stdbuf"].popen.stdin.close()


def test_the_duration_ends_a_run(tmp_path):
    flags = ["--duration-seconds", 0.1]
    fails("no usable sample", "noma-sim", "shadow", tmp_path / "missing.log", *flags)


@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("is not ws://HOST:PORT", ["wss://127.0.0.1:1"]),
        ("is not ws://HOST:PORT", ["ws://127.0.0.1"]),
        ("the port is 70000", ["udp://127.0.0.1:70000"]),
        ("is a folder", ["."]),
        ("--cell needs --server", ["-", "--cell", "lab"]),
        ("--duration-seconds is 0", ["-", "--duration-seconds", 0]),
        ("--pci is 7, but the source has only 1", ["-", "--pci", 7]),
    ],
)
def test_wrong_arguments_are_named(cause, arguments):
    fails(cause, "noma-sim", "shadow", *arguments, input=metrics(0, ue(0x4601)))
