"""TLS, mutual TLS and tokens, against a real server."""

import subprocess

import pytest

import noma
from processes import Processes
from scenes import CONFIG, DEVICES, FRAMES_PER_ROUND, Learners, in_background, play

ROLES = {"boss": "operator", "gnb": "ran", "ours": "agent", "theirs": "agent"}


def token_of(name):
    return f"{name}-0123456789abcdef"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name, signer in [("ca", None), ("other-ca", None), ("server", "ca"), ("client", "ca")]:
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
        command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem"
        if signer:
            command += (
                f" -CA {signer}.pem -CAkey {signer}.key -addext subjectAltName=DNS:{name}.test"
            )
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    lines = [f"{role} {name} {token_of(name)}\n" for name, role in ROLES.items()]
    (folder / "tokens").write_text("".join(lines))
    return folder


@pytest.fixture(scope="module")
def guarded(keys):
    """The address of a server that wants a client certificate and a token."""
    with Processes(keys) as processes:
        flags = ["--tls-client-ca", keys / "ca.pem", "--tokens", keys / "tokens"]
        yield processes.server(*server_tls(keys), *flags, state=None).address


def server_tls(keys):
    return ["--tls-cert", keys / "server.pem", "--tls-key", keys / "server.key"]


def tls(keys, ca="ca", own="client", server_name="server.test"):
    identity = {"cert": keys / f"{own}.pem", "key": keys / f"{own}.key"} if own else {}
    return noma.Tls(ca=keys / f"{ca}.pem", server_name=server_name, **identity)


def test_tls_alone_needs_only_the_ca(connect, processes, keys):
    server = processes.server(*server_tls(keys))
    assert connect(server.address, tls=tls(keys, own=None)).list_cells() == []
    with pytest.raises(noma.UnavailableError):
        connect(server.address, connect_seconds=0).list_cells()


def test_each_role_does_its_part_over_mutual_tls(connect, guarded, keys, cell, tmp_path):
    (tmp_path / "token").write_text(token_of("boss") + "\n")
    connect(guarded, tls=tls(keys), token_file=tmp_path / "token").create_cell(cell, CONFIG)
    gnb, ours, theirs = (
        connect(guarded, tls=tls(keys), token=token_of(n)) for n in list(ROLES)[1:]
    )
    learners = Learners()
    with in_background(ours, ours.run_agent, cell, DEVICES, learners, rounds=1) as agent:
        with gnb.drive(cell) as ran:
            play(ran, range(FRAMES_PER_ROUND), await_devices=len(DEVICES))
        agent.result(10)
    assert len(learners.rewards[0]) == FRAMES_PER_ROUND

    with pytest.raises(noma.PermissionDeniedError, match="needs the role operator"):
        gnb.delete_cell(cell)
    with pytest.raises(noma.PermissionDeniedError, match="needs the role ran"):
        theirs.drive(cell).schedule(noma.SlotReport(9, 0))
    with pytest.raises(noma.PermissionDeniedError):
        theirs.run_agent(cell, DEVICES, Learners())

    ours = connect(guarded, tls=tls(keys), token=token_of("ours"))
    assert ours.explain_device(cell, 0).has_agent
    for call in ours.list_devices, ours.count_losses, ours.list_decisions:
        with pytest.raises(noma.PermissionDeniedError):
            call(cell)


@pytest.mark.parametrize("token", [None, token_of("nobody")])
def test_a_missing_or_unknown_token_is_refused(connect, guarded, keys, token):
    with pytest.raises(noma.UnauthenticatedError):
        connect(guarded, tls=tls(keys), token=token).list_cells()


@pytest.mark.parametrize(
    "mistake", [{"ca": "other-ca"}, {"own": None}, {"own": "other-ca"}, {"server_name": "a.test"}]
)
def test_a_wrong_certificate_on_either_side_is_refused(connect, guarded, keys, mistake):
    client = connect(guarded, tls=tls(keys, **mistake), token=token_of("boss"), connect_seconds=0)
    with pytest.raises(noma.UnavailableError):
        client.list_cells()


def test_malformed_credentials_are_named_but_never_shown(connect, keys):
    with pytest.raises(ValueError, match="tokens must hold one token") as caught:
        connect(token_file=keys / "tokens")
    assert token_of("boss") not in str(caught.value)
    with pytest.raises(ValueError, match="tokens: not in PEM format"):
        connect(tls=noma.Tls(ca=keys / "tokens"))
    with pytest.raises(ValueError, match="cert and key go together"):
        noma.Tls(cert=keys / "client.pem")
