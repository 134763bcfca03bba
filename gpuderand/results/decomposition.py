"""The result of ``network_decomposition``."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gpuderand.backends import Array
from gpuderand.results.base import GraphResult


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decomposition(GraphResult):
    """Coloured clusters. ``colors`` and ``clusters`` are aligned with ``graph.labels``."""

    verifier = "decomposition.check_decomposition"

    colors: Array
    clusters: Array
    center_numbers: Array  # for each cluster, its centre's index into the labels
    radius: int

    @cached_property
    def centers(self) -> Array:
        """The label of each cluster's centre."""
        return self.graph.naming.take(self.center_numbers)

    def summary(self) -> dict[str, Any]:
        colors = int(self.colors.max()) + 1 if len(self.colors) else 0
        return {"colors": colors, "clusters": len(self.center_numbers), "radius": self.radius}

    def columns(self) -> dict[str, Array]:
        centers = self.graph.naming.take(self.center_numbers[self.clusters])
        return {"vertex": self.graph.labels, "color": self.colors, "center": centers}
