import numpy as np

from gpuderand.builder import build_adjacency
from gpuderand.graph import entry_edges, entry_owners
from tests.support import graphs


def build(backend):
    rng = np.random.default_rng(1)
    sources, targets = (backend.to_device(rng.integers(0, 30, 200, np.int32)) for _ in range(2))
    weights = backend.to_device(rng.random(200))
    rows, merged, _ = build_adjacency(backend, sources, targets, weights, 30, "sum")
    return [backend.to_host(array) for array in (rows.offsets, rows.columns, merged)]


def reshape(backend):
    rows = backend.adopt(graphs.hubs(40, 8).adjacency)
    kept = backend.flagged(backend.to_device((np.arange(40) % 3).astype(np.int8)))
    part = backend.transpose(backend.induced(rows, kept), len(kept))
    classes = backend.split(kept, backend.to_device(np.arange(40, dtype=np.int32) % 7), 7)
    arrays = [part.offsets, entry_edges(backend, part), entry_owners(backend, part), *classes]
    return [backend.to_host(array) for array in arrays]


PIPELINES = {"build": build, "reshape": reshape}
