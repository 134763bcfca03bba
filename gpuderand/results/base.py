"""What all results share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from gpuderand.backends import Array
from gpuderand.graph import Graph
from gpuderand.stats import Stats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The answer of one call, with the counts of its work in ``stats``."""

    # "module.function" in ``gpuderand.verification`` that checks this kind of result.
    verifier: ClassVar[str]

    stats: Stats

    def summary(self) -> dict[str, Any]:
        """The few plain numbers that describe the answer."""
        raise NotImplementedError

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={value!r}" for name, value in self.summary().items())
        return f"{type(self).__name__}({figures})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GraphResult(Result):
    graph: Graph


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VertexSet(GraphResult):
    """Some of a graph's vertices. ``mask`` is aligned with ``graph.labels``."""

    mask: Array

    @cached_property
    def vertices(self) -> Array:
        """The members' labels, sorted."""
        return self.graph.naming.take(self.mask.nonzero()[0])

    def summary(self) -> dict[str, Any]:
        return {"size": int(self.mask.sum())}
