#!/usr/bin/env python3
"""Lists, copies and deletes cells on named servers behind the proxy. See docs/deployment.md."""

import argparse
import sys
from pathlib import Path

import grpc

from noma.v1 import scheduler_pb2 as api
from noma.v1.scheduler_pb2_grpc import SchedulerServiceStub


class Servers:
    def __init__(self, flags):
        options = [("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", 0)]
        if flags.tls_server_name:
            options.append(("grpc.ssl_target_name_override", flags.tls_server_name))
        if flags.tls_ca:
            tls = grpc.ssl_channel_credentials(flags.tls_ca.read_bytes())
            self.stub = SchedulerServiceStub(grpc.secure_channel(flags.proxy, tls, options))
        else:
            self.stub = SchedulerServiceStub(grpc.insecure_channel(flags.proxy, options))
        self.metadata = []
        if flags.token_file:
            token = flags.token_file.read_text().strip()
            self.metadata.append(("authorization", f"Bearer {token}"))

    def call(self, server, method, request):
        metadata = [*self.metadata, ("x-server", server)]
        try:
            return getattr(self.stub, method)(request, metadata=metadata, timeout=120)
        except grpc.RpcError as error:
            sys.exit(f"cells.py: {method} on {server}: {error.code().name}: {error.details()}")


def list_cells(servers, flags):
    # All or nothing: a partial list would make a map that loses cells.
    answers = {
        server: servers.call(server, "ListCells", api.ListCellsRequest())
        for server in flags.servers
    }
    for server, answer in answers.items():
        for cell in answer.cells:
            print(cell.cell_id, server)


def copy_cell(servers, flags):
    exported = servers.call(flags.source, "ExportCell", api.ExportCellRequest(cell_id=flags.cell))
    request = api.ImportCellRequest(cell_id=flags.cell, snapshot=exported.snapshot)
    cell = servers.call(flags.target, "ImportCell", request).cell
    print(f"{cell.cell_id} can carry on at frame {cell.next_frame} on {flags.target}")


def delete_cell(servers, flags):
    servers.call(flags.server, "DeleteCell", api.DeleteCellRequest(cell_id=flags.cell))


def parse_flags():
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Example: cells.py list noma-0 noma-1 noma-2"
    )
    parser.add_argument("--proxy", default="127.0.0.1:50050", help="HOST:PORT; %(default)s")
    parser.add_argument("--tls-ca", type=Path, help="PEM certificate of the CA; turns TLS on")
    parser.add_argument("--tls-server-name", help="the name in the proxy's certificate")
    parser.add_argument("--token-file", type=Path, help="file that holds an operator's token")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("list", help="print 'CELL SERVER' lines, as in cells.map")
    command.add_argument("servers", nargs="+")
    command.set_defaults(run=list_cells)

    command = commands.add_parser("copy", help="copy a cell, whose RAN should be stopped")
    for name in ("cell", "source", "target"):
        command.add_argument(name)
    command.set_defaults(run=copy_cell)

    command = commands.add_parser("delete", help="delete one server's copy of a cell")
    for name in ("cell", "server"):
        command.add_argument(name)
    command.set_defaults(run=delete_cell)
    return parser.parse_args()


if __name__ == "__main__":
    flags = parse_flags()
    try:
        flags.run(Servers(flags), flags)
    except OSError as error:
        sys.exit(f"cells.py: {error}")
