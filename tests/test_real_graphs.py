"""The main paper's algorithms on every real graph."""

import csv
from math import log2

import numpy as np
import pytest

import gpuderand as gd

LARGE = ["NE.gr.xz", "he191.gr.xz", "he188.gr.xz", "gowalla.txt.gz"]


def check_everything(path, backend):
    graph = gd.read_graph(path)
    bound = log2(2 * graph.num_edges)
    for method in ("auto", "rounding"):
        members = gd.mis(graph, method=method, backend=backend)
        matching = gd.maximal_matching(graph, method=method, backend=backend)
        gd.verify(graph, members)
        gd.verify(graph, matching)
        assert members.stats.rounds <= 1.5 * bound
        assert matching.stats.rounds <= 2 * bound
    gd.verify(graph, gd.mis(graph, distance=2, backend=backend))
    gd.verify(graph, gd.mis(graph, priority=graph.adjacency.lengths(), backend=backend))
    for method in ("greedy", "linial"):
        gd.verify(graph, gd.coloring(graph, method=method, backend=backend))
    if graph.is_weighted:  # some have signed weights
        graph = gd.Graph.from_edges(*graph.edge_ends().T, abs(graph.weights))
    utilities = np.arange(graph.num_vertices) % 7 - 2
    gd.verify(graph, gd.defective_coloring(graph, 0.1, backend=backend))
    gd.verify(graph, gd.max_cut(graph, backend=backend))
    gd.verify(graph, gd.round_quadratic(graph, utilities, 0.1, backend=backend))


@pytest.mark.parametrize("name", LARGE)
def test_large_graph(data, backend, name):
    check_everything(data / "graphs" / name, backend)


def test_other_graphs(data, backend):
    with (data / "MANIFEST.tsv").open() as manifest:
        paths = [data / row["path"] for row in csv.DictReader(manifest, delimiter="\t")]
    paths = [path for path in paths if path.parent.name == "graphs" and path.name not in LARGE]
    assert paths
    for path in paths:
        check_everything(path, backend)
