"""The check of a maximal independent set."""

from typing import Any

from gpuderand.results.independent_set import IndependentSet
from gpuderand.verification.common import (
    checked_graph,
    pattern,
    per_vertex,
    refuse_edge,
    refuse_vertex,
)


def check_independent_set(data: Any, result: IndependentSet) -> None:
    graph = checked_graph(data, result)
    mask, matrix = per_vertex(graph, result.mask, "the mask").astype(bool), pattern(graph)
    covered = matrix @ mask > 0
    if (covered & mask).any():
        ends = matrix.tocoo()
        inside = mask[ends.row] & mask[ends.col]
        refuse_edge(graph, ends.row, ends.col, inside, "are adjacent, and both in the set")
    refuse_vertex(graph, ~mask & ~covered, "could join the set, so it is not maximal")
