import numpy as np

import gpuderand as gd
from tests.support import graphs


def colorings(backend):
    graph = graphs.random_graph(60, 12, weighted=True)
    return [
        gd.coloring(graphs.hubs(40, 4), backend=backend).colors,
        gd.coloring(graphs.random_graph(150, 3), method="linial", backend=backend).colors,
        gd.defective_coloring(graph, 0.5, backend=backend).colors,
    ]


def sides(backend):
    graph = graphs.random_graph(60, 12, weighted=True)
    return [
        gd.max_cut(graph, epsilon=0.25, backend=backend).mask,
        gd.round_quadratic(graph, np.arange(60) * 9 - 50, 0.25, backend=backend).mask,
    ]


PIPELINES = {"colorings": colorings, "quadratic": sides}
