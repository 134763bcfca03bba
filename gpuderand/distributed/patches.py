"""Changes to an array, in the form in which they travel."""

from dataclasses import dataclass

import numpy as np

from gpuderand.backends import Array


def pack_positions(positions: Array, size: int) -> Array:
    """Sorted distinct positions below ``size``: as they are or as a uint8 bitmap, if shorter."""
    if 32 * len(positions) <= size:
        return positions.astype(np.int32 if size < 1 << 31 else np.int64)
    chosen = np.zeros(size, bool)
    chosen[positions] = True
    return np.packbits(chosen)


def unpack_positions(packed: Array) -> Array:
    return np.unpackbits(packed).view(bool).nonzero()[0] if packed.dtype == np.uint8 else packed


def differing(new: Array, old: Array | None = None) -> Array:
    """Where the bits of ``new`` are not those of ``old``, or not 0."""
    if new.dtype.kind == "f":
        return differing(new.view("int64"), None if old is None else old.view("int64"))
    return (new != (0 if old is None else old)).nonzero()[0]


@dataclass(frozen=True, eq=False)
class Patch:
    """Values for some cells of an array."""

    packed: Array
    values: Array

    @classmethod
    def between(cls, old: Array | None, new: Array) -> "Patch":
        """What turns ``old``, or zeros, into ``new``."""
        positions = differing(new, old)
        return cls(pack_positions(positions, len(new)), new[positions])

    @property
    def positions(self) -> Array:
        return unpack_positions(self.packed)

    @property
    def nbytes(self) -> int:
        return int(self.packed.nbytes + self.values.nbytes)

    def over_zeros(self, size: int) -> Array:
        array = np.zeros(size, self.values.dtype)
        array[self.positions] = self.values
        return array
