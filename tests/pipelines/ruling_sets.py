import numpy as np

import gpuderand as gd
from tests.support import graphs


def linear(backend):
    # A dense part, and beside it hubs with lucky neighbours.
    pairs = [graphs.random_graph(40, 24).edges(), 38 + graphs.biclique(5, 30).edges()]
    result = gd.ruling_set(np.concatenate(pairs), backend=backend)
    assert result.stats.history[0].details["lucky"] > 0
    return [result.mask]


def sublinear(backend):
    result = gd.ruling_set(graphs.hubs(100, 24), method="sublinear", backend=backend)
    assert result.stats.rounding_rounds > 0
    return [result.mask]


PIPELINES = {"ruling set linear": linear, "ruling set sublinear": sublinear}
