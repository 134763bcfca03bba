"""Synthetic graphs for trials and benchmarks. A seed gives the same graph on every machine."""

import numpy as np

from gpuderand.backends import Array
from gpuderand.errors import InputError
from gpuderand.graph import Graph
from gpuderand.limits import BYTES_PER_VERTEX, MAX_COUNT, check_count, check_memory
from gpuderand.options import check_integer

MAX_SCALE = MAX_COUNT.bit_length() - 1
# The peak while drawn edges become a graph: from 26 for a grid to 41 for R-MAT.
BYTES_PER_EDGE = 40
# The Graph 500 benchmark's chances of the four quadrants, cumulated, in 16-bit fixed point.
_QUADRANTS = [round(share * 2**16) for share in (0.57, 0.76, 0.95)]


def _words(seed: int) -> np.random.PCG64:
    # NumPy keeps a bit generator's raw stream stable, but not what Generator makes of it.
    return np.random.PCG64(check_integer("seed", seed, 0))


def _check_size(vertices: int, edges: int) -> None:
    check_count(vertices, "vertices", on_host=False)
    size = vertices * BYTES_PER_VERTEX + edges * BYTES_PER_EDGE
    check_memory(size, f"{vertices:,} vertices and {edges:,} edges")


def rmat(scale: int, degree: int = 32, seed: int = 0) -> Graph:
    """An R-MAT graph on ``2 ** scale`` vertices, with ``degree / 2`` edges drawn for each."""
    if check_integer("scale", scale, 0) > MAX_SCALE:
        raise InputError(f"scale must be at most {MAX_SCALE}, not {scale}")
    vertices = 1 << int(scale)
    count = vertices * check_integer("degree", degree, 0) // 2
    _check_size(vertices, count)
    words = _words(seed)
    sources, targets = np.zeros(count, np.int32), np.zeros(count, np.int32)
    for _ in range(scale):
        draws = words.random_raw(-(-count // 4)).astype("<u8", copy=False).view("<u2")[:count]
        past = [draws >= bound for bound in _QUADRANTS]
        sources += sources + past[1]
        targets += targets + (past[0] ^ past[1] ^ past[2])
    shuffle = np.argsort(words.random_raw(vertices), kind="stable").astype(np.int32)
    return Graph.from_edges(shuffle[sources], shuffle[targets], num_vertices=vertices)


def random_graph(vertices: int, degree: int = 16, seed: int = 0) -> Graph:
    """A graph with ``vertices * degree / 2`` edges drawn uniformly, less loops and repeats."""
    count = check_integer("vertices", vertices, 0) * check_integer("degree", degree, 0) // 2
    _check_size(vertices, count)
    words = _words(seed)

    def ends() -> Array:
        draws = words.random_raw(count)
        draws %= np.uint64(max(vertices, 1))
        return draws.astype(np.int32)

    return Graph.from_edges(ends(), ends(), num_vertices=vertices)


def grid(rows: int, columns: int | None = None) -> Graph:
    """A grid in which each vertex has up to four neighbours, numbered row by row."""
    rows = check_integer("rows", rows, 0)
    columns = rows if columns is None else check_integer("columns", columns, 0)
    _check_size(max(rows * columns, rows, columns), 2 * rows * columns)
    cells = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    sources = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel()])
    targets = np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel()])
    return Graph.from_edges(sources, targets, num_vertices=rows * columns)
