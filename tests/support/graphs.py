"""Small graphs of the shapes that break parallel algorithms, and a strategy that draws more."""

import numpy as np
from hypothesis import strategies as st

import gpuderand as gd


def from_pairs(pairs, num_vertices, weights=None):
    ends = np.array(pairs, np.int64).reshape(-1, 2)
    return gd.Graph.from_edges(ends[:, 0], ends[:, 1], weights, num_vertices=num_vertices)


def path(n):
    return from_pairs(np.column_stack([np.arange(n - 1), np.arange(1, n)]), n)


def cycle(n):
    return from_pairs(np.column_stack([np.arange(n), (np.arange(n) + 1) % n]), n)


def star(leaves):
    return from_pairs([(0, leaf) for leaf in range(1, leaves + 1)], leaves + 1)


def clique(n):
    return from_pairs(np.column_stack(np.triu_indices(n, 1)), n)


def biclique(left, right):
    return from_pairs([(u, left + v) for u in range(left) for v in range(right)], left + right)


def random_graph(n, degree, seed=0, weighted=False):
    rng = np.random.default_rng(seed)
    count = n * degree // 2
    weights = rng.integers(1, 100, count).astype(float) if weighted else None
    return from_pairs(rng.integers(0, n, (count, 2)), n, weights)


def hubs(n, degree, seed=0):
    """Degrees that follow a power law, so that a few vertices touch most others."""
    rng = np.random.default_rng(seed)
    ends = (n * rng.random((n * degree // 2, 2)) ** 3).astype(np.int64)
    return from_pairs(rng.permutation(n)[ends], n)


GALLERY = {
    "empty": lambda: from_pairs([], 0),
    "edgeless": lambda: from_pairs([], 5),
    "one edge": lambda: path(2),
    "long path": lambda: path(50_000),
    "odd cycle": lambda: cycle(101),
    "star": lambda: star(40_000),
    "clique": lambda: clique(300),
    "biclique": lambda: biclique(70, 500),
    "sparse": lambda: random_graph(20_000, 3),
    "dense": lambda: random_graph(3_000, 200),
    "hubs": lambda: hubs(20_000, 30),
}


@st.composite
def graphs(draw, max_vertices=40, weights=None):
    """Graphs from empty to nearly complete. ``weights`` is a strategy for one edge's weight."""
    n = draw(st.integers(0, max_vertices))
    density = draw(st.sampled_from([0.02, 0.1, 0.3, 0.9]))
    rng = np.random.default_rng(draw(st.integers(0, 2**16)))
    pairs = np.argwhere(np.triu(rng.random((n, n)) < density, 1))
    if weights is None:
        return from_pairs(pairs, n)
    palette = draw(st.lists(weights, min_size=1, max_size=8))
    return from_pairs(pairs, n, rng.choice(np.array(palette, float), len(pairs)))
