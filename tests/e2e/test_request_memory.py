"""Requests that would take far more memory than their size."""

import concurrent.futures
import re
import resource
from pathlib import Path

from api import Api, Code, granted, refused, report

EMPTY_PACKET = b"\x22\x00"  # Two bytes that parse to a whole message.


def raw(api, method, request, **options):
    call = api.channel.unary_unary(f"/noma.v1.SchedulerService/{method}")
    return call(request, timeout=60, **options)


def memory_mib(server, field):
    status = Path(f"/proc/{server.popen.pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+)", status)[1]) // 1024


def test_the_token_is_checked_before_the_request_is_read(processes, tmp_path):
    (tmp_path / "tokens").write_text("viewer screen the-token-of-the-screen\n")
    api = Api(processes.server("--tokens", tmp_path / "tokens").address)
    viewer = [("authorization", "Bearer the-token-of-the-screen")]
    for method in ["ImportCell", "ScheduleSlot", "ChoosePowers", "WatchFrames"]:
        refused(Code.UNAUTHENTICATED, "", raw, api, method, b"\xff\xff")
    refused(Code.PERMISSION_DENIED, "", raw, api, "ImportCell", b"\xff\xff", metadata=viewer)
    refused(Code.INVALID_ARGUMENT, "is not a", raw, api, "GetCell", b"\xff\xff", metadata=viewer)


def test_only_the_calls_that_need_it_may_be_large(api):
    refused(Code.RESOURCE_EXHAUSTED, "the limit is 65536", api.create, "b", policy="x" * 70_000)
    many = range(2_200_000)
    limit = "the limit is 16777216"
    refused(Code.RESOURCE_EXHAUSTED, limit, api.call, "RemoveDevices", cell_id="a", device_ids=many)


def test_an_agents_call_has_a_limit_on_devices(processes, tmp_path):
    (tmp_path / "tokens").write_text(
        "operator boss the-token-of-the-boss\nagent alice the-token-of-alice\n"
    )
    server = processes.server("--tokens", tmp_path / "tokens", "--max-agent-call-devices", 3)
    boss, alice = (
        Api(server.address, metadata=[("authorization", f"Bearer the-token-of-{name}")])
        for name in ["the-boss", "alice"]
    )
    boss.create()
    refused(Code.RESOURCE_EXHAUSTED, "may have 3", alice.register, range(4))
    assert boss.cell().device_count == 0
    alice.register(range(3))
    boss.register(range(3, 10))
    assert boss.cell().device_count == 10


def test_many_requests_that_expand_when_parsed_are_refused_while_a_cell_goes_on(processes):
    server = processes.server("--max-request-memory-mib", 64)
    api = Api(server.address)
    api.create()
    ran, before_mib = api.drive(), memory_mib(server, "VmHWM")
    # Past this cap an allocation fails, and the server with it. It counts threads' whole stacks.
    cap_bytes = (memory_mib(server, "VmData") + 1024) << 20
    resource.prlimit(server.popen.pid, resource.RLIMIT_DATA, (cap_bytes, cap_bytes))
    expanding = EMPTY_PACKET * (2 << 20)  # 4 MiB, which would parse to some 130.

    def send_one():
        client = Api(server.address)
        refused(Code.RESOURCE_EXHAUSTED, "server's 64 MiB", raw, client, "ScheduleSlot", expanding)

    crowd = dict.fromkeys(range(2000), 20)  # A report of the usual size, which needs room too.
    with concurrent.futures.ThreadPoolExecutor(16) as pool:
        senders = [pool.submit(send_one) for _ in range(16)]
        frame = 0
        while frame < 10 or not all(sender.done() for sender in senders):
            assert granted(ran.send(report(frame, 1, [1], crowd))) == [1]
            frame += 1
    for sender in senders:
        sender.result()
    # Parsed, they would take 2 GiB. What is left is gRPC's buffers, or a sanitizer's.
    assert memory_mib(server, "VmHWM") - before_mib < 400
