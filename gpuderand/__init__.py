"""Deterministic parallel graph algorithms for NVIDIA GPUs and multicore CPUs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gpuderand.errors import BackendError, InputError, VerificationError

if TYPE_CHECKING:
    from gpuderand.algorithms.mis import mis as mis
    from gpuderand.graph import Graph as Graph
    from gpuderand.interop import as_graph as as_graph
    from gpuderand.verification import verify as verify

__version__ = "0.1.0"

# Names load on first use, so that the command's help does not wait for numba.
_HOMES = {
    "Graph": "graph",
    "as_graph": "interop",
    "mis": "algorithms.mis",
    "verify": "verification",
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
