"""The result of ``mis``."""

from dataclasses import dataclass

from gpuderand.results.base import VertexSet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndependentSet(VertexSet):
    """A maximal independent set."""

    verifier = "independent_set.check_independent_set"
