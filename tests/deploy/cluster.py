"""The Kubernetes pods' commands as local processes: real HAProxy before three servers, with TLS."""

import os
import shutil
import socket
import subprocess
import sys

import grpc
import yaml
from containers import DEPLOY, Container, Network, free_port, image_environment

from noma.v1 import scheduler_pb2 as api
from noma.v1.scheduler_pb2_grpc import SchedulerServiceStub
from processes import REPO, wait_until

SERVERS = ["noma-0", "noma-1", "noma-2"]
DEVICES = 100
TOKEN = "a-token-for-this-test"
BATTERY = ["--battery-j", 0.2, "--max-power-dbm", 23]
NO_HTTP_PROXY = ("grpc.enable_http_proxy", 0)


def manifests(name):
    return list(yaml.safe_load_all((DEPLOY / "kubernetes" / name).read_text()))


def container_of(workload):
    (container,) = workload["spec"]["template"]["spec"]["containers"]
    return container


def is_listening(address):
    host, port = address.split(":")
    with socket.socket() as client:
        return client.connect_ex((host, int(port))) == 0


class Cluster:
    def __init__(self, processes):
        self.processes, self.folder = processes, processes.folder
        self.address = f"127.0.0.1:{free_port()}"
        self.make_secrets()
        self.config = shutil.copytree(DEPLOY / "haproxy", self.folder / "config")
        self.credentials = [
            *("--tls-ca", self.folder / "tls/ca.crt", "--tls-server-name", "noma"),
            *("--token-file", self.folder / "token"),
        ]
        self.pods, self.running = {}, {}
        for name in SERVERS:
            self.add_pod(name, "servers.yaml", image_environment())
            self.start(name)
        self.add_pod("proxy", "proxy.yaml", {})
        self.pods["proxy"][0].environment |= {"PROXY_LISTEN": self.address} | {
            f"SERVER_{number}": self.pods[name][0].environment["NOMA_LISTEN"]
            for number, name in enumerate(SERVERS)
        }
        self.start("proxy")

    def make_secrets(self):
        tls = self.folder / "tls"
        tls.mkdir()
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=noma"
        request += " -addext subjectAltName=DNS:noma -keyout tls.key -out tls.crt"
        subprocess.run(["openssl", *request.split()], cwd=tls, capture_output=True, check=True)
        shutil.copy(tls / "tls.crt", tls / "ca.crt")
        (self.folder / "tokens").mkdir()
        (self.folder / "tokens/tokens").write_text(f"operator test {TOKEN}\n")
        (self.folder / "token").write_text(TOKEN)

    def add_pod(self, name, manifest, environment):
        spec = container_of(manifests(manifest)[0])
        volumes = {"state": self.folder / f"state-{name}"}
        mounts = {
            mount["mountPath"]: volumes.get(mount["name"], self.folder / mount["name"])
            for mount in spec["volumeMounts"]
        }
        environment |= {entry["name"]: entry["value"] for entry in spec.get("env", [])}
        self.pods[name] = Container(self.folder / name, Network(), mounts, environment), spec

    def start(self, name):
        container, spec = self.pods[name]
        self.running[name] = container.start(self.processes, spec["command"] + spec.get("args", []))
        if name == "proxy":
            wait_until(lambda: is_listening(self.address))
        else:
            probe = f"--health-listen=127.0.0.1:{spec['readinessProbe']['grpc']['port']}"
            wait_until(lambda: container.is_healthy(self.processes, probe))

    def channel(self):
        tls = grpc.ssl_channel_credentials((self.folder / "tls/ca.crt").read_bytes())
        options = [NO_HTTP_PROXY, ("grpc.ssl_target_name_override", "noma")]
        return grpc.secure_channel(self.address, tls, options)

    def call(self, method, cell, **fields):
        """Each call has its own connection, so that an earlier call cannot affect its route."""
        request = getattr(api, f"{method}Request")(cell_id=cell, **fields)
        metadata = [("x-cell-id", cell), ("authorization", f"Bearer {TOKEN}")]
        with self.channel() as channel:
            stub = SchedulerServiceStub(channel)
            answer = getattr(stub, method)(request, metadata=metadata, timeout=20)
            return next(answer) if method == "WatchFrames" else answer

    def status_of(self, method, cell):
        try:
            self.call(method, cell)
        except grpc.RpcError as error:
            return error.code()
        return grpc.StatusCode.OK

    def cells_py(self, *args, check=True):
        command = [sys.executable, self.config / "cells.py", "--proxy", self.address]
        environment = os.environ | {"PYTHONPATH": str(REPO / "client/python/src")}
        command += [*self.credentials, *args]
        done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
        assert not check or done.returncode == 0, done.stderr
        return done

    def listing(self, servers=SERVERS):
        return [line.split() for line in self.cells_py("list", *servers).stdout.splitlines()]

    def client(self, program, cell, *args):
        where = ["--server", self.address, "--cell", cell, *self.credentials]
        return self.processes.start(program, *args, *where)

    def agent(self, cell):
        return self.client("noma-agent", cell, "--devices", f"0-{DEVICES - 1}")

    def ran(self, cell, trace, *args):
        flags = ["--await-devices", DEVICES, "--json", *BATTERY, *args]
        return self.client("noma-sim", cell, "replay", trace, *flags)

    def next_frame(self, cell):
        return self.call("GetCell", cell).cell.next_frame

    def await_progress(self, cell):
        wait_until(lambda: self.status_of("GetCell", cell) == grpc.StatusCode.OK)
        start = self.next_frame(cell)
        wait_until(lambda: self.next_frame(cell) > start + 2)

    def stop(self):
        """All at once, since a server can take 2 s to close its metrics port."""
        for process in self.running.values():
            process.popen.terminate()
        for process in self.running.values():
            process.wait()

    def restart_proxy(self):
        self.running["proxy"].stop()
        self.start("proxy")
