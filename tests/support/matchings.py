"""Graphs that are hard for weighted matching, and its exact solver."""

import numpy as np
import rustworkx

from tests.support import graphs


def best_weight(graph):
    """The exact optimum, for whole weights."""
    weights = np.ones(graph.num_edges) if graph.weights is None else graph.weights
    exact = rustworkx.PyGraph()
    edges = np.column_stack([graph.edge_ends(), weights]).astype(int)
    exact.extend_from_weighted_edge_list(list(map(tuple, edges[weights > 0].tolist())))
    pairs = rustworkx.max_weight_matching(exact, weight_fn=int)
    return sum(exact.get_edge_data(*pair) for pair in pairs)


def side_by_side(parts):
    firsts = np.cumsum([0] + [part.num_vertices for part in parts])
    ends = [part.edge_ends() + first for part, first in zip(parts, firsts[:-1], strict=True)]
    weights = [np.ones(p.num_edges) if p.weights is None else p.weights for p in parts]
    return graphs.from_pairs(np.concatenate(ends), int(firsts[-1]), np.concatenate(weights))


def reweighted(graph, weights):
    return graphs.from_pairs(graph.edge_ends(), graph.num_vertices, np.asarray(weights, float))


def alternating_path(heavy_edges, light=100, heavy=101):
    """Greedy takes the heavy edges, and only the whole path then improves on it."""
    weights = np.resize([light, heavy], 2 * heavy_edges + 1)
    return reweighted(graphs.path(2 * heavy_edges + 2), weights)


def odd_cycles(count, seed):
    """Short odd cycles with a few links, where the fractional bound is far from the optimum."""
    rng = np.random.default_rng(seed)
    cycles = side_by_side([graphs.cycle(n) for n in rng.choice([3, 3, 5, 7], count)])
    n = cycles.num_vertices
    ends = np.concatenate([cycles.edge_ends(), rng.integers(0, n, (count // 2, 2))])
    return graphs.from_pairs(ends, n, rng.integers(80, 100, len(ends)))
