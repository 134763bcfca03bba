"""``coloring`` and ``defective-coloring``."""

from gpuderand.cli import checks
from gpuderand.cli.spec import Choice, Command, Number

COMMANDS = [
    Command(
        name="coloring",
        help="vertex colours that differ along every edge",
        example="graph.mtx -o colors.csv",
        options=[
            Choice(
                "method",
                "for largest degree D: at most D + 1 colours (greedy, the default), or O(D^2)",
                ("greedy", "linial"),
            )
        ],
        check=checks.coloring,
    ),
    Command(
        name="defective-coloring",
        help="few vertex colours, with little weight inside any of them",
        example="graph.mtx --epsilon 0.1",
        options=[
            Number("epsilon", "the share of weight that may join equal colours", required=True)
        ],
    ),
]
