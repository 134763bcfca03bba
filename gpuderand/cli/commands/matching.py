"""``maximal-matching``."""

from gpuderand.cli import checks
from gpuderand.cli.spec import Choice, Command

COMMANDS = [
    Command(
        name="maximal-matching",
        help="disjoint edges to which none can be added",
        example="graph.mtx -o pairs.csv",
        options=[Choice("method", "default: auto", ("auto", "rounding"))],
        check=checks.maximal_matching,
        on_dask=True,
    )
]
