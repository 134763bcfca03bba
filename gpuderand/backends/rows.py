"""Compressed sparse rows, the one form in which edges and incidences reach a kernel."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

# A one-dimensional, contiguous NumPy or CuPy array, whichever the backend uses.
Array: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Rows:
    """Row ``r`` holds the entries from ``offsets[r]`` up to ``offsets[r + 1]``.

    On a cluster, ``columns`` and ``values`` are handles whose contents only the backend reaches.
    """

    offsets: Array  # int64
    columns: Array  # int32
    values: Array | None = None  # int64, one for each entry

    @property
    def count(self) -> int:
        return len(self.offsets) - 1

    @property
    def entries(self) -> int:
        return len(self.columns)

    def lengths(self) -> Array:
        """The number of entries in each row, as int64."""
        return self.offsets[1:] - self.offsets[:-1]

    @cached_property
    def longest(self) -> int:
        return int(self.lengths().max()) if self.entries else 0

    def no_longer_than(self, bound: int) -> "Rows":
        """Take a known ``bound`` for ``longest``, and spare the pass that finds it."""
        self.__dict__["longest"] = bound
        return self
