"""Maximal independent set in O(log m) rounds (GG Theorem 1.1)."""

from collections.abc import Callable
from itertools import cycle
from typing import Any

from gpuderand.algorithms.luby_round import Progress, luby_round
from gpuderand.algorithms.priority_passes import priority_passes
from gpuderand.algorithms.run import Run, solve
from gpuderand.backends import Array, Backend, Rows
from gpuderand.interop import as_graph
from gpuderand.options import check_choice
from gpuderand.results.independent_set import IndependentSet

Phase = Callable[[Run, Rows], Progress]

PHASES: dict[str, tuple[Phase, ...]] = {
    "auto": (priority_passes, luby_round),
    "rounding": (luby_round,),
}


def independent_flags(run: Run, graph: Rows, method: str = "auto") -> Array:
    """int8 flags of a maximal independent set of ``graph``, whose rows must be sorted."""
    phases, whole = cycle(PHASES[method]), graph.entries
    progress = next(phases)(run, graph)
    members, originals = progress.joined, progress.undecided
    while len(originals):
        run.advance(whole - progress.volume, whole)
        graph = run.backend.induced(graph, progress.undecided)
        progress = next(phases)(run, graph)
        members[originals] = progress.joined
        originals = originals[progress.undecided]
    return members


def mis(
    graph: Any, *, method: str = "auto", backend: str | Backend = "auto", progress: bool = False
) -> IndependentSet:
    """Find a maximal independent set."""
    check_choice("method", method, PHASES)
    graph = as_graph(graph)

    def job(run: Run) -> IndependentSet:
        mask = run.export(independent_flags(run, run.rows, method).view("bool"))
        return IndependentSet(graph=graph, mask=mask, stats=run.stats())

    return solve("mis", graph.adjacency, backend, progress, job)
