"""The ``generate`` command."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any, BinaryIO, NamedTuple

from gpuderand.cli import console, destinations, inputs, report
from gpuderand.cli.spec import Integer, Option


class Kind(NamedTuple):
    name: str
    function: str  # in ``gpuderand.generators``
    help: str
    example: str
    options: Sequence[Option]


_SEED = Integer("seed", "a seed gives the same graph on every machine (default: 0)")

KINDS = [
    Kind(
        "rmat",
        "rmat",
        "skewed degrees, as in the Graph 500 benchmark",
        "--scale 16 -o graph.mtx",
        [
            Integer("scale", "make 2^N vertices", required=True),
            Integer("degree", "the average degree before repeats merge (default: 32)"),
            _SEED,
        ],
    ),
    Kind(
        "random",
        "random_graph",
        "edges drawn uniformly",
        "--vertices 100000 --degree 8 -o graph.mtx",
        [
            Integer("vertices", "the number of vertices", required=True),
            Integer("degree", "the average degree before repeats merge (default: 16)"),
            _SEED,
        ],
    ),
    Kind(
        "grid",
        "grid",
        "a two-dimensional grid",
        "--rows 300 -o grid.mtx",
        [
            Integer("rows", "the number of rows", required=True),
            Integer("columns", "the number of columns (default: as many as rows)"),
        ],
    ),
]

# Both formats count from 1.
_HEADERS = {
    ".mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}\n",
    ".gr": "p tw {n} {m}\n",
}


def run(kind: Kind, options: Namespace) -> None:
    path, suffix = options.output, destinations.suffix_of(options.output)
    destinations.check_table_suffix(path, also=[*_HEADERS, ".npz"])
    destinations.check_writable([path], [])
    with console.busy("generating"):
        from gpuderand import generators

        graph = getattr(generators, kind.function)(**inputs.load_values(kind.options, options))
    if suffix in _HEADERS or suffix == ".npz":
        with console.busy("writing"), destinations.replacing(path) as file:
            _write_whole(file, graph, suffix)
    else:
        _write_edges(graph, path)
    console.say(f"{kind.name}: {report.describe_input(graph)}")


def _write_whole(file: BinaryIO, graph: Any, suffix: str) -> None:
    from gpuderand.cli.tables import write_rows

    if suffix == ".npz":
        from scipy.sparse import save_npz

        save_npz(file, graph.to_scipy().astype("int8"), compressed=False)
        return
    ends = graph.edge_ends()
    ends += 1
    file.write(_HEADERS[suffix].format(n=graph.num_vertices, m=graph.num_edges).encode())
    write_rows(file, [ends[:, 1], ends[:, 0]], " ")  # a symmetric matrix lists its lower half


def _write_edges(graph: Any, path: str | None) -> None:
    from gpuderand.cli.tables import write_table

    edges = graph.edges()
    write_table({"source": edges[:, 0], "target": edges[:, 1]}, path, "generate")
    if isolated := int((graph.adjacency.lengths() == 0).sum()):
        lost = report.counted(isolated, "isolated vertex", "isolated vertices")
        console.notice(f"an edge list leaves out {lost}; a .mtx, .gr or .npz file keeps them")
