import numpy as np

import gpuderand as gd
from tests.support import graphs
from tests.support.matchings import odd_cycles, side_by_side


def largest(result, detail):
    return max(entry.details.get(detail, 0) for entry in result.stats.history)


def hypergraph(method):
    def run(backend):
        sets = [[v, (v + 1) % 7, (v + 3) % 7] for v in range(7)] + [[7, 8], [8, 9], [9, 7], []]
        sets += [range(10, 17), *([17, leaf] for leaf in range(18, 24))]
        result = gd.hypergraph_matching(sets, np.arange(50, 68), method=method, backend=backend)
        assert (largest(result, "halving_steps") > 0) == (method == "rounding")
        return [result.mask, result.prices]

    return run


def weighted_matching(backend):
    graph = side_by_side([odd_cycles(4, 0), graphs.star(6)])
    result = gd.weighted_matching(graph, backend=backend)
    assert largest(result, "added_edges") > 1
    assert result.searched_depth
    return [result.mate, result.prices]


def repaired_coloring(backend):
    ladder = graphs.from_pairs([(v, (v + step) % 28) for v in range(28) for step in (1, 14)], 28)
    result = gd.edge_coloring(ladder, backend=backend)
    assert largest(result, "longest_repair") > 4
    return [result.colors]


def list_coloring(backend):
    lists = [range(edge % 3, edge % 3 + 5) for edge in range(6)]
    return [gd.edge_coloring(graphs.clique(4), lists, method="rounding", backend=backend).colors]


def orientation(backend):
    result = gd.orientation(graphs.hubs(30, 14, 2), 0.01, backend=backend)
    assert result.stats.rounding_rounds
    return [result.ends, result.witness_numbers]


PIPELINES = {
    "hypergraph matching by rounding": hypergraph("rounding"),
    "hypergraph matching at random": hypergraph("random"),
    "weighted matching": weighted_matching,
    "edge coloring with repairs": repaired_coloring,
    "edge coloring from lists": list_coloring,
    "orientation": orientation,
}
