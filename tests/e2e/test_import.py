"""noma-sim import, as a user runs it."""

import csv
import gzip
import json
import os

import pytest

LOG = "time,ue,snr_db,bsr\n" + "".join(
    f"{second},{name},{snr},{100 * (second % 2)}\n"
    for second in range(20)
    for name, snr in [("roof", 20 + second), ("=1+1", 5 + second)]
)


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "walk.csv"
    path.write_text(LOG)
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "trace.csv"


def summary(sim, *args):
    return json.loads(sim("import", *args, "--json").stdout)


def rows_of(path):
    lines = path.read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def test_a_log_replays_and_serves_packets(sim, log, out, tmp_path):
    imported = summary(sim, log, "--out", out)
    assert (imported["devices"], imported["samples"], imported["mean_snr_db"]) == (2, 40, 22)
    assert imported["seconds"] == 19
    grants = tmp_path / "grants.csv"
    replayed = json.loads(sim("replay", out, "--grants", grants, "--json").stdout)
    assert (replayed["frames"], replayed["packets"]) == (imported["frames"], imported["packets"])
    assert replayed["served"] > 0
    assert {row["device"] for row in rows_of(grants)} == {"roof", "'=1+1"}


def test_says_what_it_made_up_on_screen_and_in_the_trace(sim, log, out):
    screen = sim("import", log, "--out", out, "--fading", "rayleigh").stdout
    for text in (screen, out.read_text()):
        for phrase in ("Made up", "holding a sample", "Rayleigh", "paper's traffic model"):
            assert phrase in text


def test_the_seed_alone_decides_what_is_made_up(sim, log, out):
    def rows(seed):
        sim("import", log, "--out", out, "--fading", "rayleigh", "--seed", seed)
        return rows_of(out)

    assert rows(1) == rows(1) != rows(2)


def test_packets_from_a_buffer_column(sim, log, out):
    sim("import", log, "--out", out, "--buffer-column", "bsr", "--where", "ue=roof")
    assert [row["packet_bits"] for row in rows_of(out) if row["packet_bits"]] == ["800"] * 10


def test_flags_cover_a_table_with_foreign_headers(sim, tmp_path, out):
    path = tmp_path / "pegel.csv"
    path.write_bytes(
        "Zeit;Gerät;Pegel;GW\n0;Да;-90,5;1\n1;Да;-89,5;2\n2;Да;-70;3\n".encode("utf-16")
    )
    columns = ("--time-column", "zeit", "--device-column", "Gerät", "--snr-column", "Pegel")
    unit = ("--unit", "dbm", "--noise-dbm", "-100")
    result = summary(sim, path, "--out", out, *columns, *unit, "--where", "GW=1", "--where", "GW=2")
    assert (result["samples"], result["mean_snr_db"]) == (2, 10)
    assert result["skipped"] == {"GW is not 1 or 2": 1}
    assert {row["device"] for row in rows_of(out)} == {"Да"}


def test_a_folder_of_gzipped_files_can_hold_its_own_trace(sim, tmp_path, out):
    for name in (b"a", b"caf\xe9"):
        (tmp_path / os.fsdecode(name + b".csv.gz")).write_bytes(gzip.compress(b"t,snr\n0,9\n1,8\n"))
    for _ in range(2):
        result = summary(sim, tmp_path, "--out", out)
        assert (result["devices"], result["samples"], result["warnings"]) == (2, 4, [])


def test_a_file_months_early_is_refused_or_aligned(sim, log, out, tmp_path):
    early = tmp_path / "early.csv"
    early.write_text("time,snr\n-13000000,9\n")
    refused = sim("import", log, early, "--out", out, check=False)
    assert refused.returncode == 1
    assert "early.csv" in refused.stderr and "--align-starts" in refused.stderr
    assert summary(sim, log, early, "--out", out, "--align-starts")["frames"] == 20


def test_a_failure_leaves_the_old_trace_and_nothing_else(sim, log, out, tmp_path):
    log.write_text(LOG + "20,roof,strong,0\n")
    out.write_text("old")
    failed = sim("import", log, "--out", out, check=False)
    assert failed.returncode == 1
    assert 'walk.csv:42: snr_db: "strong" is not a number' in failed.stderr
    assert out.read_text() == "old"
    assert sorted(tmp_path.iterdir()) == [out, log]


def test_never_overwrites_a_log(sim, log, tmp_path):
    for source in (log, tmp_path):
        assert "would overwrite" in sim("import", source, "--out", log, check=False).stderr
    assert log.read_text() == LOG


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--unit", "watts"), "db, decidb, linear, dbm"),
        (("--unit", "dbm"), "--noise-dbm"),
        (("--where", "ue"), "COLUMN=VALUE"),
        (("--where", "ue=nobody"), "ue is not nobody"),
        (("--step-seconds", "0"), "--step-seconds is 0"),
        (("--slots", "0"), "slots_per_frame is 0"),
    ],
)
def test_a_bad_flag_is_named(sim, log, out, flags, message):
    failed = sim("import", log, "--out", out, *flags, check=False)
    assert failed.returncode != 0
    assert message in failed.stderr
    assert not out.exists()
