"""The result of ``weighted_matching``."""

from dataclasses import dataclass
from typing import Any

from gpuderand.backends import Array
from gpuderand.results.matching import Matching


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WeightedMatching(Matching):
    """A matching of this ``weight``, where none is heavier than ``upper_bound``.

    The bound is the sum of the vertices' ``prices``, as each edge weighs at most those of its
    ends. If ``searched_depth`` is k > 0, no augmentation that adds up to k edges improves the
    matching, and the bound is ``weight * (k + 1) / k`` where that is less. ``proved`` tells
    whether ``weight >= (1 - epsilon) * upper_bound``.
    """

    verifier = "weighted_matching.check_weighted_matching"

    weight: float
    upper_bound: float
    epsilon: float
    proved: bool
    prices: Array
    searched_depth: int

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"weight": self.weight, "upper_bound": self.upper_bound}
