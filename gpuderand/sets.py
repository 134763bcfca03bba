"""The set system that hitting sets, sampling and hypergraph matching take."""

from functools import cached_property
from typing import Any

import numpy as np

from gpuderand.backends import Array, Rows
from gpuderand.backends.selection import home_backend
from gpuderand.builder import Cleaning, build_incidences
from gpuderand.graph import rows_to_scipy
from gpuderand.labels import Labels


class SetSystem:
    """Sets of labelled elements. Sets keep the input's order; empty and equal ones are kept.

    Make one with ``read_sets`` or ``as_sets``.

    Attributes
    ----------
    costs : float64 array or None
        One for each element, aligned with ``labels``.
    weights : float64 array or None
        One for each set.
    """

    def __init__(
        self,
        rows: Rows,
        naming: Labels,
        costs: Array | None,
        weights: Array | None,
        cleaning: Cleaning,
    ) -> None:
        self.rows = rows  # one for each set: its distinct element numbers, sorted
        self.naming = naming
        self.costs = costs
        self.weights = weights
        self.cleaning = cleaning

    @property
    def num_sets(self) -> int:
        return self.rows.count

    @property
    def num_elements(self) -> int:
        return self.naming.count

    @cached_property
    def labels(self) -> Array:
        """The elements' labels, sorted."""
        return self.naming.take(home_backend(self.rows.offsets).xp.arange(self.num_elements))

    def to_scipy(self) -> Any:
        """The sets × elements incidence matrix of ones, in CSR form."""
        return rows_to_scipy(self.rows, np.ones(self.rows.entries), self.num_elements)

    def __repr__(self) -> str:
        return f"SetSystem({self.num_sets:,} sets, {self.num_elements:,} elements)"


def build_sets(
    owners: Array,
    members: Array,
    num_sets: int,
    naming: Labels,
    *,
    costs: Array | None = None,
    weights: Array | None = None,
    zeros: int = 0,
) -> SetSystem:
    """The system in which set ``owners[i]`` holds element ``members[i]``.

    The numbers must already be known to be in range.
    """
    backend = home_backend(members)
    owners, members = (backend.to_device(a.astype("int32", copy=False)) for a in (owners, members))
    rows, cleaning = build_incidences(backend, owners, members, num_sets, naming.count)
    return SetSystem(rows, naming, costs, weights, cleaning.with_zeros(zeros))


def owners_of(lengths: Array) -> Array:
    """The number of each entry's row, on the host, for rows of these lengths."""
    return np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
