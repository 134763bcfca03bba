"""The account of its work that every result carries."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Round:
    """One outer iteration of an algorithm."""

    kind: str  # "rounding" if it used gradual rounding
    remaining: int  # what was left before it, in the unit that the algorithm documents
    achieved: int  # how much of that it removed
    details: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Stats:
    """Counts of one call. They never depend on timing or on the number of threads."""

    backend: str
    rounds: int
    rounding_rounds: int
    launches: int
    edge_visits: int  # adjacency entries handed to kernels
    history: tuple[Round, ...] = field(repr=False)
