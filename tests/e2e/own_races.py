"""Prints the ThreadSanitizer reports in a folder that are about our code, and fails if any is.

Debian's gRPC is not instrumented, so TSan misses its locks and cannot judge what gRPC touches.
A race is ours if the innermost frame of both accesses, outside the standard library, is ours.
"""

import re
import sys
from pathlib import Path

REPO = Path(__file__).resolve().parents[2]
OUR_SOURCE = re.compile(rf"{re.escape(str(REPO))}/(lib|proto|server)/")
PASSED_OVER = re.compile(r"/include/c\+\+/|libsanitizer|libtsan|libstdc\+\+")


def is_ours(report):
    if "data race" not in report.partition("\n")[0]:
        return True
    accesses = re.findall(r"of size \d+ .*\n((?: +#.*\n)+)", report)
    innermost = [
        next((frame for frame in stack.splitlines() if not PASSED_OVER.search(frame)), "")
        for stack in accesses
    ]
    return all(OUR_SOURCE.search(frame) for frame in innermost)


if __name__ == "__main__":
    text = "".join(log.read_text(errors="replace") for log in Path(sys.argv[1]).iterdir())
    reports = text.split("WARNING: ThreadSanitizer:")[1:]
    ours = list(filter(is_ours, reports))
    print(*ours, f"{len(ours)} of {len(reports)} reports are about our code", sep="\n")
    sys.exit(bool(ours))
