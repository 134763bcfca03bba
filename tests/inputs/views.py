"""Inputs as plain Python values, and checks of what kernels take on trust."""

from itertools import pairwise

import numpy as np

from gpuderand.graph import Graph


def pairs(graph):
    return [tuple(edge) for edge in graph.edges().tolist()]


def weighted(graph):
    return dict(zip(pairs(graph), graph.weights.tolist(), strict=True))


def members(sets):
    labels = sets.labels[sets.rows.columns].tolist()
    bounds = sets.rows.offsets.tolist()
    return [labels[start:stop] for start, stop in pairwise(bounds)]


def check_sound(data):
    is_graph = isinstance(data, Graph)
    rows = data.adjacency if is_graph else data.rows
    assert (rows.offsets.dtype, rows.columns.dtype) == (np.int64, np.int32)
    assert (rows.offsets[0], rows.offsets[-1]) == (0, rows.entries)
    owners = np.repeat(np.arange(rows.count), np.diff(rows.offsets))
    assert ((rows.columns >= 0) & (rows.columns < data.naming.count)).all()
    keys = owners << 32 | rows.columns
    assert (np.diff(keys) > 0).all()
    if is_graph:
        assert rows.count == data.naming.count
        assert (owners != rows.columns).all()
        assert np.array_equal(np.sort(rows.columns.astype(np.int64) << 32 | owners), keys)
        assert data.weights is None or data.weights.shape == (data.num_edges,)
    else:
        assert data.weights is None or data.weights.shape == (data.num_sets,)
        assert data.costs is None or data.costs.shape == (data.num_elements,)
