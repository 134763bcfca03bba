"""The result of ``orientation``."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gpuderand.backends import Array
from gpuderand.results.base import EdgeSet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Orientation(EdgeSet):
    """Every edge as (from, to), in the order of ``graph.edges()``.

    The edges among ``witness`` need at least ``lower_bound`` forests, and ``max_out_degree`` is
    at most ``ceil((1 + epsilon) * lower_bound)``.
    """

    verifier = "orientation.check_orientation"

    max_out_degree: int
    lower_bound: int
    epsilon: float
    witness_numbers: Array  # indices into the graph's labels

    @cached_property
    def witness(self) -> Array:
        """The labels of a dense subgraph's vertices, sorted."""
        return self.graph.naming.take(self.witness_numbers)

    def summary(self) -> dict[str, Any]:
        return {
            "edges": len(self.ends),
            "max_out_degree": self.max_out_degree,
            "lower_bound": self.lower_bound,
        }
