"""Reads the shell blocks, links and anchors of the README and of the pages in docs/."""

import re
from collections import Counter
from dataclasses import dataclass

from processes import REPO

README = REPO / "README.md"
PAGES = sorted((REPO / "docs").glob("*.md"))

FENCED_BLOCK = re.compile(
    r"^(?:<!-- run by (?P<script>\S+) -->\n+)?```(?P<language>\w*)\n(?P<text>.*?)^```$", re.M | re.S
)


@dataclass(frozen=True)
class ShellBlock:
    place: str  # Such as "docs/api.md:12".
    commands: str
    run_by: str | None  # The script that a comment above the block names.


def shell_blocks(page):
    text = page.read_text()
    blocks = []
    for block in FENCED_BLOCK.finditer(text):
        if block["language"] == "sh":
            line = text.count("\n", 0, block.start("text")) + 1
            place = f"{page.relative_to(REPO)}:{line}"
            blocks.append(ShellBlock(place, block["text"], block["script"]))
    return blocks


def prose(page):
    return FENCED_BLOCK.sub("", page.read_text())


def relative_links(page):
    without_code = re.sub(r"`[^`]*`", "", prose(page))
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", without_code) if "://" not in link]


def anchors(page):
    """GitHub's anchors of the headings. A repeated one ends in -1, -2 and so on."""
    counts = Counter(
        re.sub(r"[^\w -]", "", re.sub(r"\]\(.*?\)", "", heading).lower()).replace(" ", "-")
        for heading in re.findall(r"^#+ (.+)$", prose(page), re.M)
    )
    return {*counts, *(f"{name}-{n}" for name, count in counts.items() for n in range(1, count))}
