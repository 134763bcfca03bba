"""The result of ``spanner`` and ``sparse_spanner``."""

from dataclasses import dataclass
from typing import Any

from gpuderand.backends import Array
from gpuderand.results.base import EdgeSet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spanner(EdgeSet):
    """Edges over which no distance is more than ``stretch`` times the graph's."""

    verifier = "spanner.check_spanner"

    stretch: float
    weights: Array | None = None  # aligned with ``edges``, if the graph has weights
    epsilon: float | None = None  # if given, there are at most (1 + epsilon) * n edges

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"stretch": self.stretch}

    def columns(self) -> dict[str, Array]:
        return super().columns() | ({} if self.weights is None else {"weight": self.weights})
