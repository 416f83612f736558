"""Tokens, roles and TLS."""

import subprocess

import grpc
import pytest

from api import Api, Code, refused, report
from nr_api import create_nr, nr_report, schedule_nr, update_devices
from processes import fails, run, run_sim, wait_until

ROLES = {"boss": "operator", "gnb": "ran", "alice": "agent", "bob": "agent", "screen": "viewer"}
EVERYONE = set(ROLES)


def token_of(name):
    return f"secret-token-of-{name}"


@pytest.fixture
def tokens(tmp_path):
    for name in ROLES:
        (tmp_path / f"{name}.token").write_text(token_of(name) + "\n")
    lines = [f"{role} {name} {token_of(name)}\r\n" for name, role in ROLES.items()]
    (tmp_path / "tokens").write_text("\ufeff# role name token\r\n" + "".join(lines))
    return tmp_path / "tokens"


def client(server, name):
    return Api(server.address, metadata=[("authorization", f"Bearer {token_of(name)}")])


def import_copy(api):
    api.call("ImportCell", cell_id="c", snapshot={"format_version": 1})


def drive_one_slot(api):
    stream = api.drive()
    stream.send(report(0, 1))
    stream.close()


CALLS = {
    "CreateCell": (lambda api: api.create("b"), {"boss"}),
    "GetCell": (lambda api: api.cell(), EVERYONE),
    "ListCells": (lambda api: api.call("ListCells"), EVERYONE),
    "UpdateCell": (lambda api: api.call("UpdateCell", cell_id="a"), {"boss"}),
    "ExportCell": (lambda api: api.export(), {"boss"}),
    "ImportCell": (import_copy, {"boss"}),
    "ScheduleSlots": (drive_one_slot, {"boss", "gnb"}),
    "ScheduleSlot": (lambda api: api.schedule(report(0, 1)), {"boss", "gnb"}),
    "ScheduleNrSlots": (lambda api: schedule_nr(api, nr_report(0, 1)), {"boss", "gnb"}),
    "UpdateDevices": (lambda api: update_devices(api, [1], weights=[2]), {"boss", "gnb"}),
    "AwaitChoices": (lambda api: api.call("AwaitChoices", cell_id="a"), {"boss", "gnb"}),
    "RemoveDevices": (lambda api: api.call("RemoveDevices", cell_id="a"), {"boss", "gnb"}),
    "RegisterDevices": (lambda api: api.register([]), {"boss", "alice", "bob"}),
    "ChoosePowers": (lambda api: api.choose(1, 1, [1]), {"boss", "alice"}),
    "WatchFrames": (lambda api: next(api.watch(from_frame=0)), EVERYONE),
    "ListDevices": (lambda api: api.call("ListDevices", cell_id="a"), {"boss", "gnb", "screen"}),
    "ListDecisions": (
        lambda api: api.call("ListDecisions", cell_id="a"),
        {"boss", "gnb", "screen"},
    ),
    "DeleteCell": (lambda api: api.call("DeleteCell", cell_id="a"), {"boss"}),
}


def code_of(call, api):
    try:
        call(api)
    except grpc.RpcError as error:
        return error.code()
    return Code.OK


def test_each_role_against_each_call(processes, tokens):
    server = processes.server("--tokens", tokens, "--log-level", "debug")
    assert set(CALLS) == set(vars(client(server, "boss").stub))
    client(server, "boss").create()
    create_nr(client(server, "boss"))
    client(server, "alice").register([1])
    for method, (call, allowed) in CALLS.items():
        assert code_of(call, Api(server.address)) == Code.UNAUTHENTICATED, method
        assert code_of(call, client(server, "stranger")) == Code.UNAUTHENTICATED, method
        for name in reversed(ROLES):
            expected = Code.OK if name in allowed else Code.PERMISSION_DENIED
            assert code_of(call, client(server, name)) == expected, (method, name)
    assert Api(server.address).is_serving()
    assert ("the token is not known" in server.log(), "secret" in server.log()) == (True, False)


def test_an_agent_with_a_token_outlives_the_removal_of_its_device(processes, tokens):
    server = processes.server("--tokens", tokens)
    boss = client(server, "boss")
    boss.create()
    processes.agent(server, "a", "0-1", "--token-file", tokens.with_name("alice.token"))
    wait = {"cell_id": "a", "min_devices": 2, "timeout_seconds": 30}
    wait_until(lambda: server.metrics()['noma_connected_agents{cell="a"}'] == 1)
    boss.call("RemoveDevices", cell_id="a", device_ids=[1])
    boss.schedule(report(3, 1))
    assert boss.call("AwaitChoices", frame=4, **wait).ready


def test_an_agent_cannot_exceed_the_operators_limits(processes, tokens):
    server = processes.server("--tokens", tokens)
    boss, alice = client(server, "boss"), client(server, "alice")
    boss.create(device_defaults={"battery_j": 0.2, "max_power_dbm": 23})
    refused(Code.PERMISSION_DENIED, "battery_j is 9", alice.register, [1], battery_j=9)
    refused(Code.PERMISSION_DENIED, "max_power_dbm is 30", alice.register, [1], max_power_dbm=30)
    assert alice.register([1], battery_j=0.1).config.max_power_dbm == 23
    assert boss.register([2], battery_j=9).config.battery_j == 9


def test_an_agent_keeps_its_devices_across_a_restart(processes, tokens):
    server = processes.server("--tokens", tokens)
    client(server, "boss").create()
    client(server, "alice").register([1])
    server.kill()
    server = processes.server("--tokens", tokens)
    bob = client(server, "bob")
    refused(Code.PERMISSION_DENIED, "another agent", bob.register, [2, 1])
    refused(Code.PERMISSION_DENIED, "another agent", bob.choose, 1, 0, [1])
    refused(Code.PERMISSION_DENIED, "another agent", next, bob.watch(device_ids=[1]))
    story = {"cell_id": "a", "device_ids": [1]}
    refused(Code.PERMISSION_DENIED, "another agent", bob.call, "ListDevices", **story)
    assert client(server, "alice").call("ListDevices", **story).devices[0].has_agent
    screen = ["--server", server.address, "--token-file", tokens.with_name("screen.token")]
    assert "no packet" in run("noma-ctl", "explain", "a", 1, *screen).stdout
    fails("needs the role operator", "noma-ctl", "delete", "a", *screen)
    client(server, "boss").register([1])  # The device now has no owner.
    assert bob.register([1]).cell.device_count == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("operator secret-token-of-boss", "tokens:1: has 2 fields"),
        ("\nsecret-token-of-boss boss operator", "tokens:2: the role is not"),
        ("operator boss secret", "shorter than 16"),
        (
            "ran a secret-token-of-boss\nagent b secret-token-of-boss",
            "tokens:2: the token is on an earlier",
        ),
        ("# nobody", "has no tokens"),
    ],
)
def test_a_wrong_token_file_is_refused_and_not_quoted(tokens, text, cause):
    tokens.write_text(text)
    where = ["--ephemeral", "--listen=127.0.0.1:0", "--metrics-listen=none"]
    done = run("noma-server", *where, "--tokens", tokens, check=False)
    assert (done.returncode, cause in done.stderr, "secret" in done.stderr) == (1, True, False)


@pytest.mark.parametrize("host", ["0.0.0.0", "[::]"])
def test_listening_beyond_loopback_needs_credentials_or_a_flag(tokens, host):
    public = ["--ephemeral", f"--listen={host}:0", "--metrics-listen=none"]
    fails("--allow-insecure", "noma-server", *public)
    fails("--allow-insecure", "noma-server", *public, "--tokens", tokens)  # Tokens need TLS.
    fails(
        "--public-metrics",
        "noma-server",
        "--ephemeral",
        "--listen=127.0.0.1:0",
        f"--metrics-listen={host}:0",
    )


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    """NAME.pem and NAME.key: two CAs, and certificates for 127.0.0.1."""
    folder = tmp_path_factory.mktemp("pki")

    def openssl(command):
        subprocess.run(
            ["/usr/bin/openssl", *command.split()], cwd=folder, check=True, capture_output=True
        )

    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for name in ("ca", "other-ca"):
        openssl(f"req -x509 {new_key} -keyout {name}.key -out {name}.pem -subj /CN={name}")
    # Only `openssl ca` can set dates in the past in every version.
    (folder / "index").touch()
    (folder / "ca.cnf").write_text(
        "database=index\nserial=serial\nnew_certs_dir=.\ndefault_md=sha256\ncopy_extensions=copy\n"
        "policy=policy\n[policy]\ncommonName=supplied\n"
    )
    for name, ca, dates in [
        ("good", "ca", "-days 2"),
        ("expired", "ca", "-startdate 20200101000000Z -enddate 20200102000000Z"),
        ("foreign", "other-ca", "-days 2"),
    ]:
        subject = f"-subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
        openssl(f"req {new_key} -keyout {name}.key -out csr {subject}")
        signer = f"-config ca.cnf -name default -rand_serial -cert {ca}.pem -keyfile {ca}.key"
        openssl(f"ca -batch -notext {signer} {dates} -in csr -out {name}.pem")
    return folder


def identity(pki, name):
    return ["--tls-cert", pki / f"{name}.pem", "--tls-key", pki / f"{name}.key"]


def test_our_programs_work_over_mutual_tls_with_tokens(processes, pki, tokens, trace):
    mutual = [*identity(pki, "good"), "--tls-client-ca", pki / "ca.pem"]
    server = processes.server(*mutual, "--tokens", tokens, "--health-listen", "127.0.0.1:0")

    def credentials(name):
        return [
            "--tls-ca",
            pki / "ca.pem",
            *identity(pki, "good"),
            "--token-file",
            tokens.with_name(f"{name}.token"),
        ]

    processes.agent(server, "lab", "0-29", *credentials("alice"))
    replay = ["replay", trace, "--server", server.address, "--cell", "lab", "--await-devices", 30]
    fails("needs the role operator", "noma-sim", *replay, *credentials("gnb"))
    for name in ("boss", "gnb"):
        assert "served" in run_sim(*replay, *credentials(name)).stdout
    second_agent = processes.agent(server, "lab", "29-30", *credentials("bob"))
    assert (second_agent.wait(), "another agent" in second_agent.log()) == (1, True)

    probes = server.addresses["health-listen"]
    run("noma-server", "--check-health", "--health-listen", probes)
    refused(Code.UNIMPLEMENTED, "", Api(probes).cell)


@pytest.mark.parametrize(
    ("server_name", "client_name", "works"),
    [
        ("good", "good", True),
        ("good", None, False),
        ("good", "expired", False),
        ("good", "foreign", False),
        ("expired", "good", False),
        ("foreign", "good", False),
    ],
)
def test_wrong_and_expired_certificates(processes, pki, trace, server_name, client_name, works):
    server = processes.server(*identity(pki, server_name), "--tls-client-ca", pki / "ca.pem")
    replay = ["replay", trace, "--server", server.address, "--reconnect-seconds", 0]
    ours = identity(pki, client_name) if client_name else []
    assert run_sim(*replay, "--tls-ca", pki / "ca.pem", *ours, check=False).returncode == (
        0 if works else 1
    )


def test_plain_tls_checks_the_servers_name_and_refuses_plain_text(processes, pki, trace):
    server = processes.server(*identity(pki, "good"))
    replay = ["replay", trace, "--server", server.address, "--reconnect-seconds", 0]
    run_sim(*replay, "--tls-ca", pki / "ca.pem")
    fails(
        server.address,
        "noma-sim",
        *replay,
        "--tls-ca",
        pki / "ca.pem",
        "--tls-server-name",
        "other",
    )
    fails(server.address, "noma-sim", *replay)
    fails("trace.csv: not in PEM format", "noma-sim", *replay, "--tls-ca", trace)
