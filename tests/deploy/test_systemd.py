"""The server under the unit's umask and folder modes, without systemd."""

import os
import re
import stat
import subprocess
import tempfile
from pathlib import Path

import pytest
from containers import DEPLOY

from processes import Processes

UNIT = dict(re.findall(r"^(\w+)=(.*)", (DEPLOY / "systemd/noma-server.service").read_text(), re.M))
SYSTEMD_DEFAULTS = {"UMask": "0022", "StateDirectoryMode": "0755", "RuntimeDirectoryMode": "0755"}
NOBODY = 65534


def octal(setting):
    return int((SYSTEMD_DEFAULTS | UNIT)[setting], 8)


@pytest.fixture
def root():
    """Holds a running server's `run` and `state`. Other users cannot enter pytest's own folders."""
    with tempfile.TemporaryDirectory() as name, Processes(Path(name)) as processes:
        root = Path(name)
        root.chmod(0o755)
        for folder, mode in (("run", "RuntimeDirectoryMode"), ("state", "StateDirectoryMode")):
            (root / folder).mkdir()
            (root / folder).chmod(octal(mode))
        processes.server(listen=f"unix:{root}/run/noma.sock", umask=octal("UMask"))
        yield root


def test_the_socket_is_open_to_others_and_the_state_is_not(root):
    def rights_of_others(path):
        return stat.filemode((root / path).stat().st_mode)[-3:]

    assert "w" in rights_of_others("run/noma.sock")
    assert rights_of_others("run") == "r-x"
    assert rights_of_others("state") == "---"


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_another_user_can_connect_but_not_read_the_state(root):
    def as_nobody(code, path):
        command = ["/usr/bin/python3", "-I", "-c", f"import socket, sys; {code}", path]
        user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        return subprocess.run(command, capture_output=True, text=True, check=False, **user)

    done = as_nobody("socket.socket(socket.AF_UNIX).connect(sys.argv[1])", root / "run/noma.sock")
    assert done.returncode == 0, done.stderr
    files = list((root / "state").iterdir())
    assert files
    for file in files:
        assert "PermissionError" in as_nobody("open(sys.argv[1])", file).stderr
