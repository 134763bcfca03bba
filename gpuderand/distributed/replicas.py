"""The workers' copies of the client's arrays, kept up to date by patches."""

import weakref
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gpuderand.backends import Array
from gpuderand.distributed.patches import Patch
from gpuderand.distributed.service import Holdings
from gpuderand.distributed.session import Session
from gpuderand.errors import BackendError

_COMBINE = {"add": np.add, "min": np.minimum, "max": np.maximum, "or": np.bitwise_or}


@dataclass(frozen=True, eq=False)
class Update:
    """What one worker's copy lacks."""

    key: int
    size: int
    from_zeros: bool
    patches: list[Patch]

    def apply(self, holdings: Holdings) -> Array:
        """On the worker: the copy, brought up to date."""
        backend = holdings.backend
        if self.from_zeros:
            holdings.store[self.key] = backend.xp.zeros(self.size, self.patches[0].values.dtype)
        copy = holdings.store[self.key]
        for patch in self.patches:
            copy[backend.to_device(patch.positions)] = backend.to_device(patch.values)
        return copy


class _Replica:
    """Host code may write to an array at any time, so changes are found by comparing."""

    def __init__(self, session: Session, array: Array) -> None:
        self.key = session.new_key(self)
        self.last_seen = array.copy()
        self.missed: dict[int, list[Patch]] = {}  # for each shard whose worker has a copy

    def updates(self, array: Array, shards: Iterable[int]) -> dict[int, Update]:
        change = Patch.between(self.last_seen, array)
        if len(change.values):
            self.last_seen[change.positions] = change.values
            for shard, patches in list(self.missed.items()):
                patches.append(change)
                if len(patches) > 1 and sum(patch.nbytes for patch in patches) > array.nbytes:
                    del self.missed[shard]  # starting over is cheaper
        updates, whole = {}, None
        for shard in shards:
            if shard in self.missed:
                updates[shard] = Update(self.key, len(array), False, self.missed[shard])
            else:
                whole = whole or Update(self.key, len(array), True, [Patch.between(None, array)])
                updates[shard] = whole
            self.missed[shard] = []
        return updates


class Replicas:
    """A replica lives as long as its array. Only the client's patches ever change it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._by_identity: dict[int, _Replica] = {}

    def updates(self, array: Array, shards: Iterable[int]) -> dict[int, Update]:
        """What to send to these shards, now, so that their workers have ``array``."""
        if id(array) not in self._by_identity:
            self._by_identity[id(array)] = _Replica(self._session, array)
            weakref.finalize(array, _drop, weakref.ref(self), id(array))
        return self._by_identity[id(array)].updates(array, shards)


def _drop(owner: "weakref.ref[Replicas]", identity: int) -> None:
    if (replicas := owner()) is not None:
        del replicas._by_identity[identity]


def merge(name: str, array: Array, rule: str, writes: Iterable[Patch]) -> None:
    """Combine what each shard changed. For ``add``, a patch holds differences."""
    if rule != "store":
        for patch in writes:
            positions = patch.positions
            array[positions] = _COMBINE[rule](array[positions], patch.values)
        return
    stores = [(patch.positions, patch.values) for patch in writes]
    for positions, values in stores:
        array[positions] = values
    for positions, values in stores[:-1]:
        if array[positions].tobytes() != values.tobytes():
            raise BackendError(f"two shards stored different values in one cell of {name}")
