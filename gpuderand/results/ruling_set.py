"""The result of ``ruling_set``."""

from dataclasses import dataclass

from gpuderand.results.base import VertexSet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RulingSet(VertexSet):
    """An independent set with a member within two hops of every vertex."""

    verifier = "ruling_set.check_ruling_set"
