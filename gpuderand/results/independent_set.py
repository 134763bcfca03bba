"""The result of ``mis``."""

from dataclasses import dataclass
from functools import cached_property

from gpuderand.backends import Array
from gpuderand.backends.selection import home_backend
from gpuderand.hops import nearest_members
from gpuderand.results.base import VertexSet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndependentSet(VertexSet):
    """A maximal independent set, with the options that ``verify`` holds it to."""

    verifier = "independent_set.check_independent_set"

    distance: int = 1
    required: Array | None = None  # as indices into the labels
    ranks: Array | None = None  # each vertex's place in the order of priority

    @cached_property
    def aggregates(self) -> Array:
        """For each vertex, its nearest member as an index into the labels; the first on a tie."""
        backend = home_backend(self.mask)
        members = backend.flagged(self.mask.view("int8"))
        return nearest_members(backend, self.graph.adjacency, members)
