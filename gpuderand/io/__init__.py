"""Files. The readers load on first use, so that the command's help does not wait for numba."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gpuderand.io.reading import read_any, read_graph, read_sets

__all__ = ["read_any", "read_graph", "read_sets"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gpuderand.io import reading

    return getattr(reading, name)
