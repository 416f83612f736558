"""Installs and outside tools. scripts/check-python provides what these need, and runs them."""

import json
import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

import noma
from processes import REPO, run

EXAMPLES = REPO / "client/python/examples"
SERVICE = "noma.v1.SchedulerService"


def test_the_installed_package_is_the_one_under_test():
    assert Path(noma.__file__).is_relative_to(sysconfig.get_path("purelib"))


@pytest.mark.parametrize("source", ["*.whl", "*.tar.gz", "git"])
def test_it_installs_and_runs_outside_the_checkout(source, lasting_server, tmp_path):
    if source == "git":
        requirement = f"git+{REPO.as_uri()}#subdirectory=client/python"
    else:
        [requirement] = Path(os.environ["NOMA_DIST_DIR"]).glob(source)
    # With git alone on the path, there is no compiler and no protoc.
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/git").symlink_to("/usr/bin/git")
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, requirement]
    run(*pip, cwd=tmp_path, env={**os.environ, "PATH": str(tmp_path / "bin")})
    assert (site / "noma/py.typed").exists()
    assert (site / "noma/v1/slot_pb2.pyi").exists()
    assert (site / "noma/plots/__main__.py").exists()

    # Debian's Python has the oldest libraries that we support, and no other copy of the package.
    script = shutil.copy(EXAMPLES / "quickstart.py", tmp_path)
    options = {"cwd": tmp_path, "env": {"PYTHONPATH": str(site)}}
    assert " of 12" in run("/usr/bin/python3", script, lasting_server.address, **options).stdout


def test_a_users_type_checker_sees_the_blocking_clients_signatures(tmp_path):
    (tmp_path / "user.py").write_text(
        "import noma\n"
        "noma.Client().drive('a').schedule(noma.SlotReport(0, 0)).groups[0].rb + 1\n"
        "noma.Client().create_cell(5)\n"
    )
    cache = ["--cache-dir", REPO / "build/python/mypy-user"]
    found = run(
        sys.executable, "-m", "mypy", "--strict", *cache, "user.py", cwd=tmp_path, check=False
    )
    assert re.findall(r"user.py:(\d+): error.*\[(.*)\]", found.stdout) == [("3", "arg-type")]


def test_stubs_from_the_newest_grpcio_tools_work(lasting_server, tmp_path):
    outputs = [f"--{kind}_out={tmp_path}" for kind in ("python", "pyi", "grpc_python")]
    protos = REPO.glob("proto/noma/v1/*.proto")
    run(sys.executable, "-m", "grpc_tools.protoc", "-I", REPO / "proto", *outputs, *protos)
    (tmp_path / "noma/__init__.py").touch()  # Hides the installed package.
    script = shutil.copy(EXAMPLES / "raw_stubs.py", tmp_path)
    assert " of 12" in run(sys.executable, script, lasting_server.address).stdout


def test_grpcurl_lists_describes_and_calls(lasting_server):
    def grpcurl(*args, request=None):
        data = ["-d", json.dumps(request)] if request else []
        program = shutil.which("grpcurl")
        return run(program, "-plaintext", *data, lasting_server.address, *args).stdout

    assert SERVICE in grpcurl("list").split()
    assert "rpc ScheduleSlots ( stream .noma.v1.SlotReport )" in grpcurl("describe", SERVICE)
    grpcurl(f"{SERVICE}/CreateCell", request={"cell_id": "grpcurl"})
    report = {
        "cell_id": "grpcurl",
        "packets": [{"device_id": device, "bits": 20000, "deadline_slot": 5} for device in (1, 2)],
        "channels": [{"device_ids": [1, 2], "snr_db": [10, 20]}],
    }
    [group] = json.loads(grpcurl(f"{SERVICE}/ScheduleSlot", request=report))["groups"]
    assert [grant["device_id"] for grant in group["grants"]] == ["2", "1"]
