"""A worker's side of a session: what it holds for one call, and how requests reach that.

A task's round trip through the scheduler is too slow for thousands of small launches, so the
client calls the workers directly. A session lasts as long as one connection, its lease: however
the client ends, the worker lets go of everything.
"""

import asyncio
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property
from typing import Any

import numba

from gpuderand import __version__
from gpuderand.backends import Array, Backend, cuda_device
from gpuderand.backends.cpu import CpuBackend
from gpuderand.backends.cuda import CudaBackend
from gpuderand.distributed import wire
from gpuderand.errors import BackendError, InputError

# By the session's name and the worker's address, since workers may share a process.
SESSIONS: dict[tuple[str, str], "Holdings"] = {}


class Holdings:
    """Everything that one worker keeps for one session. Its own thread does all the work."""

    def __init__(self, worker: Any, session: str, choice: str) -> None:
        self.worker, self.session = worker, session
        self.store: dict[int, Any] = {}  # by keys that the client chooses
        self.outbox: dict[str, Array] = {}  # what each worker is about to fetch
        plugins = {type(plugin).__module__.partition(".")[0] for plugin in worker.plugins.values()}
        self._on_gpu = choice == "cuda" or (choice == "auto" and "dask_cuda" in plugins)
        self._loop = asyncio.get_running_loop()
        self._closing = asyncio.Event()
        threads = min(worker.state.nthreads, numba.config.NUMBA_NUM_THREADS)
        self._thread = ThreadPoolExecutor(1, "gpuderand", numba.set_num_threads, (threads,))

    @cached_property
    def backend(self) -> Backend:
        return CudaBackend() if self._on_gpu else CpuBackend()

    def fetch(self, address: str) -> tuple[Array, int]:
        """What the worker at ``address`` has for this one, and the bytes that had to travel."""
        if address == self.worker.address:
            return self.outbox.pop(address), 0
        frames = asyncio.run_coroutine_threadsafe(self._fetch(address), self._loop).result()
        return wire.unpack(frames), wire.size_of(frames)

    async def _fetch(self, address: str) -> Any:
        peer = self.worker.rpc(address)
        reply = asyncio.ensure_future(
            peer.gpuderand_fetch(session=self.session, receiver=self.worker.address)
        )
        closing = asyncio.ensure_future(self._closing.wait())
        await asyncio.wait([reply, closing], return_when=asyncio.FIRST_COMPLETED)
        closing.cancel()
        with suppress(OSError):
            if not reply.cancel() and (frames := reply.result()):
                return frames
        raise wire.WorkerLostError(address)

    async def answer(self, frames: Sequence[Any]) -> list[Any]:
        return await self._loop.run_in_executor(self._thread, self._answer, frames)

    def _answer(self, frames: Sequence[Any]) -> list[Any]:
        """The packed result, or an exception for the client to raise."""
        try:
            forgotten, function, args = wire.unpack(frames)
            for key in forgotten:
                self.store.pop(key, None)
            with cuda_device.explaining_failures():
                return wire.pack(function(self, *args))
        except (InputError, wire.WorkerLostError) as error:
            return wire.pack(error)
        except Exception as error:
            cause = str(error) if isinstance(error, BackendError) else repr(error)
            failure = BackendError(f"the worker at {self.worker.address} failed: {cause}")
            failure.add_note(traceback.format_exc())
            return wire.pack(failure)

    async def close(self) -> None:
        self._closing.set()
        released = self._loop.run_in_executor(self._thread, self._release)
        self._thread.shutdown(wait=False)
        await released

    def _release(self) -> None:
        self.store.clear()
        self.outbox.clear()
        if isinstance(vars(self).pop("backend", None), CudaBackend):
            cuda_device.current_gpu().xp.get_default_memory_pool().free_all_blocks()


def install(dask_worker: Any) -> str:
    """Teach a worker the requests of a session. Returns its release of this library."""
    address = dask_worker.address

    async def lease(comm: Any, session: str, choice: str) -> None:
        SESSIONS[session, address] = holdings = Holdings(dask_worker, session, choice)
        try:
            with suppress(OSError):
                await comm.write("open")
                await comm.read()
        finally:
            del SESSIONS[session, address]
            await holdings.close()
            comm.abort()

    async def call(session: str, frames: Sequence[Any]) -> list[Any]:
        if (holdings := SESSIONS.get((session, address))) is None:
            return wire.pack(wire.WorkerLostError(address))
        return await holdings.answer(frames)

    def fetch(session: str, receiver: str) -> list[Any]:
        holdings = SESSIONS.get((session, address))
        return [] if holdings is None else wire.pack(holdings.outbox.pop(receiver))

    handlers: list[Callable[..., Any]] = [lease, call, fetch]
    dask_worker.handlers.update({f"gpuderand_{handler.__name__}": handler for handler in handlers})
    return __version__
