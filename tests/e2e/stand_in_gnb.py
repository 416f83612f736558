"""What a testbed writes and sends, with invented values. No real gNB is involved.

The WebSocket server is written out from RFC 6455, so that it shares no code with the client and a
test sees every frame.
"""

import base64
import hashlib
import json
import re
import socket
import struct
from datetime import datetime, timedelta

CONTINUATION, TEXT, CLOSE, PING, PONG = 0, 1, 8, 9, 10
SUBSCRIPTION = (TEXT, b'{"cmd":"metrics_subscribe"}')
KEY_SUFFIX = b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11"


def clock(seconds, timespec):
    return (datetime(2026, 1, 12, 10) + timedelta(seconds=seconds)).isoformat(timespec=timespec)


def ue(rnti, snr_db=20.5, **fields):
    """A UE of srsRAN 25.10's JSON metrics. With snr_db=None it is idle."""
    active = {"pusch_snr_db": snr_db, "ul_brate": 400_000, "ul_nof_ok": 200, "ul_mcs": 16}
    idle = {"ul_brate": 0, "ul_nof_ok": 0, "ul_mcs": 0}
    always = {"pci": 1, "rnti": rnti, "bsr": 0, "last_phr": 6, "ul_nof_nok": 0}
    return always | (idle if snr_db is None else active) | fields


def metrics(seconds, *ues, removed=()):
    events = [{"event_type": "ue_rem", "rnti": rnti} for rnti in removed]
    lists = {name: rows for name, rows in [("event_list", events), ("ue_list", ues)] if rows}
    cell = {"cell_metrics": {"error_indication_count": 0}} | lists
    return json.dumps({"cells": [cell], "timestamp": clock(seconds, "milliseconds")})


def pusch_line(seconds, rnti, sinr_db, prbs=4, tbs_bytes=100, crc="OK"):
    frame, slot = divmod(round(seconds * 2000), 20)
    return (
        f"{clock(seconds, 'microseconds')} [PHY     ] [I] [{frame % 1024:5}.{slot}] PUSCH: "
        f"rnti={rnti:#x} h_id=0 prb=[4, {4 + prbs}) symb=[0, 14) mod=QPSK rv=0 tbs={tbs_bytes} "
        f"crc={crc} iter=2.0 sinr={sinr_db:.1f}dB t=116.5us\n"
    )


def oai_statistics(rnti, snr_db, received_bytes):
    return (
        f"UE RNTI {rnti:04x} CU-UE-ID 1 in-sync PH 20 dB PCMAX 21 dBm, average RSRP -80 (8 meas)\n"
        f"UE {rnti:04x}: ulsch_rounds {received_bytes // 100}/0/0/0, ulsch_errors 0, ulsch_DTX 0, "
        f"BLER 0.00000 MCS (0) 9 (Qm 2 deltaMCS 0 dB) NPRB 5  SNR {snr_db:.1f} dB CCE fail 0\n"
        f"UE {rnti:04x}: MAC:    TX            323 RX {received_bytes:14} bytes\n"
    )


class StandInGnb:
    """Serves one connection at a time, in the test's own thread. It refuses them until `accept`."""

    def __init__(self, port=0):
        self.listener = socket.socket()
        self.listener.bind(("127.0.0.1", port))
        self.listener.settimeout(30)
        self.url = f"ws://127.0.0.1:{self.listener.getsockname()[1]}"
        self.peer = None
        self.received = []

    def accept(self, error=None):
        """Takes a connection and its subscription."""
        self.listener.listen()
        self.peer, _ = self.listener.accept()
        self.peer.settimeout(30)
        self.reader = self.peer.makefile("rb")
        request = b"".join(iter(self.reader.readline, b"\r\n"))
        key = re.search(rb"(?i)sec-websocket-key: *(\S+)", request)[1]
        self.peer.sendall(
            b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            b"Sec-WebSocket-Accept: %s\r\n\r\n"
            % base64.b64encode(hashlib.sha1(key + KEY_SUFFIX).digest())
        )
        assert self.receive() == SUBSCRIPTION
        reply = {"cmd": "metrics_subscribe", "timestamp": clock(0, "milliseconds")}
        self.send(json.dumps(reply | ({"error": error} if error else {})))

    def send(self, text, opcode=TEXT, is_final=True):
        data = text.encode()
        if len(data) < 126:
            size = bytes([len(data)])
        elif len(data) < 1 << 16:
            size = struct.pack(">BH", 126, len(data))
        else:
            size = struct.pack(">BQ", 127, len(data))
        self.peer.sendall(bytes([is_final << 7 | opcode]) + size + data)

    def receive(self):
        """The client's next frame, or None once it has hung up."""
        head = self.reader.read(2)
        if not head:
            return None
        assert 0x80 <= head[1] < 0x80 + 126, "a client's frames are masked, and ours are short"
        mask, data = self.reader.read(4), self.reader.read(head[1] & 0x7F)
        self.received.append((head[0] & 0xF, bytes(b ^ mask[i % 4] for i, b in enumerate(data))))
        return self.received[-1]

    def ping(self):
        """Returns when the client has read all that was sent before."""
        self.send("there?", PING)
        assert self.receive() == (PONG, b"there?")

    def hang_up(self):
        if self.peer:
            self.reader.close()
            self.peer.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.hang_up()
        self.listener.close()
