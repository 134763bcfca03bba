"""The client's side of a session: requests to a fixed list of workers, one shard each."""

import asyncio
import itertools
import uuid
import weakref
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Concatenate, TypeVar

from distributed.comm import connect

from gpuderand import __version__
from gpuderand.distributed import service, wire
from gpuderand.distributed.cluster import Cluster
from gpuderand.errors import BackendError

T = TypeVar("T")
# Runs on a worker. It travels by name, so it must be a module's own function.
Request = Callable[Concatenate[service.Holdings, ...], T]


@dataclass
class Traffic:
    """Bytes of content that have crossed a connection, and the waits that they cost."""

    to_workers: int = 0
    from_workers: int = 0
    between_workers: int = 0
    round_trips: int = 0


class Session:
    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster
        self.addresses = cluster.workers()
        self.shards = range(len(self.addresses))
        self.traffic = Traffic()
        self._name = uuid.uuid4().hex
        self._keys = itertools.count()
        self._forgotten: list[deque[int]] = [deque() for _ in self.shards]
        self._connections: list[Any] = []
        self._leases: dict[asyncio.Future[Any], str] = {}  # each ends when its connection does

    def open(self, choice: str) -> None:
        """Start the session on every worker, with that choice of backend."""

        async def start() -> None:
            await asyncio.gather(*(self._lease(address, choice) for address in self.addresses))

        self.cluster.wait(start, self.addresses)

    def close(self) -> None:
        """End the session, and wait until the workers that can be reached have let go of it."""
        with suppress(RuntimeError, TimeoutError):  # the client's event loop has stopped
            self.cluster.client.sync(self._close, callback_timeout=2 * self.cluster.patience)

    def new_key(self, owner: object) -> int:
        """A key under which workers may keep something for as long as ``owner`` lives."""
        key = next(self._keys)
        weakref.finalize(owner, _forget, self._forgotten, key)
        return key

    def ask(self, function: Request[T], arguments: Mapping[int, Sequence[Any]]) -> dict[int, T]:
        """Run ``function(holdings, *arguments[shard])`` on those shards' workers, all at once."""
        requests = {}
        for shard, args in arguments.items():
            queue = self._forgotten[shard]
            requests[shard] = wire.pack(
                ([queue.popleft() for _ in range(len(queue))], function, args)
            )

        async def exchange() -> list[Any]:
            calls = [asyncio.ensure_future(self._call(*request)) for request in requests.items()]
            try:
                return await asyncio.gather(*calls)
            finally:
                for call in calls:
                    call.cancel()

        self.traffic.round_trips += 1
        replies = self.cluster.wait(exchange, self.addresses, self._leases)
        return dict(zip(requests, replies, strict=True))

    def ask_all(self, function: Request[T], *args: Any) -> list[T]:
        return list(self.ask(function, dict.fromkeys(self.shards, args)).values())

    def ask_one(self, shard: int, function: Request[T], *args: Any) -> T:
        return self.ask(function, {shard: args})[shard]

    async def _call(self, shard: int, frames: list[Any]) -> Any:
        address = self.addresses[shard]
        self.traffic.to_workers += wire.size_of(frames)
        try:
            worker = self.cluster.client.rpc(address)
            frames = await worker.gpuderand_call(session=self._name, frames=frames)
        except OSError as error:
            raise wire.WorkerLostError(address) from error
        self.traffic.from_workers += wire.size_of(frames)
        reply = wire.unpack(frames)
        if isinstance(reply, Exception):
            raise reply
        return reply

    async def _lease(self, address: str, choice: str) -> None:
        client = self.cluster.client
        try:
            release = (await client.run(service.install, workers=[address]))[address]
        except ImportError as error:
            raise BackendError(f"the worker at {address} lacks a module ({error})") from None
        except OSError as error:
            raise wire.WorkerLostError(address) from error
        if release != __version__:
            raise BackendError(
                f"the worker at {address} has gpuderand {release}, but this is {__version__}"
            )
        try:
            connection = await connect(address, **client.connection_args)
        except OSError as error:
            raise BackendError(
                f"cannot connect to the worker at {address}; the client must reach every worker"
            ) from error
        self._connections.append(connection)
        try:
            lease = {"op": "gpuderand_lease", "session": self._name, "choice": choice}
            await connection.write(lease | {"reply": False})
            await connection.read()
        except OSError as error:
            raise wire.WorkerLostError(address) from error
        self._leases[asyncio.ensure_future(_end_of(connection))] = address

    async def _close(self) -> None:
        try:
            for connection in self._connections:
                with suppress(OSError):
                    await connection.write("close")
            if self._leases:
                await asyncio.wait(self._leases, timeout=self.cluster.patience)
        finally:
            for connection in self._connections:
                connection.abort()


async def _end_of(connection: Any) -> None:
    with suppress(OSError):
        await connection.read()


def _forget(queues: list[deque[int]], key: int) -> None:
    """The news travels with each worker's next request, since a finalizer must not wait."""
    for queue in queues:
        queue.append(key)
