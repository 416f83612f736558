"""The only code that differs between the two clients: how they wait for gRPC.

The rest is written once, as coroutines over a Transport. Those of BlockingTransport block and
never suspend, so `run_blocking` can run the same code with no event loop.
"""

import abc
import asyncio
import concurrent.futures
import contextlib
import functools
import math
import queue
import threading
import time
import weakref
from collections.abc import Coroutine, Sequence
from typing import Any, TypeVar

import grpc
import grpc.aio

from noma._unreachable import explain_connect_error
from noma.connection import Tls, channel_options
from noma.errors import NomaError, error_for

Result = TypeVar("Result")
Metadata = Sequence[tuple[str, str]]

_WATCHDOG_PERIOD_SECONDS = 0.05


def run_blocking(coroutine: Coroutine[Any, Any, Result]) -> Result:
    try:
        coroutine.send(None)
    except StopIteration as done:
        result: Result = done.value
        return result
    raise AssertionError("a blocking transport never suspends")


class Stream(abc.ABC):
    """A call with a stream of responses. It cannot be used after an exception."""

    @abc.abstractmethod
    async def await_start(self, timeout: float) -> None:
        """Waits until the server has accepted the call. A failure is raised by the first read."""

    @abc.abstractmethod
    async def read(self, timeout: float, request: bytes | None = None) -> bytes:
        """Returns the next response, after sending `request` if there is one."""

    @abc.abstractmethod
    async def poll(self, timeout: float) -> bytes | None:
        """Returns the next response, or None if there is none in time.

        After None the read is still pending, so the next call must be another `poll`.
        """

    @abc.abstractmethod
    async def finish(self, timeout: float) -> None:
        """Ends our side of a two-way stream, and waits until the server has closed it."""

    @abc.abstractmethod
    def cancel(self) -> None: ...


class Transport(abc.ABC):
    """A channel that carries bytes, and raises NomaError."""

    @abc.abstractmethod
    async def call(
        self, method: str, request: bytes, metadata: Metadata, timeout: float
    ) -> bytes: ...

    @abc.abstractmethod
    def open(self, method: str, request: bytes | None, metadata: Metadata) -> Stream:
        """Without a `request`, the stream goes both ways."""

    @abc.abstractmethod
    async def sleep(self, seconds: float) -> None: ...

    @abc.abstractmethod
    async def close(self) -> None: ...


def closed_error() -> NomaError:
    return error_for(grpc.StatusCode.CANCELLED, "the client is closed")


def _path(method: str) -> str:
    return f"/noma.v1.SchedulerService/{method}"


def _finite(timeout: float) -> float | None:
    return None if timeout == math.inf else timeout


def _timed_out(timeout: float) -> NomaError:
    return error_for(grpc.StatusCode.DEADLINE_EXCEEDED, f"nothing came within {timeout:.3g} s")


def _ended() -> NomaError:
    return error_for(grpc.StatusCode.UNAVAILABLE, "the stream has ended")


def _translate(error: grpc.RpcError) -> NomaError:
    return error_for(error.code(), explain_connect_error(error.details() or ""))


class BlockingStream(Stream):
    def __init__(self, call: Any, requests: "queue.SimpleQueue[bytes | None]") -> None:
        self._call = call
        self._requests = requests
        self._deadline = math.inf
        self._has_timed_out = False
        self._polled: concurrent.futures.Future[bytes] | None = None
        threading.Thread(target=self._enforce_deadline, name="noma-deadline", daemon=True).start()

    # gRPC has a deadline for a whole stream, but none for one read.
    def _enforce_deadline(self) -> None:
        while not self._call.done():
            time.sleep(_WATCHDOG_PERIOD_SECONDS)
            if time.monotonic() > self._deadline:
                self._has_timed_out = True
                self._call.cancel()
        self._requests.put(None)  # Frees the thread in which gRPC waits for requests.

    async def await_start(self, timeout: float) -> None:
        self._deadline = time.monotonic() + timeout
        try:
            self._call.initial_metadata()
        finally:
            self._deadline = math.inf

    async def read(self, timeout: float, request: bytes | None = None) -> bytes:
        self._has_timed_out = False
        self._deadline = time.monotonic() + timeout
        if request is not None:
            self._requests.put(request)
        try:
            response: bytes = next(self._call)
            return response
        except StopIteration:
            raise _ended() from None
        except grpc.RpcError as error:
            raise (_timed_out(timeout) if self._has_timed_out else _translate(error)) from None
        finally:
            self._deadline = math.inf

    async def poll(self, timeout: float) -> bytes | None:
        if self._polled is None:
            if timeout == math.inf:
                return await self.read(timeout)
            self._polled = concurrent.futures.Future()
            threading.Thread(
                target=self._read_into, args=[self._polled], name="noma-poll", daemon=True
            ).start()
        seconds = min(timeout, threading.TIMEOUT_MAX)
        if not concurrent.futures.wait([self._polled], seconds).done:
            return None
        polled, self._polled = self._polled, None
        return polled.result()

    def _read_into(self, response: "concurrent.futures.Future[bytes]") -> None:
        try:
            response.set_result(run_blocking(self.read(math.inf)))
        except Exception as error:
            response.set_exception(error)

    async def finish(self, timeout: float) -> None:
        self._requests.put(None)
        with contextlib.suppress(NomaError):
            await self.read(timeout)

    def cancel(self) -> None:
        self._call.cancel()


class BlockingTransport(Transport):
    def __init__(self, address: str, tls: Tls | None) -> None:
        if tls is None:
            self._channel = grpc.insecure_channel(address, channel_options(tls))
        else:
            self._channel = grpc.secure_channel(address, tls.credentials(), channel_options(tls))
        self._unary: Any = functools.cache(lambda method: self._channel.unary_unary(_path(method)))

    async def call(self, method: str, request: bytes, metadata: Metadata, timeout: float) -> bytes:
        try:
            response: bytes = self._unary(method)(request, _finite(timeout), metadata)
            return response
        except grpc.RpcError as error:
            raise _translate(error) from None
        except ValueError:  # gRPC raises this if another thread has just closed the channel.
            raise closed_error() from None

    def open(self, method: str, request: bytes | None, metadata: Metadata) -> Stream:
        requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        start: Any = self._channel.stream_stream if request is None else self._channel.unary_stream
        outgoing = iter(requests.get, None) if request is None else request
        try:
            return BlockingStream(start(_path(method))(outgoing, metadata=metadata), requests)
        except ValueError:
            raise closed_error() from None

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    async def close(self) -> None:
        self._channel.close()


class AsyncioStream(Stream):
    def __init__(self, call: Any) -> None:
        self._call = call
        self._has_timed_out = False
        self._is_cancelled = False
        self._polled: asyncio.Task[bytes] | None = None

    def _time_out(self) -> None:
        self._has_timed_out = True
        self.cancel()

    async def await_start(self, timeout: float) -> None:
        with contextlib.suppress(asyncio.TimeoutError):
            await asyncio.wait_for(asyncio.shield(self._call.initial_metadata()), _finite(timeout))

    async def read(self, timeout: float, request: bytes | None = None) -> bytes:
        self._has_timed_out = False
        loop = asyncio.get_running_loop()
        timer = None if timeout == math.inf else loop.call_later(timeout, self._time_out)
        try:
            if request is not None:
                # If the call has ended, the read raises its status.
                with contextlib.suppress(asyncio.InvalidStateError, grpc.RpcError):
                    await self._call.write(request)
            response = await self._call.read()
        except grpc.RpcError as error:
            raise _translate(error) from None
        except asyncio.CancelledError:
            if not self._is_cancelled:
                raise  # It is the caller's task that was cancelled.
            raise (_timed_out(timeout) if self._has_timed_out else _ended()) from None
        finally:
            if timer is not None:
                timer.cancel()
        if not isinstance(response, bytes):
            raise _ended()
        return response

    async def poll(self, timeout: float) -> bytes | None:
        if self._polled is None:
            if timeout == math.inf:
                return await self.read(timeout)
            self._polled = asyncio.create_task(self.read(math.inf))
            # Retrieves the exception, which asyncio would log if no further poll came.
            self._polled.add_done_callback(lambda task: task.cancelled() or task.exception())
        done, _ = await asyncio.wait([self._polled], timeout=_finite(timeout))
        if not done:
            return None
        polled, self._polled = self._polled, None
        return polled.result()

    async def finish(self, timeout: float) -> None:
        with contextlib.suppress(NomaError, grpc.RpcError):
            await self._call.done_writing()
            await self.read(timeout)

    def cancel(self) -> None:
        self._is_cancelled = True
        self._call.cancel()


class AsyncioTransport(Transport):
    def __init__(self, address: str, tls: Tls | None) -> None:
        credentials = None if tls is None else tls.credentials()
        # A channel is bound to the running event loop, so it is created on first use.
        self._connect = (
            functools.partial(grpc.aio.insecure_channel, address, channel_options(tls))
            if credentials is None
            else functools.partial(
                grpc.aio.secure_channel, address, credentials, channel_options(tls)
            )
        )
        self._streams: weakref.WeakSet[Stream] = weakref.WeakSet()
        self._is_closed = False

    @functools.cached_property
    def _channel(self) -> Any:
        return self._connect()

    async def call(self, method: str, request: bytes, metadata: Metadata, timeout: float) -> bytes:
        start = self._channel.unary_unary(_path(method))
        try:
            response: bytes = await start(request, timeout=_finite(timeout), metadata=metadata)
            return response
        except grpc.RpcError as error:
            raise _translate(error) from None
        except asyncio.CancelledError:
            if self._is_closed:  # Closing the channel raises CancelledError in its calls.
                raise closed_error() from None
            raise

    def open(self, method: str, request: bytes | None, metadata: Metadata) -> Stream:
        if request is None:
            call = self._channel.stream_stream(_path(method))(metadata=metadata)
        else:
            call = self._channel.unary_stream(_path(method))(request, metadata=metadata)
        stream = AsyncioStream(call)
        self._streams.add(stream)
        return stream

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def close(self) -> None:
        self._is_closed = True
        for stream in self._streams:
            stream.cancel()
        await self._channel.close()
