"""Deterministic parallel graph algorithms for NVIDIA GPUs and multicore CPUs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gpuderand.errors import BackendError, InputError, VerificationError

if TYPE_CHECKING:
    from gpuderand.algorithms.balanced_sample import balanced_sample as balanced_sample
    from gpuderand.algorithms.coloring import coloring as coloring
    from gpuderand.algorithms.coloring import defective_coloring as defective_coloring
    from gpuderand.algorithms.distance_oracle import distance_oracle as distance_oracle
    from gpuderand.algorithms.distance_oracle import load_oracle as load_oracle
    from gpuderand.algorithms.edge_coloring import edge_coloring as edge_coloring
    from gpuderand.algorithms.hitting_set import hitting_set as hitting_set
    from gpuderand.algorithms.hypergraph_matching import hypergraph_matching as hypergraph_matching
    from gpuderand.algorithms.matching import maximal_matching as maximal_matching
    from gpuderand.algorithms.mis import mis as mis
    from gpuderand.algorithms.network_decomposition import (
        network_decomposition as network_decomposition,
    )
    from gpuderand.algorithms.orientation import orientation as orientation
    from gpuderand.algorithms.partial_hitting_set import partial_hitting_set as partial_hitting_set
    from gpuderand.algorithms.quadratic import max_cut as max_cut
    from gpuderand.algorithms.quadratic import round_quadratic as round_quadratic
    from gpuderand.algorithms.ruling_set import ruling_set as ruling_set
    from gpuderand.algorithms.spanner import spanner as spanner
    from gpuderand.algorithms.spanner import sparse_spanner as sparse_spanner
    from gpuderand.algorithms.weighted_matching import weighted_matching as weighted_matching
    from gpuderand.graph import Graph as Graph
    from gpuderand.interop import as_graph as as_graph
    from gpuderand.interop import as_sets as as_sets
    from gpuderand.io import read_graph as read_graph
    from gpuderand.io import read_sets as read_sets
    from gpuderand.sets import SetSystem as SetSystem
    from gpuderand.verification import verify as verify

__version__ = "0.1.0"

# Names load on first use, so that the command's help does not wait for numba.
_HOMES = {
    "Graph": "graph",
    "SetSystem": "sets",
    "as_graph": "interop",
    "as_sets": "interop",
    "balanced_sample": "algorithms.balanced_sample",
    "coloring": "algorithms.coloring",
    "defective_coloring": "algorithms.coloring",
    "distance_oracle": "algorithms.distance_oracle",
    "edge_coloring": "algorithms.edge_coloring",
    "hitting_set": "algorithms.hitting_set",
    "hypergraph_matching": "algorithms.hypergraph_matching",
    "load_oracle": "algorithms.distance_oracle",
    "max_cut": "algorithms.quadratic",
    "maximal_matching": "algorithms.matching",
    "mis": "algorithms.mis",
    "network_decomposition": "algorithms.network_decomposition",
    "orientation": "algorithms.orientation",
    "partial_hitting_set": "algorithms.partial_hitting_set",
    "read_graph": "io",
    "read_sets": "io",
    "round_quadratic": "algorithms.quadratic",
    "ruling_set": "algorithms.ruling_set",
    "spanner": "algorithms.spanner",
    "sparse_spanner": "algorithms.spanner",
    "verify": "verification",
    "weighted_matching": "algorithms.weighted_matching",
}

__all__ = ["BackendError", "InputError", "VerificationError"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
