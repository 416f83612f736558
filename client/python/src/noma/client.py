"""The two clients. The blocking one runs the same coroutines, on a transport that blocks."""

import contextlib
import functools
from collections.abc import Callable, Coroutine
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from numpy.typing import ArrayLike

from noma import _checks
from noma._calls import Calls
from noma._session import Session
from noma._transport import AsyncioTransport, BlockingTransport, Transport, run_blocking
from noma.connection import FilePath, Tls, token_metadata
from noma.decisions import FrameResult
from noma.driver import AsyncDriver
from noma.nr.driver import AsyncNrDriver
from noma.warnings import EndlessWatchWarning, warn_caller
from noma.watch import AsyncWatch

Arguments = ParamSpec("Arguments")
Inner = TypeVar("Inner")
Inner_co = TypeVar("Inner_co", covariant=True)  # A method may come from a base class.
Result = TypeVar("Result")


class _ClientBase:
    """The constructor that both clients have."""

    _make_transport: Callable[[str, Tls | None], Transport]

    def __init__(
        self,
        address: str = "127.0.0.1:50051",
        *,
        tls: Tls | None = None,
        token: str | None = None,
        token_file: FilePath | None = None,
        timeout: float = 30,
        connect_seconds: float = 3,
        reconnect_seconds: float = 30,
    ) -> None:
        """Connects on first use to `address`, which is HOST:PORT or unix:PATH.

        `timeout` is the deadline of each call and each slot, in seconds. While the server cannot
        be reached, a call is retried: for `connect_seconds` before the first connection, and for
        `reconnect_seconds` after it. Each may be math.inf.
        """
        if not isinstance(address, str | bytes):  # gRPC also takes bytes.
            raise TypeError(f"address must be HOST:PORT or unix:PATH, not {address!r}")
        if not isinstance(tls, Tls | None):
            raise TypeError(f"tls must be noma.Tls or None, not {type(tls).__name__}")
        self._session = Session(
            address=address,
            token_metadata=token_metadata(token, token_file),
            timeout=_checks.seconds("timeout", timeout),
            connect_seconds=_checks.seconds("connect_seconds", connect_seconds),
            reconnect_seconds=_checks.seconds("reconnect_seconds", reconnect_seconds),
            transport=self._make_transport(address, tls),
        )
        self._inner = Calls(self._session)

    def __repr__(self) -> str:
        closed = " closed" if self._session.is_closed else ""
        return f"<{type(self).__name__} {self._session.address}{closed}>"


class AsyncClient(_ClientBase, Calls):
    """A connection to a scheduler, for asyncio. Any number of tasks of one loop may share it."""

    _make_transport = AsyncioTransport

    def drive(self, cell_id: str) -> AsyncDriver:
        """A driver, which sends a cell's slot reports; use it with `async with`."""
        return AsyncDriver(self._session, cell_id)

    def drive_nr(self, cell_id: str) -> AsyncNrDriver:
        """A driver, which sends an NR cell's slot reports; use it with `async with`."""
        return AsyncNrDriver(self._session, cell_id)

    async def close(self) -> None:
        """Also ends the client's watches and agents."""
        await self._session.close()

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class _Blocking(Generic[Inner_co]):
    """A blocking wrapper of an object whose methods are coroutines."""

    def __init__(self, inner: Inner_co) -> None:
        self._inner = inner

    def __repr__(self) -> str:
        return repr(self._inner).replace("<Async", "<", 1)


def _blocking(
    method: Callable[Concatenate[Inner, Arguments], Coroutine[Any, Any, Result]],
) -> Callable[Concatenate[_Blocking[Inner], Arguments], Result]:
    @functools.wraps(method)
    def run(self: _Blocking[Inner], /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return run_blocking(method(self._inner, *args, **kwargs))

    return run


class Driver(_Blocking[AsyncDriver]):
    """Drives one cell over a stream, from `Client.drive`. Use it from one thread at a time."""

    schedule = _blocking(AsyncDriver.schedule)
    await_choices = _blocking(AsyncDriver.await_choices)
    flush = _blocking(AsyncDriver.flush)
    close = _blocking(AsyncDriver.close)

    def __enter__(self) -> "Driver":
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        run_blocking(self._inner.__aexit__(error_type))


class NrDriver(_Blocking[AsyncNrDriver]):
    """Drives one NR cell, from `Client.drive_nr`. Use it from one thread at a time."""

    schedule = _blocking(AsyncNrDriver.schedule)
    await_choices = _blocking(AsyncNrDriver.await_choices)
    close = _blocking(AsyncNrDriver.close)

    def __enter__(self) -> "NrDriver":
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        run_blocking(self._inner.__aexit__(error_type))


class Watch(_Blocking[AsyncWatch]):
    """Frame results, from `Client.watch`. Iteration ends when it or its client closes."""

    get = _blocking(AsyncWatch.get)

    @property
    def next_frame(self) -> int:
        """The `from_frame` with which another watch would resume."""
        return self._inner.next_frame

    def close(self) -> None:
        """May be called while another thread waits for a result."""
        self._inner.close()

    def __iter__(self) -> "Watch":
        return self

    def __next__(self) -> FrameResult:
        with contextlib.suppress(EOFError):
            return self.get()
        raise StopIteration

    def __length_hint__(self) -> Any:
        """Called by `list`, `tuple`, `sorted` and pandas before they iterate, but not by `for`.

        It only warns, because collecting a watch is valid if another thread closes it.
        """
        if not self._inner._has_ended():
            warn_caller(
                EndlessWatchWarning,
                "collecting a watch waits for new frames until the watch is closed; for the "
                f"results so far, use client.history({self._inner._cell_id!r})",
            )
        return NotImplemented

    def __enter__(self) -> "Watch":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Client(_ClientBase, _Blocking[Calls]):
    """A connection to a scheduler. Threads may share it, but it does not survive a fork."""

    _make_transport = BlockingTransport

    create_cell = _blocking(Calls.create_cell)
    get_cell = _blocking(Calls.get_cell)
    list_cells = _blocking(Calls.list_cells)
    update_cell = _blocking(Calls.update_cell)
    delete_cell = _blocking(Calls.delete_cell)
    export_cell = _blocking(Calls.export_cell)
    import_cell = _blocking(Calls.import_cell)
    schedule_slot = _blocking(Calls.schedule_slot)
    remove_devices = _blocking(Calls.remove_devices)
    update_devices = _blocking(Calls.update_devices)
    register_devices = _blocking(Calls.register_devices)
    choose_powers = _blocking(Calls.choose_powers)
    history = _blocking(Calls.history)
    run_agent = _blocking(Calls.run_agent)
    list_devices = _blocking(Calls.list_devices)
    explain_device = _blocking(Calls.explain_device)
    count_losses = _blocking(Calls.count_losses)
    list_decisions = _blocking(Calls.list_decisions)

    def watch(
        self, cell_id: str, from_frame: int | None = None, device_ids: ArrayLike = ()
    ) -> Watch:
        """Follows frame results from `from_frame`, or else from the frame in progress."""
        return Watch(run_blocking(self._inner.watch(cell_id, from_frame, device_ids)))

    def drive(self, cell_id: str) -> Driver:
        """A driver, which sends a cell's slot reports; use it with `with`."""
        return Driver(AsyncDriver(self._session, cell_id))

    def drive_nr(self, cell_id: str) -> NrDriver:
        """A driver, which sends an NR cell's slot reports; use it with `with`."""
        return NrDriver(AsyncNrDriver(self._session, cell_id))

    def close(self) -> None:
        """Also ends the client's watches and agents, in any thread."""
        run_blocking(self._session.close())

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
