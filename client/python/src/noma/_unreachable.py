"""Clearer messages for gRPC's commonest connection errors."""

import re

# gRPC has no codes for these, and its wording differs between releases.
_MESSAGE_BY_PATTERN = {
    r"Connection refused|No such file or directory": (
        "no server is listening there; start noma-server, or check the address"
    ),
    r"Failed parsing HTTP/2|connect an http1\.x server": (
        "what answers there is not gRPC; if it is the metrics port, "
        "use the server's --listen address instead"
    ),
}


def explain_connect_error(details: str) -> str:
    """Returns any other text as it is, such as the server's own."""
    if details.startswith("failed to connect to all addresses"):
        for pattern, message in _MESSAGE_BY_PATTERN.items():
            if re.search(pattern, details):
                return message
    return details
