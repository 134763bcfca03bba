"""Arrays with one value for each entry, whose pieces stay on the workers."""

from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from gpuderand.backends import Array
from gpuderand.distributed.patches import Patch
from gpuderand.distributed.service import Holdings
from gpuderand.distributed.session import Session
from gpuderand.errors import BackendError


@dataclass(eq=False)
class Cut:
    """Which rows each shard owns, for one array of offsets."""

    offsets: Array
    bounds: Array  # shard s owns the rows from bounds[s] up to bounds[s + 1]
    key: int = -1  # of a worker's ``Rows``, in which the other shards' rows are empty
    known_to: set[int] = field(default_factory=set)

    def lengths_for(self, shard: int) -> Patch | None:
        """The lengths of the shard's rows, the first time that its worker needs them."""
        if shard in self.known_to:
            return None
        self.known_to.add(shard)
        own = self.offsets[self.bounds[shard] : self.bounds[shard + 1] + 1]
        return Patch.between(None, np.diff(own).astype(np.int32))


class Sharded:
    """Takes the place of ``columns`` or ``values`` in ``Rows``. No row spans two shards."""

    def __init__(self, session: Session, dtype: Any) -> None:
        self.session, self.dtype = session, np.dtype(dtype)
        self.key = session.new_key(self)
        # Shard s holds the entries from bounds[s] up to bounds[s + 1].
        self.bounds = np.zeros(len(session.shards) + 1, np.int64)
        self._cuts: list[Cut] = []

    def __len__(self) -> int:
        return int(self.bounds[-1])

    def __array__(self, *args: Any, **options: Any) -> NoReturn:
        raise BackendError("these entries are on the workers, where only row steps can reach them")

    @property
    def nbytes(self) -> int:
        return len(self) * int(self.dtype.itemsize)

    @property
    def holders(self) -> list[int]:
        """The shards that are not empty."""
        return list(map(int, np.flatnonzero(np.diff(self.bounds))))

    def max(self) -> int:
        return max(self.session.ask(_largest, dict.fromkeys(self.holders, (self.key,))).values())

    def gather(self) -> Array:
        """The whole array, on the client."""
        whole = np.empty(len(self), self.dtype)
        for shard in self.holders:
            piece = self.session.ask_one(shard, _piece, self.key)
            whole[self.bounds[shard] : self.bounds[shard + 1]] = piece
        return whole

    def cut(self, offsets: Array) -> Cut:
        """How the shards divide the rows that ``offsets`` make of these columns."""
        for cut in self._cuts:
            if cut.offsets is offsets:
                return cut
        bounds = np.append(np.searchsorted(offsets, self.bounds[:-1]), len(offsets) - 1)
        if not np.array_equal(offsets.take(bounds, mode="clip"), self.bounds):
            raise BackendError("these offsets would put one row on two workers")
        cut = self.new_cut(bounds)
        self.settle(cut, offsets)
        return cut

    def new_cut(self, bounds: Array) -> Cut:
        """A cut for rows that the workers are about to make. ``settle`` completes it."""
        cut = Cut(None, bounds)
        cut.key = self.session.new_key(cut)
        return cut

    def settle(self, cut: Cut, offsets: Array) -> None:
        cut.offsets, self.bounds = offsets, offsets[cut.bounds]
        self._cuts.append(cut)


def _largest(holdings: Holdings, key: int) -> int:
    return int(holdings.store[key].max())


def _piece(holdings: Holdings, key: int) -> Array:
    return holdings.backend.to_host(holdings.store[key])
