"""Ruling sets and the randomized independent sets, beside the default ``mis``.

Run ``python -m bench.ruling_sets [GRAPH ...]``.
"""

import sys
from collections.abc import Sequence
from typing import Any

import gpuderand as gd
from bench.harness import Timing, machine, ours, race, suite, table

RANDOMIZED = ("luby", "ghaffari-haeupler")


def ruling_rows(name: str, graph: gd.Graph, timings: dict[str, Timing]) -> list[list[Any]]:
    rows = []
    for method in ("linear", "sublinear"):
        timing, baseline = timings[method], timings["auto"]
        history = timing.answer.stats.history
        solved = [entry.details for entry in history if "gathered_edges" in entry.details]
        rows.append(
            [
                name,
                graph.adjacency.longest,
                method,
                1000 * timing.seconds,
                timing.seconds / baseline.seconds,
                len(history),
                max(details["gathered_edges"] for details in solved) / graph.num_vertices,
                max(details["gathered_max_degree"] for details in solved),
                len(timing.answer.vertices) / len(baseline.answer.vertices),
            ]
        )
    return rows


def randomized_row(name: str, timings: dict[str, Timing]) -> list[Any]:
    row: list[Any] = [name]
    for method in ("auto", *RANDOMIZED):
        result = timings[method].answer
        row += [1000 * timings[method].seconds, result.stats.rounds, len(result.vertices)]
    return row


def main(names: Sequence[str]) -> None:
    ruling, randomized = [], []
    for name, graph in suite(names):
        contenders = {"auto": ours(gd.mis, graph)}
        contenders |= {method: ours(gd.mis, graph, method=method, seed=1) for method in RANDOMIZED}
        for method in ("linear", "sublinear"):
            contenders[method] = ours(gd.ruling_set, graph, method=method)
        timings = race(contenders, repeats=3)
        ruling += ruling_rows(name, graph, timings)
        randomized.append(randomized_row(name, timings))
    print(machine(), end="\n\n")
    header = ["Graph", "Δ", "Method", "ms", "Time / `mis`", "Rounds", "Gathered edges / n"]
    print(table([*header, "Gathered degree", "Size / `mis`"], ruling), end="\n\n")
    columns = [(f"`{method}` ms", "Rounds", "Size") for method in ("auto", *RANDOMIZED)]
    print(table(["Graph", *(title for titles in columns for title in titles)], randomized))


if __name__ == "__main__":
    main(sys.argv[1:])
