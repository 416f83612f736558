"""The build, installed outside the checkout."""

import os
import re
import subprocess

from processes import BIN, REPO


def shell(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_installed_programs_run_the_demo(tmp_path, trace):
    shell("cmake", "--install", BIN.parent, "--component", "programs", "--prefix", tmp_path)
    env = os.environ | {"NOMA_BIN_DIR": str(tmp_path / "bin")}
    assert "1800 packets in 60 frames" in shell(
        REPO / "scripts" / "run", trace, env=env, cwd=tmp_path
    )


RELEASED_HEADERS = {
    "cell": "cell channel_table chosen_levels columns config devices ledger messages packet_table "
    "receiver report_check roster settings",
    "scheduling": "ath bid bid_search bms bms_deadline bms_power bucket_sorter candidates "
    "largest_group outlook policies policy ranking selfish shortlist urgent_group",
}


def test_the_include_paths_of_release_1_0_still_compile(tmp_path):
    shell("cmake", "--install", BIN.parent, "--component", "library", "--prefix", tmp_path)
    source = "".join(
        f'#include "lib/{folder}/{name}.h"\n'
        for folder, names in RELEASED_HEADERS.items()
        for name in names.split()
    )
    source += "noma::Cell* cell; noma::Receiver* receiver; auto* make = noma::MakeBms;\n"
    include = f"-I{tmp_path}/include/noma"
    shell("g++", "-std=c++20", "-fsyntax-only", include, "-xc++", "-", input=source, cwd=tmp_path)


def test_another_project_schedules_both_kinds_of_cell_without_grpc(tmp_path):
    shell("cmake", "--install", BIN.parent, "--component", "library", "--prefix", tmp_path / "usr")
    source, build = REPO / "tests" / "e2e" / "consumer", tmp_path / "build"
    shell("cmake", "-GNinja", "-S", source, "-B", build, f"-DCMAKE_PREFIX_PATH={tmp_path}/usr")
    shell("cmake", "--build", build)
    assert shell(build / "one_slot") == "device 2 at 9.6 dB\ndevice 1 at 10.0 dB\n"
    grant = re.fullmatch(r"device 7 in frame 1 slot 2: (\d+) bits\n", shell(build / "one_nr_slot"))
    assert int(grant[1]) >= 32 * 8
    assert "grpc" not in shell("ldd", build / "one_slot", build / "one_nr_slot")
