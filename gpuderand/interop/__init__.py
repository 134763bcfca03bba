"""Graphs and set systems from other libraries' objects."""

from typing import Any

from gpuderand.graph import Graph


def as_graph(data: Any) -> Graph:
    if isinstance(data, Graph):
        return data
    matrix = data.tocoo()
    return Graph.from_edges(matrix.row, matrix.col, num_vertices=matrix.shape[0])
