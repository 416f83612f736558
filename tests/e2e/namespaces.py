"""Mounts and networks that only the programs of one test see, and that go when those end."""

import os
import shutil
import subprocess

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


def private_network():
    """Returns the prefix that runs a command with a loopback of its own, and no other network."""
    if not (unshare := shutil.which("unshare")):
        pytest.skip("unshare is not installed")
    script = '/bin/ip link set lo up && exec "$@"'
    ways = [["--map-root-user"], []] if os.geteuid() == 0 else [["--map-root-user"]]
    for create in ways:
        prefix = [unshare, *create, "--net", "sh", "-c", script, "sh"]
        trial = subprocess.run([*prefix, "true"], capture_output=True, text=True, check=False)
        if trial.returncode == 0:
            return prefix
    pytest.skip(f"a private network needs iproute2, and user namespaces or root: {trial.stderr}")
