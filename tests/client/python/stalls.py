"""Makes calls time out, with no short deadline on the calls that must succeed."""

import contextlib
from unittest import mock


@contextlib.contextmanager
def stalled(server, client):
    """Freezes the server, and shortens the client's timeout only while it is frozen."""
    server.freeze()
    with mock.patch.object(client._session, "timeout", 0.1):
        yield
    server.thaw()
