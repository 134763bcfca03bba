"""The cheap first try at an independent set: local minima of a fixed order, pass after pass."""

from gpuderand.algorithms.guard import Guard
from gpuderand.algorithms.luby_round import Progress
from gpuderand.algorithms.run import Run
from gpuderand.backends import Items, Rows
from gpuderand_kernels import independent as steps


def priority_passes(run: Run, graph: Rows, guarded: bool = True) -> Progress:
    """Run passes until no vertex is left or, if ``guarded``, until they stall."""
    backend, xp = run.backend, run.backend.xp
    keys = xp.empty(graph.count, "int16")
    joined, removed = xp.zeros(graph.count, "int8"), xp.zeros(graph.count, "int8")
    backend.run(steps.set_key, graph.count, offsets=graph.offsets, keys=keys)
    admit = backend.bind_rows(
        steps.admit_minima, graph, keys=keys, limit=steps.GONE, joined=joined, removed=removed
    )
    undecided: Items = graph.count
    volume, guard = graph.entries, Guard(graph.entries)
    while True:
        admit(undecided)
        undecided, total = backend.select_and_total(
            steps.retire_key, undecided, offsets=graph.offsets, removed=removed, keys=keys
        )
        before, volume = volume, total - len(undecided)
        run.record("priority", before, before - volume)
        if not len(undecided) or (guarded and guard.stalls_at(volume)):
            return Progress(joined, undecided, volume)
