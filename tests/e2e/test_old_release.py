"""The scripts on a system that cannot build the project."""

import os
import subprocess

import pytest

from processes import REPO

JAMMY = 'PRETTY_NAME="Ubuntu 22.04.5 LTS"\nVERSION_CODENAME=jammy\nUBUNTU_CODENAME=jammy\n'
MINT = 'PRETTY_NAME="Linux Mint 21.3"\nVERSION_CODENAME=virginia\nUBUNTU_CODENAME=jammy\n'
BULLSEYE = 'PRETTY_NAME="Debian GNU/Linux 11 (bullseye)"\nVERSION_CODENAME=bullseye\n'


@pytest.mark.parametrize("release", [JAMMY, MINT, BULLSEYE])
def test_nothing_is_installed_on_a_release_that_is_too_old(tmp_path, release):
    (tmp_path / "os-release").write_text(release)
    for name in ["dpkg-query", "apt-get", "sudo"]:  # None of them may be called.
        (tmp_path / name).write_text(f"#!/bin/sh\ntouch {tmp_path}/called\n")
        (tmp_path / name).chmod(0o755)
    env = os.environ | {
        "NOMA_OS_RELEASE": str(tmp_path / "os-release"),
        "PATH": f"{tmp_path}:{os.environ['PATH']}",
    }
    command = [REPO / "scripts" / "install-packages", "build"]
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert release.split('"')[1] in done.stderr
    assert "Use the container" in done.stderr
    assert not (tmp_path / "called").exists()
