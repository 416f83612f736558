"""How to reach a server: channel settings, TLS and tokens."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import grpc

FilePath = str | os.PathLike[str]

# The same as the C++ clients' in proto/cpp/transport.cc, where each has its reason.
CHANNEL_OPTIONS: tuple[tuple[str, int], ...] = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 10_000),  # Newer gRPC times a keepalive by this instead.
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.dns_min_time_between_resolutions_ms", 1000),
    ("grpc.enable_http_proxy", 0),
    ("grpc.enable_retries", 0),
    ("grpc.use_local_subchannel_pool", 1),
)


@dataclass(frozen=True, kw_only=True)
class Tls:
    """Paths of PEM files. `Tls()` trusts gRPC's default CAs; `cert` and `key` make it mutual.

    `server_name` is the name in the server's certificate, if that is not its address.
    """

    ca: FilePath | None = None
    cert: FilePath | None = None
    key: FilePath | None = None
    server_name: str | None = None

    def __post_init__(self) -> None:
        if (self.cert is None) != (self.key is None):
            raise ValueError("cert and key go together")

    def credentials(self) -> grpc.ChannelCredentials:
        ca, key, cert = map(_read_pem, (self.ca, self.key, self.cert))
        return grpc.ssl_channel_credentials(ca, key, cert)


def channel_options(tls: Tls | None) -> list[tuple[str, int | str]]:
    if tls is None or tls.server_name is None:
        return [*CHANNEL_OPTIONS]
    return [*CHANNEL_OPTIONS, ("grpc.ssl_target_name_override", tls.server_name)]


def token_metadata(token: str | None, token_file: FilePath | None) -> tuple[tuple[str, str], ...]:
    if token_file is not None:
        if token is not None:
            raise ValueError("give token or token_file, not both")
        token = Path(token_file).read_text(encoding="ascii", errors="replace").strip()
    if token is None:
        return ()
    if not re.fullmatch(r"[!-~]+", token):
        raise ValueError(f"{token_file or 'token'} must hold one token and nothing else, in ASCII")
    return (("authorization", f"Bearer {token}"),)


def _read_pem(path: FilePath | None) -> bytes | None:
    if path is None:
        return None
    pem = Path(path).read_bytes()
    if b"-----BEGIN " not in pem:
        raise ValueError(f"{path}: not in PEM format")
    return pem
