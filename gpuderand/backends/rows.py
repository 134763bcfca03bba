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

    @classmethod
    def of_width(cls, xp: Any, columns: Array, width: int) -> "Rows":
        """Rows that all have ``width`` entries."""
        rows = cls(xp.arange(0, len(columns) + 1, width, dtype="int64"), columns)
        rows.__dict__["longest"] = width if len(columns) else 0
        return rows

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
