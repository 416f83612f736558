"""Runs a container's command as a local process, with only its paths and addresses replaced."""

import os
import re
import shutil
import socket
from collections import defaultdict

from processes import REPO

DEPLOY = REPO / "deploy"


def tool(name):
    path = shutil.which(name, path=f"/usr/bin:/usr/sbin:{os.environ['PATH']}")
    assert path, f"{name} is missing; run scripts/install-packages test"
    return path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def image_environment():
    lines = (REPO / "Dockerfile").read_text().replace("\\\n", " ")
    return dict(pair.split("=") for pair in re.search(r"^ENV (.*)", lines, re.M)[1].split())


class Network:
    """Gives each port of the named hosts, and of any address listened on, a free loopback port."""

    def __init__(self, *hosts):
        self.pattern = rf"(?:{'|'.join(['0.0.0.0', '127.0.0.1', *hosts])}):(\d+)"
        self.ports = defaultdict(free_port)

    def localize(self, text):
        return re.sub(self.pattern, lambda match: f"127.0.0.1:{self.ports[match[1]]}", text)


class Container:
    """A folder that stands for the container's root, with a link for each mount."""

    def __init__(self, root, network, mounts, environment):
        self.root, self.network = root, network
        for inside, outside in mounts.items():
            outside.mkdir(parents=True, exist_ok=True)
            link = root / inside.lstrip("/")
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(outside)
        self.environment = {name: self.localize(value) for name, value in environment.items()}

    def localize(self, word):
        return re.sub(r"(^|=)/", rf"\1{self.root}/", self.network.localize(word))

    def start(self, processes, command):
        program, *args = map(self.localize, command)
        program = program if program.startswith("noma-") else tool(program)
        image_folder = self.root / "var/lib/noma"
        folder = image_folder if image_folder.exists() else self.root
        inherited = {name: value for name, value in os.environ.items() if "NOMA_" not in name}
        return processes.start(program, *args, env=inherited | self.environment, cwd=folder)

    def is_healthy(self, processes, *flags):
        return self.start(processes, ["noma-server", "--check-health", *flags]).wait() == 0
