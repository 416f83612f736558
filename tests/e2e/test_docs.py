"""Runs every shell block of the README and the first of each page, and follows their links.

A block runs with `bash -e` in a copy of the checkout. It has a loopback network of its own, so it
may use the default ports, and whatever it leaves in the background is stopped.

A block that needs the network or root, or that runs the tests, has a comment on the line above it:

    <!-- run by scripts/check-python -->

Such a block is left out, unless the environment names its script:

    NOMA_DOCS_RUN_BY=scripts/check-python python3 -m pytest tests/e2e/test_docs.py -k commands

It then has the machine's network, and free ports in place of the server's default ones. If
NOMA_LAB_WHEEL is set, pip installs that file and does not build ./client/lab.
"""

import contextlib
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from manual import PAGES, README, anchors, relative_links, shell_blocks
from namespaces import private_network
from processes import BIN, REPO, wait_until

PAGES_WITH_STEPS = [page for page in PAGES if page.name != "glossary.md"]
FIRST_STEPS = shell_blocks(README) + [
    block for page in PAGES_WITH_STEPS for block in shell_blocks(page)[:1]
]
RUN_BY_SCRIPTS = [
    block for page in [README, *PAGES] for block in shell_blocks(page) if block.run_by
]
DEFAULT_ADDRESS = "127.0.0.1:50051"


def selected_blocks():
    if script := os.environ.get("NOMA_DOCS_RUN_BY"):
        blocks = [block for block in RUN_BY_SCRIPTS if block.run_by == script]
        assert blocks, f"NOMA_DOCS_RUN_BY is {script}, and no block of the docs names that script"
        return blocks
    return [block for block in FIRST_STEPS if not block.run_by]


def copy_checkout(folder):
    """Copies the sources, and links build/bin to the programs under test."""
    caches = shutil.ignore_patterns("__pycache__", ".*_cache")

    def left_out(parent, names):
        built = [name for name in names if Path(parent, name).is_dir() and name.startswith("build")]
        return {".git", ".venv", *built, *caches(parent, names)}

    shutil.copytree(REPO, folder, symlinks=True, ignore=left_out)
    (folder / "build").mkdir()
    (folder / "build" / "bin").symlink_to(BIN)
    return folder


def new_users_environment(home):
    """Has no settings of noma or Python, and a new home. pip keeps its settings and its cache."""
    home.mkdir()
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("NOMA_", "PYTHON", "XDG_STATE_HOME"))
    }
    for_pip = {"XDG_CONFIG_HOME": Path.home() / ".config", "XDG_CACHE_HOME": Path.home() / ".cache"}
    return for_pip | inherited | {"HOME": home, "NOMA_BIN_DIR": BIN, "no_proxy": "127.0.0.1"}


def for_the_machines_network(commands):
    """Keeps the commands away from a server that may be running on the default ports."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    if wheel := os.environ.get("NOMA_LAB_WHEEL"):
        path = shlex.quote(str(Path(wheel).resolve()))
        commands = re.sub(r"\./client/lab(?![\w/])", lambda _: path, commands)
    settings = f"export NOMA_LISTEN={address} NOMA_SERVER={address} NOMA_METRICS_LISTEN=127.0.0.1:0"
    return f"{settings}\n{commands.replace(DEFAULT_ADDRESS, address)}"


def run_commands(commands, folder, prefix=(), seconds=120):
    """Returns the exit code, which is -9 past the time limit, and all that was printed."""
    log_path = folder / "output.log"
    with log_path.open("w") as log:
        shell = subprocess.Popen(
            [*prefix, "bash", "-e", "-x", "-c", commands],
            cwd=copy_checkout(folder / "noma"),
            env=new_users_environment(folder / "home"),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        with contextlib.suppress(subprocess.TimeoutExpired):
            shell.wait(seconds)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
    return shell.wait(), log_path.read_text(errors="replace")


@pytest.mark.parametrize("block", selected_blocks(), ids=lambda block: block.place)
def test_the_commands_work(block, tmp_path):
    if block.run_by:
        code, output = run_commands(for_the_machines_network(block.commands), tmp_path, seconds=900)
    else:
        code, output = run_commands(block.commands, tmp_path, private_network())
    assert code == 0, output


def test_a_block_fails_at_its_first_error_and_leaves_nothing_running(tmp_path):
    code, _ = run_commands("exec 9>../lock; flock 9; sleep 600 &\nfalse\ntrue", tmp_path)
    assert code == 1
    take_lock = ["flock", "--nonblock", tmp_path / "lock", "true"]
    wait_until(lambda: subprocess.run(take_lock, check=False).returncode == 0)


@pytest.mark.parametrize("page", PAGES_WITH_STEPS, ids=lambda page: page.name)
def test_a_page_has_a_first_step(page):
    assert shell_blocks(page), "the page has no ```sh block"


@pytest.mark.parametrize("block", RUN_BY_SCRIPTS, ids=lambda block: block.place)
def test_a_block_that_is_left_out_is_run_by_its_script(block):
    """The script either selects its blocks in this file, or calls the same programs itself."""
    script = (REPO / block.run_by).read_text()
    programs = re.findall(r"^[^\s#]+", block.commands, re.M)
    selects_blocks = f"NOMA_DOCS_RUN_BY={block.run_by}" in script
    assert selects_blocks or all(program in script for program in programs)


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [link for link in relative_links(page) if not resolves(link)] == []


def test_the_readme_leads_to_every_page():
    linked = {REPO / link.partition("#")[0] for link in relative_links(README)}
    assert [page.name for page in PAGES if page not in linked] == []
