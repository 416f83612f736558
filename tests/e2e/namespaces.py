"""Mounts that only the programs of one test see, and that go when those end."""

import os
import shutil

import pytest

from processes import wait_until


def private_mounts(processes, *mount_args):
    """Runs `mount` in a new namespace. Returns the prefix that runs a command in there."""
    if not (unshare := shutil.which("unshare")):
        pytest.skip("unshare is not installed")
    script = 'mount "$@" && echo mounted && exec sleep infinity'
    ways = [(["--map-root-user"], ["--user", "--preserve-credentials"])]
    if os.geteuid() == 0:
        ways.append(([], []))
    for create, enter in ways:
        holder = processes.start(unshare, *create, "--mount", "sh", "-c", script, "sh", *mount_args)
        wait_until(lambda holder=holder: holder.output() or holder.popen.poll() is not None)
        if holder.output():
            return ["nsenter", f"--target={holder.popen.pid}", *enter, "--mount"]
    pytest.skip(f"a mount needs user namespaces or root: {holder.log()}")
