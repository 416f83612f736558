"""Gives noma.AsyncClient the blocking client's interface, so that one test can cover both."""

import asyncio
import functools
import inspect
import threading

import noma

# Made on import: two threads of a test could each make one on first use.
LOOP = asyncio.new_event_loop()
threading.Thread(target=LOOP.run_forever, daemon=True).start()


def run_in_loop(function, *args, **options):
    async def run():
        result = function(*args, **options)
        return await result if inspect.isawaitable(result) else result

    result = asyncio.run_coroutine_threadsafe(run(), LOOP).result()
    has_coroutines = isinstance(result, noma.AsyncDriver | noma.AsyncNrDriver | noma.AsyncWatch)
    return Blocking(result) if has_coroutines else result


class Blocking:
    def __init__(self, inner):
        self.inner = inner

    def __getattr__(self, name):
        value = getattr(self.inner, name)
        return functools.partial(run_in_loop, value) if callable(value) else value

    def __enter__(self):
        run_in_loop(self.inner.__aenter__)
        return self

    def __exit__(self, *error):
        run_in_loop(self.inner.__aexit__, *error)

    def __iter__(self):
        return self

    def __next__(self):
        try:
            return run_in_loop(self.inner.__anext__)
        except StopAsyncIteration:
            raise StopIteration from None


def connect_with_asyncio(*args, **options):
    return Blocking(noma.AsyncClient(*args, **options))
