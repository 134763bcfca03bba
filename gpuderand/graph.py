"""The graph that every algorithm takes."""

from functools import cached_property
from typing import Any

import numpy as np

from gpuderand.backends import Array, Backend, Rows
from gpuderand.backends.selection import home_backend
from gpuderand.builder import Cleaning, build_adjacency
from gpuderand.labels import Labels, number_labels, to_host
from gpuderand_kernels import edges as edge_steps


def edge_rows(backend: Backend, adjacency: Rows) -> Rows:
    """Each edge once, in the row of its smaller end. Entry ``e`` is edge ``e``."""
    return backend.filter_rows(edge_steps.larger_neighbour, adjacency)


def entry_owners(backend: Backend, rows: Rows) -> Array:
    """The row of every entry, as int32."""
    owners = backend.xp.empty(rows.entries, "int32")
    backend.run_rows(edge_steps.entry_rows, rows, owners=owners)
    return owners


def entry_edges(backend: Backend, adjacency: Rows) -> Array:
    """The number of every entry's edge, as int64."""
    edges = edge_rows(backend, Rows(adjacency.offsets, adjacency.columns))
    numbers = backend.xp.empty(adjacency.entries, "int64")
    backend.run_rows(
        edge_steps.edge_numbers,
        adjacency,
        edge_offsets=edges.offsets,
        edge_targets=edges.columns,
        numbers=numbers,
    )
    return numbers


class Graph:
    """An undirected simple graph with labelled vertices and optional edge weights."""

    def __init__(
        self, adjacency: Rows, naming: Labels, weights: Array | None, cleaning: Cleaning
    ) -> None:
        self.adjacency = adjacency
        self.naming = naming
        self.weights = weights
        self.cleaning = cleaning

    @classmethod
    def from_edges(
        cls,
        sources: Any,
        targets: Any,
        weights: Any = None,
        *,
        num_vertices: int | None = None,
        duplicates: str = "min",
    ) -> "Graph":
        sources, targets = np.asarray(sources), np.asarray(targets)
        if num_vertices is None:
            naming, (sources, targets) = number_labels(sources, targets)
        else:
            naming = Labels(num_vertices)
            sources, targets = sources.astype("int32"), targets.astype("int32")
        weights = None if weights is None else np.asarray(weights)
        adjacency, weights, cleaning = build_adjacency(
            home_backend(sources), sources, targets, weights, naming.count, duplicates
        )
        return cls(adjacency, naming, weights, cleaning)

    @property
    def num_vertices(self) -> int:
        return self.adjacency.count

    @property
    def num_edges(self) -> int:
        return self.adjacency.entries // 2

    @cached_property
    def labels(self) -> Array:
        xp = home_backend(self.adjacency.offsets).xp
        return self.naming.take(xp.arange(self.num_vertices))

    def edge_ends(self) -> Array:
        """``edges()`` as vertex numbers, which index ``labels``."""
        backend = home_backend(self.adjacency.offsets)
        edges = edge_rows(backend, self.adjacency)
        return backend.xp.stack([entry_owners(backend, edges), edges.columns], axis=1)

    def edges(self) -> Array:
        """Every edge once, as a sorted k×2 array of labels with the smaller label first."""
        return self.naming.take(self.edge_ends())

    def to_scipy(self) -> Any:
        """The symmetric adjacency matrix, in CSR form, holding the weights or else ones."""
        from scipy.sparse import csr_array

        rows = self.adjacency
        if self.weights is None:
            data = np.ones(rows.entries)
        else:
            data = to_host(self.weights[entry_edges(home_backend(rows.offsets), rows)])
        index = np.int32 if rows.entries < 2**31 else np.int64
        arrays = data, to_host(rows.columns).astype(index), to_host(rows.offsets).astype(index)
        return csr_array(arrays, shape=(rows.count, rows.count))

    def __repr__(self) -> str:
        weighted = "" if self.weights is None else ", weighted"
        return f"Graph({self.num_vertices:,} vertices, {self.num_edges:,} edges{weighted})"
