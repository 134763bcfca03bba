"""Waiting on a cluster without ever waiting for something that is gone."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import dask
from dask.utils import parse_timedelta

from gpuderand.distributed.wire import WorkerLostError
from gpuderand.errors import BackendError

T = TypeVar("T")

CHECK_SECONDS = 1.0  # between questions to the scheduler while a reply is late
POLL_SECONDS = 0.02


class Cluster:
    """A Dask client, watched. The coroutines run on the client's event loop."""

    def __init__(self, client: Any) -> None:
        if client.asynchronous:
            raise BackendError("a distributed graph needs a Client without asynchronous=True")
        self.client = client
        self.patience: float = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))

    def check(self) -> None:
        if self.client.status != "running":
            raise BackendError("the connection to the Dask scheduler is lost or closed")

    def wait(
        self,
        work: Callable[[], Awaitable[T]],
        needed: Sequence[str] = (),
        leases: Mapping["asyncio.Future[Any]", str] | None = None,
    ) -> T:
        """The result of ``work``, unless a ``needed`` worker leaves or one of the leases ends."""
        self.check()
        result: T = self.client.sync(self._watch, work, needed, leases or {})
        return result

    def workers(self) -> list[str]:
        self.check()
        return sorted(self.client.sync(self._workers))

    def first_failure(self, futures: Sequence[Any]) -> int | None:
        """Wait until all ``futures`` have results, or return the position of one that failed."""

        async def settle() -> int | None:
            while True:
                states = [future.status for future in futures]
                for failed in {"error", "cancelled"}.intersection(states):
                    return states.index(failed)
                if all(state == "finished" for state in states):
                    return None
                await asyncio.sleep(POLL_SECONDS)

        return self.wait(settle)

    async def _watch(
        self,
        work: Callable[[], Awaitable[T]],
        needed: Iterable[str],
        leases: Mapping["asyncio.Future[Any]", str],
    ) -> T:
        task = asyncio.ensure_future(work())
        try:
            while True:
                done, _ = await asyncio.wait(
                    [task, *leases], timeout=CHECK_SECONDS, return_when=asyncio.FIRST_COMPLETED
                )
                if task in done:
                    return task.result()
                lost = {leases[lease] for lease in done}
                if lost := lost or set(needed).difference(await self._workers()):
                    raise WorkerLostError(min(lost))
        finally:
            task.cancel()

    async def _workers(self) -> Iterable[str]:
        """The workers that the scheduler knows, as soon as there is one."""
        deadline, fault = time.monotonic() + self.patience, "did not answer"
        question: asyncio.Future[Mapping[str, int]] | None = None
        try:
            while time.monotonic() < deadline:
                self.check()
                question = question or asyncio.ensure_future(self.client.nthreads())
                await asyncio.wait([question], timeout=POLL_SECONDS)
                if question.done():
                    if question.exception() is None:
                        if question.result():
                            return question.result()
                        fault = "had no worker"
                    question = None
                    await asyncio.sleep(POLL_SECONDS)
        finally:
            if question is not None:
                question.cancel()
        raise BackendError(f"the Dask scheduler {fault} for {self.patience:g} s")
