"""Shadow mode: prints the groups that a cell would form from a running srsRAN gNB's channels.

Point a one-cell gNB's JSON metrics at --listen (UDP), or pipe them in. Each report becomes
one slot, and every UE gets a packet in each frame. Nothing goes back to the gNB.
For an NR cell, other logs, and srsRAN 25.10 and OCUDU, which send no UDP, see `noma-sim shadow`.

    python3 srsran_bridge.py 127.0.0.1:50051 --listen 127.0.0.1:55555
    tail -f metrics.json | python3 srsran_bridge.py 127.0.0.1:50051 --listen -
"""

import argparse
import contextlib
import json
import math
import os
import re
import select
import socket
import sys
import time
from collections.abc import Iterable, Iterator
from typing import Any

import noma

MAX_REPORT_CHARACTERS = 1 << 20
FIRST_WARNING_SECONDS = 3
WARNING_REPEAT_SECONDS = 60
UE_LIST = re.compile(r'"ue_list"\s*:\s*(?=\[)')


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr, flush=True)


class Reader:
    """Reads SNRs from the gNB's reports, and warns about input that it cannot use."""

    def __init__(self) -> None:
        self.usable_reports = 0
        self.problem = "nothing arrives; for srsRAN 25.10 and OCUDU, use `noma-sim shadow`"
        self._warn_at = time.monotonic() + FIRST_WARNING_SECONDS

    def snrs_db(self, listen: str) -> Iterator[dict[int, float]]:
        for ues in self._ue_lists(self._receive(listen)):
            if measured := snr_by_rnti(ues):
                self.usable_reports += 1
                self.problem = "nothing more arrives"
                yield measured
                self._warn_at = time.monotonic() + FIRST_WARNING_SECONDS
            else:
                self.problem = "no UE in the reports has an rnti and a measured pusch_snr_db"

    def _receive(self, listen: str) -> Iterator[bytes]:
        if listen == "-":
            yield from iter(lambda: self._read(sys.stdin.fileno()), b"")
            return
        host, _, port = listen.rpartition(":")
        with socket.socket(type=socket.SOCK_DGRAM) as udp:
            udp.bind((host, int(port)))
            print("listening on {}:{}".format(*udp.getsockname()), file=sys.stderr, flush=True)
            while True:
                yield self._read(udp.fileno())

    def _read(self, descriptor: int) -> bytes:
        while True:
            if time.monotonic() >= self._warn_at:
                warn(f"no usable report: {self.problem}")
                self._warn_at = time.monotonic() + WARNING_REPEAT_SECONDS
            if select.select([descriptor], [], [], 0.5)[0]:
                return os.read(descriptor, 65536)

    def _ue_lists(self, chunks: Iterable[bytes]) -> Iterator[list[Any]]:
        """Searches the text for each ue_list, since the enclosing JSON differs by release."""
        decoder, text = json.JSONDecoder(), ""
        for chunk in chunks:
            text = text[-MAX_REPORT_CHARACTERS:] + chunk.decode(errors="replace")
            if chunk.strip():
                self.problem = f"the input has no whole ue_list; it ends in {text[-60:]!r}"
            position = 0
            while key := UE_LIST.search(text, position):
                try:
                    ues, end = decoder.raw_decode(text, key.end())
                except ValueError:
                    position = key.end()  # Incomplete so far, or damaged if a later one parses.
                    continue
                if position > 0:
                    warn("dropped a report whose ue_list is damaged or cut short")
                text, position = text[end:], 0
                yield ues
        if UE_LIST.search(text):
            warn("the input ends in a report whose ue_list is damaged or cut short")


def snr_by_rnti(ues: list[Any]) -> dict[int, float]:
    measured = {}
    for entry in ues:
        ue = entry.get("ue_container", entry) if isinstance(entry, dict) else None
        rnti, db = (ue.get("rnti"), ue.get("pusch_snr_db")) if isinstance(ue, dict) else (0, 0)
        if not isinstance(rnti, int) or rnti <= 0:
            warn(f"dropped a UE with no valid rnti: {json.dumps(entry)[:80]}")
        elif not isinstance(db, int | float | None):
            warn(f"dropped UE {rnti:#x}, whose pusch_snr_db is {json.dumps(db)[:40]}")
        elif db and abs(db) < 99:  # An idle UE has none, 0.0 or -99.9, by release.
            measured[rnti] = db
    return measured


def feed(client: noma.Client, reader: Reader, args: argparse.Namespace) -> None:
    cell = client.create_cell(args.cell, noma.CellConfig(max_group=args.max_group))
    slots = cell.config.slots_per_frame
    measurements = reader.snrs_db(args.listen)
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
    if not re.fullmatch(r"-|[\w.-]*:\d{1,5}", args.listen):
        parser.error(f"--listen is {args.listen!r}; give HOST:PORT or -, or use `noma-sim shadow`")
    client, reader = noma.Client(args.address, reconnect_seconds=math.inf), Reader()
    with client, contextlib.suppress(KeyboardInterrupt):
        feed(client, reader, args)
    if reader.usable_reports == 0:
        sys.exit(f"error: no usable report: {reader.problem}")


if __name__ == "__main__":
    main()
