"""Shadow mode: prints the groups that a cell would form from a running srsRAN gNB's channels.

Point a one-cell gNB's JSON metrics at --listen (UDP), or pipe them in. Each report becomes
one slot, and every UE gets a packet in each frame. Nothing goes back to the gNB.

    python3 srsran_bridge.py 127.0.0.1:50051 --listen 127.0.0.1:55555
    tail -f metrics.json | python3 srsran_bridge.py 127.0.0.1:50051 --listen -
"""

import argparse
import contextlib
import json
import math
import os
import re
import socket
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import noma

MAX_REPORT_CHARACTERS = 1 << 20
UE_LIST = re.compile(r'"ue_list"\s*:\s*(?=\[)')


def receive(listen: str) -> Iterator[bytes]:
    if listen == "-":
        yield from iter(lambda: os.read(sys.stdin.fileno(), 65536), b"")
        return
    host, _, port = listen.rpartition(":")
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((host, int(port)))
        print("listening on {}:{}".format(*udp.getsockname()), file=sys.stderr, flush=True)
        while True:
            yield udp.recv(65536)


def ue_lists(chunks: Iterable[bytes]) -> Iterator[list[dict[str, Any]]]:
    """Takes each ue_list from the text, since releases differ in what stands around it."""
    decoder, text = json.JSONDecoder(), ""
    for chunk in chunks:
        text = text[-MAX_REPORT_CHARACTERS:] + chunk.decode(errors="replace")
        position = 0
        while key := UE_LIST.search(text, position):
            try:
                ues, end = decoder.raw_decode(text, key.end())
            except ValueError:
                position = key.end()  # Unfinished or damaged; dropped once a later one is whole.
            else:
                text, position = text[end:], 0
                yield [ue.get("ue_container", ue) for ue in ues if isinstance(ue, dict)]


def snr_by_rnti(ues: list[dict[str, Any]]) -> dict[int, float]:
    snr_db = {ue["rnti"]: ue.get("pusch_snr_db") for ue in ues if "rnti" in ue}
    return {rnti: db for rnti, db in snr_db.items() if isinstance(db, int | float) and abs(db) < 99}


def feed(client: noma.Client, args: argparse.Namespace) -> None:
    cell = client.create_cell(args.cell, noma.CellConfig(max_group=args.max_group))
    slots = cell.config.slots_per_frame
    measurements = filter(None, map(snr_by_rnti, ue_lists(receive(args.listen))))
    have_packet: set[int] = set()
    with client.drive(args.cell) as ran:
        for count, measured in enumerate(measurements, start=cell.next_frame * slots):
            frame, slot = divmod(count, slots)
            have_packet = have_packet if slot > 0 else set()
            snr_db = noma.snr_at_reference_db(
                list(measured.values()), args.sent_power_dbm, cell.config.reference_power_dbm
            )
            packets = noma.Packets(sorted(measured.keys() - have_packet), args.packet_bits, slots)
            have_packet.update(measured)
            report = noma.SlotReport(frame, slot, noma.Channels(list(measured), snr_db), packets)
            for group in ran.schedule(report).groups:
                members = " ".join(f"{grant.device_id:#x}" for grant in group.grants)
                print(f"frame {frame} slot {slot}: {members}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("address", help="of noma-server")
    parser.add_argument("--listen", default="127.0.0.1:55555", help="HOST:PORT, or - for stdin")
    parser.add_argument("--cell", default="shadow")
    parser.add_argument("--max-group", type=int, default=2)
    parser.add_argument("--packet-bits", type=int, default=20_000)
    parser.add_argument(
        "--sent-power-dbm", type=float, default=23, help="of the UEs, which the metrics lack"
    )
    args = parser.parse_args()
    client = noma.Client(args.address, reconnect_seconds=math.inf)
    with client, contextlib.suppress(KeyboardInterrupt):
        feed(client, args)


if __name__ == "__main__":
    main()
