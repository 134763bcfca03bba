"""Steps that grow an independent set: by priority passes, or one colour class at a time."""

from gpuderand_kernels.arrays import I8, I16, I32, I64
from gpuderand_kernels.bits import bit_length, scramble
from gpuderand_kernels.steps import item_step, row_step

HASH_BITS = 7
GONE = (1 << 15) - 1  # the key of a decided vertex, after every real key


def is_free(vertex: int, removed: I8) -> bool:
    return removed[vertex] == 0


def join(vertex: int, unopposed: int, joined: I8, removed: I8) -> int:
    if unopposed:
        joined[vertex] = 1
        removed[vertex] = 1
    return unopposed


def evict(vertex: int, start: int, stop: int, value: int, columns: I32, removed: I8) -> None:
    for entry in range(start, stop):
        removed[columns[entry]] = 1


# For an independent class of vertices, none of which can therefore evict another.
admit_class = row_step(when=is_free, combine="min", finish=join, spread=evict)


@item_step
def free_volume(vertex: int, offsets: I64, removed: I8) -> int:
    """One more than the degree of an undecided vertex, else 0."""
    return 0 if removed[vertex] else 1 + offsets[vertex + 1] - offsets[vertex]


@item_step
def set_key(vertex: int, offsets: I64, keys: I16) -> None:
    """Luby's rule: lower degree first, to four significant bits, then a hash of the id."""
    rank = offsets[vertex + 1] - offsets[vertex]
    if rank >= 16:
        dropped = bit_length(rank >> 4)
        rank = 8 * dropped + (rank >> dropped)
    keys[vertex] = (rank << HASH_BITS) | (scramble(vertex) >> (32 - HASH_BITS))


def is_in_prefix(vertex: int, keys: I16, limit: int) -> bool:
    return keys[vertex] <= limit


def is_first(vertex: int, start: int, stop: int, columns: I32, keys: I16, removed: I8) -> int:
    # Evicted in this very pass means beaten by the evictor, so seeing it changes no result.
    if removed[vertex]:
        return 0
    own = ((0 + keys[vertex]) << 32) | vertex
    for entry in range(start, stop):
        other = columns[entry]
        if ((0 + keys[other]) << 32) | other < own:
            return 0
    return 1


admit_minima = row_step(when=is_in_prefix, fold=is_first, combine="min", finish=join, spread=evict)


@item_step
def retire_key(vertex: int, offsets: I64, removed: I8, keys: I16) -> int:
    """``free_volume``, which also takes decided vertices out of the order."""
    free = removed[vertex] - 1  # all ones or zero, since a branch here is unpredictable
    keys[vertex] |= GONE & ~free
    return (1 + offsets[vertex + 1] - offsets[vertex]) & free
