"""The one path from numbered vertex pairs to a clean graph, on whichever device holds them."""

from dataclasses import dataclass

from gpuderand.backends import Array, Backend, Rows
from gpuderand.options import check_choice
from gpuderand_kernels import building

MERGE_RULES = {"min": building.KEEP_MIN, "max": building.KEEP_MAX, "sum": building.KEEP_SUM}


@dataclass(frozen=True)
class Cleaning:
    """What the builder dropped or merged, counted in input records."""

    records: int = 0
    self_loops: int = 0
    repeats: int = 0  # an edge given again, in either direction
    zeros: int = 0


def build_adjacency(
    backend: Backend,
    sources: Array,
    targets: Array,
    weights: Array | None,
    num_vertices: int,
    duplicates: str = "min",
) -> tuple[Rows, Array | None, Cleaning]:
    """Sorted symmetric rows from int32 vertex numbers, and the weights in edge order.

    The numbers must already be known to lie in ``range(num_vertices)``.
    """
    check_choice("duplicates", duplicates, MERGE_RULES)
    xp, records = backend.xp, len(sources)
    shift = max(num_vertices - 1, 1).bit_length()
    keys = xp.empty(records, "int64")
    loops = backend.total(
        building.pack_edge, records, sources=sources, targets=targets, shift=shift, keys=keys
    )
    bits = None if weights is None else weights.astype("float64").view("int64")
    if bits is not None and duplicates == "sum":
        # Float addition depends on order, so the order must not be the input's.
        bits, keys = backend.sort(bits, 0, 64, keys)
    keys, bits = backend.sort(keys, 0, 2 * shift, bits)

    flags = xp.empty(records, "int8")
    backend.run(building.flag_new_edge, records, keys=keys, shift=shift, flags=flags)
    if bits is not None:
        merged = xp.zeros(records, "float64")
        backend.run(
            building.merge_weights,
            records,
            keys=keys,
            count=records,
            flags=flags,
            rule=MERGE_RULES[duplicates],
            weights=bits.view("float64"),
            merged=merged,
        )
        weights = backend.compact(merged.view("int64"), flags).view("float64")
        del bits, merged
    keys = backend.compact(keys, flags)
    del flags
    cleaning = Cleaning(records, loops, records - loops - len(keys))
    return _symmetrise(backend, keys, shift, num_vertices), weights, cleaning


def _symmetrise(backend: Backend, upward: Array, shift: int, num_vertices: int) -> Rows:
    edges = len(upward)
    downward = backend.xp.empty(edges, "int64")
    backend.run(building.reverse_edge, edges, keys=upward, shift=shift, reversed_keys=downward)
    downward, _ = backend.sort(downward, shift, 2 * shift)
    up_starts = backend.row_starts(upward, shift, num_vertices)
    down_starts = backend.row_starts(downward, shift, num_vertices)
    columns = backend.xp.empty(2 * edges, "int32")
    for keys, skipped in ((downward, up_starts), (upward, down_starts[1:])):
        backend.run(
            building.place_neighbour,
            edges,
            keys=keys,
            shift=shift,
            skipped=skipped,
            neighbours=columns,
        )
    return Rows(up_starts + down_starts, columns)
