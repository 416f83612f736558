"""Detects a server from before release 1.1, which ignores `nr` and makes the paper's cell."""

from typing import NoReturn

import grpc

from noma._session import Session
from noma.errors import NomaError, NotFoundError, UnimplementedError, error_for
from noma.v1 import scheduler_pb2 as api


def no_nr_error(session: Session, detail: str = "") -> NomaError:
    return error_for(
        grpc.StatusCode.UNIMPLEMENTED,
        f"the server at {session.address} has no NR cells; upgrade it to 1.1 or later{detail}",
    )


async def check_server_has_nr(session: Session, cell_id: str) -> None:
    """Makes an NR call that changes nothing. An old server answers UNIMPLEMENTED."""
    request = api.UpdateDevicesRequest(cell_id=cell_id)
    try:
        await session.call_once("UpdateDevices", cell_id, request, api.UpdateDevicesResponse)
    except UnimplementedError:
        raise no_nr_error(session) from None
    except NomaError:
        pass


async def reject_paper_cell(session: Session, cell_id: str, *, was_created: bool) -> NoReturn:
    """Raises because an old server ignored `nr`. Deletes the cell if this call created it."""
    if not was_created:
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
