"""The results of ``coloring`` and ``defective_coloring``."""

from dataclasses import dataclass
from typing import Any

from gpuderand.backends import Array
from gpuderand.results.base import GraphResult


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VertexColors(GraphResult):
    """A colour from 0 up for each vertex, aligned with ``graph.labels``."""

    colors: Array

    @property
    def num_colors(self) -> int:
        return int(self.colors.max()) + 1 if len(self.colors) else 0

    def summary(self) -> dict[str, Any]:
        return {"colors": self.num_colors}

    def columns(self) -> dict[str, Array]:
        return {"vertex": self.graph.labels, "color": self.colors}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Coloring(VertexColors):
    """A proper colouring. ``verify`` holds it to the bound of its ``method``, if it has one."""

    verifier = "coloring.check_coloring"

    method: str | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DefectiveColoring(VertexColors):
    """A colouring with at most ``epsilon`` of the weight between equal colours."""

    verifier = "coloring.check_defective_coloring"

    epsilon: float
