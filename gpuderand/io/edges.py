"""What a reader of graphs hands to the builder, once it is done with the text."""

from dataclasses import dataclass

from gpuderand.backends import Array
from gpuderand.errors import InputError
from gpuderand.graph import Graph, build_graph
from gpuderand.labels import Labels


@dataclass(frozen=True)
class Edges:
    naming: Labels
    ends: list[Array]  # two int32 columns of vertex numbers, known to be in range
    weights: Array | None = None

    def to_graph(self, keep_zeros: bool, duplicates: str) -> Graph:
        """Outside a matrix, an edge of weight 0 is an edge, whatever ``keep_zeros`` says."""
        return build_graph(self.naming, self.ends, self.weights, duplicates)


def check_total(found: int, declared: int, things: str) -> None:
    """Refuse a file that holds fewer or more than its header says."""
    if found != declared:
        hint = "; it may have been cut short" if found < declared else ""
        raise InputError(
            f"the header declares {declared:,} {things}, but the file has {found:,}{hint}"
        )
