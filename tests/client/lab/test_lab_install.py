"""The installed wheel, its examples and its notebook, outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import nbclient
import nbformat
import pytest

import noma_lab
from processes import BIN, REPO


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(REPO / "client/lab/examples", tmp_path / "examples")


def output_of(script):
    env = os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}"}
    done = subprocess.run(
        [sys.executable, script], cwd=script.parent, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_wheel_needs_only_the_c_and_cpp_runtimes():
    package = Path(noma_lab.__file__).parent
    assert not package.is_relative_to(REPO)
    linked = subprocess.check_output(["ldd", noma_lab._native.__file__], text=True)
    paths = dict(re.findall(r"(\S+)\.so\S* => (\S+)", linked))
    outside = {name for name, path in paths.items() if not Path(path).is_relative_to(package)}
    assert outside <= {"libc", "libm", "libdl", "librt", "libpthread", "libstdc++", "libgcc_s"}
    assert "libCbc" in paths
    assert "grpc" not in linked
    assert noma_lab.__version__ == metadata.version("noma-lab")


def test_a_source_build_names_the_packages_that_are_missing(tmp_path):
    options = ["-DNOMA_BUILD_LAB=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON"]
    done = subprocess.run(
        ["cmake", "-GNinja", "-S", REPO, "-B", tmp_path, *options],
        env=os.environ | {"PKG_CONFIG_LIBDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode != 0
    assert "apt-get install libhwy-dev coinor-libcbc-dev libre2-dev" in " ".join(
        done.stderr.split()
    )


def test_the_python_policy_of_the_example_gets_noma_groups(examples):
    loss = dict(re.findall(r"^\d +(\S+) +(\S+)", output_of(examples / "own_policy.py"), re.M))
    assert float(loss["my_proportional_fair"]) < float(loss["proportional-fair"]) / 2


def test_training_beats_random_weights_and_can_be_deployed(examples):
    trained = output_of(examples / "train_weights.py")
    assert float(re.search(r"learned - random: (\S+) to", trained)[1]) > 0
    delivered = re.findall(r"(\d+) delivered", output_of(examples / "deploy_weights.py"))
    assert len(set(delivered)) == 2


def test_the_notebook_draws_its_figure(examples):
    notebook = nbformat.read(examples / "log_to_figure.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": examples}}).execute()
    assert any("image/png" in output.get("data", {}) for output in notebook.cells[-1].outputs)
    assert (examples / "loss.pdf").read_bytes().startswith(b"%PDF")
