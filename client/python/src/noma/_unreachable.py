"""Plain words for the commonest reasons why gRPC cannot connect."""

import re

# gRPC has no codes for these, and its wording differs between releases.
_SENTENCES = {
    r"Connection refused|No such file or directory": (
        "no server is listening there; start noma-server, or check the address"
    ),
    r"Failed parsing HTTP/2|connect an http1\.x server": (
        "what answers there is not gRPC; if it is the metrics port, "
        "use the server's --listen address instead"
    ),
}


def in_plain_words(details: str) -> str:
    """Returns any other text as it is, such as the server's own."""
    if details.startswith("failed to connect to all addresses"):
        for pattern, sentence in _SENTENCES.items():
            if re.search(pattern, details):
                return sentence
    return details
