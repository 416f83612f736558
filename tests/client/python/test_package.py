"""The package as a whole: its version, its imports and its reprs."""

import ast
import graphlib
import sys
from pathlib import Path

import numpy as np
import pytest
from google.protobuf.message import Message

import noma
import nr_scenes
from noma.v1 import nr_pb2, slot_pb2
from processes import run

PACKAGE = Path(noma.__file__).parent
IDS = np.arange(10_000)


def test_the_version_is_the_servers():
    assert run("noma-server", "--version").stdout.split()[-1] == noma.__version__


def test_importing_noma_loads_no_optional_library():
    script = "import noma, sys; print({'pandas', 'matplotlib'} & set(sys.modules))"
    done = run(sys.executable, "-c", script, env={"PYTHONPATH": str(PACKAGE.parent)})
    assert done.stdout == "set()\n"


def test_no_modules_import_each_other_in_a_circle():
    def name_of(path):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        return ".".join(parts).removesuffix(".__init__")

    def imports_of(path):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (name if name in paths else node.module for name in names)

    paths = {name_of(path): path for path in PACKAGE.rglob("*.py")}
    graph = {name: set(imports_of(path)) for name, path in paths.items()}
    order = list(graphlib.TopologicalSorter(graph).static_order())  # Raises CycleError.
    assert order.index("noma._checks") < order.index("noma.client") < order.index("noma")


def test_every_public_class_has_a_repr():
    classes = [kind for name in noma.__all__ if isinstance(kind := getattr(noma, name), type)]
    plain = [k for k in classes if k.__repr__ is object.__repr__ and not issubclass(k, Message)]
    assert plain == [noma.Learner]  # A protocol, with no instances.


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (noma.Packets(IDS, 100, 5), "<Packets devices=10000>"),
        (noma.Channels(IDS, IDS % 9), "<Channels devices=10000 resource_blocks=all>"),
        (noma.Channels([1], [[5], [6]]), "<Channels devices=1 resource_blocks=2>"),
        (noma.SlotReport(3, 1), "<SlotReport frame=3 slot=1>"),
        (noma.NrBuffers(IDS, 20), "<NrBuffers rows=10000>"),
        (noma.NrFeedback(IDS, 0, 0, True), "<NrFeedback rows=10000>"),
        (
            noma.NrDeviceSettings(IDS, weights=2),
            "<NrDeviceSettings devices=10000 sets=['weights'] reset=False>",
        ),
        (noma.NrSlotReport(3, 1), "<NrSlotReport frame=3 slot=1>"),
        (noma.SfnClock(20, 10), "SfnClock(slots_per_sfn=20, slots_per_frame=10, first_frame=0)"),
        (noma.NrClock(noma.Cell(config={"nr": {}})), "<NrClock slots_per_frame=0 frame=None>"),
    ],
)
def test_reports_and_clocks_are_summarized(value, text):
    assert repr(value) == text


def test_few_grants_are_printed_and_many_are_counted():
    grant = noma.Grant(1, 23.0, 9.5, 100)
    assert repr(noma.Group(0, (grant,))) == f"Group(rb=0, grants=({grant},))"
    assert repr(noma.Decision(3, 1, (noma.Group(0, (grant,) * 20),))) == (
        "Decision(frame=3, slot=1, groups=(Group(rb=0, grants=<20 grants>),), is_repeat=False)"
    )
    nr = noma.NrDecision(nr_pb2.NrSlotDecision(groups=[{"grants": [{}] * 4}] * 50))
    assert "groups=<50 groups>" in repr(nr)
    assert "grants=<4 grants>" in repr(nr.groups[0])
    past = noma.PastGroup(0, 1, 0, 14, (noma.PastGrant(1, 0, 0, 0, 0, None, None),) * 9)
    assert "grants=<9 grants>" in repr(past)
    assert "groups=<9 groups>" in repr(noma.PastDecision(0, 0, (past,) * 9))


def test_a_results_devices_are_counted():
    zeros = [0] * len(IDS)
    columns = {"outcomes": zeros, "battery_j": zeros, "choice_applied": [False] * len(IDS)}
    message = slot_pb2.FrameResult(devices={"device_ids": IDS.tolist(), **columns})
    assert repr(noma.FrameResult.from_proto(message)).endswith("devices=<10000 devices>)")


def test_a_client_and_its_streams_name_their_cell_and_not_the_token(lasting_server, cell):
    address = lasting_server.address
    assert repr(noma.AsyncClient(address, token="secret")) == f"<AsyncClient {address}>"
    with noma.Client(address, token="secret") as client:
        client.create_cell(cell, nr_scenes.CONFIG)
        watch = client.watch(cell)
        assert list(map(repr, [client, client.drive(cell), client.drive_nr(cell), watch])) == [
            f"<Client {address}>",
            f"<Driver cell='{cell}'>",
            f"<NrDriver cell='{cell}'>",
            f"<Watch cell='{cell}' next_frame=0>",
        ]
    assert repr(client).endswith(" closed>") and repr(watch).endswith(" closed>")
