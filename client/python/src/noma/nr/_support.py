"""Notices a server from before release 1.1, which ignores `nr` and makes the paper's cell."""

from typing import NoReturn

import grpc

from noma._session import Session
from noma.errors import NomaError, NotFoundError, UnimplementedError, error_for
from noma.v1 import scheduler_pb2 as api


def no_nr_error(session: Session, aftermath: str = "") -> NomaError:
    return error_for(
        grpc.StatusCode.UNIMPLEMENTED,
        f"the server at {session.address} has no NR cells; upgrade it to 1.1 or later{aftermath}",
    )


async def check_server_has_nr(session: Session, cell_id: str) -> None:
    """Makes an NR call that changes nothing. Only an old server does not know it."""
    request = api.UpdateDevicesRequest(cell_id=cell_id)
    try:
        await session.call_once("UpdateDevices", cell_id, request, api.UpdateDevicesResponse)
    except UnimplementedError:
        raise no_nr_error(session) from None
    except NomaError:
        pass


async def refuse_paper_cell(session: Session, cell_id: str, *, is_ours: bool) -> NoReturn:
    """Raises for the paper's cell that stands in an NR cell's place. Deletes it if we made it."""
    if not is_ours:
        raise no_nr_error(session, f". Its cell {cell_id} is the paper's cell, and was left alone")
    made = f". It made the paper's cell under the id {cell_id}"
    request = api.DeleteCellRequest(cell_id=cell_id)
    try:
        await session.call("DeleteCell", cell_id, request, api.DeleteCellResponse)
    except NotFoundError:
        pass
    except NomaError as error:
        raise no_nr_error(session, f"{made}, and that could not be deleted: {error}") from error
    raise no_nr_error(session, f"{made}, and that has been deleted")
