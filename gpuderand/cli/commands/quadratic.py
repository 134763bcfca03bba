"""``round-quadratic`` and ``max-cut``."""

from gpuderand.cli.spec import COMPLEMENT, Command, LabelValues, Number, set_or_complement

COMMANDS = [
    Command(
        name="round-quadratic",
        help="vertices of high utility, less the weight of the edges among them",
        example="costs.csv --utilities utilities.csv --epsilon 0.05",
        options=[
            LabelValues("utilities", "a vertex and its utility a line", required=True),
            Number("epsilon", "the share of the total weight that may be lost", required=True),
            COMPLEMENT,
        ],
        answer=set_or_complement,
    ),
    Command(
        name="max-cut",
        help="one side of a cut with at least 1/2 - epsilon of the weight",
        example="graph.mtx -o side.txt",
        options=[Number("epsilon", "default: 0.01"), COMPLEMENT],
        answer=set_or_complement,
    ),
]
