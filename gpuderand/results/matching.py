"""The result of ``maximal_matching``."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gpuderand.backends import Array
from gpuderand.backends.selection import home_backend
from gpuderand.results.base import EdgeResult


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Matching(EdgeResult):
    """Disjoint edges. ``mate`` gives each vertex's partner as an index into the labels, or -1."""

    verifier = "matching.check_maximal_matching"

    mate: Array

    @cached_property
    def ends(self) -> Array:
        xp = home_backend(self.mate).xp
        smaller = (self.mate > xp.arange(len(self.mate))).nonzero()[0]
        return xp.stack([smaller, self.mate[smaller]], axis=1)

    def summary(self) -> dict[str, Any]:
        return {"size": int((self.mate >= 0).sum()) // 2}
