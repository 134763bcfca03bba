"""``mis``."""

from gpuderand.cli import checks
from gpuderand.cli.spec import (
    COMPLEMENT,
    SEED,
    Choice,
    Command,
    Integer,
    LabelFile,
    LabelValues,
    set_or_complement,
)

COMMANDS = [
    Command(
        name="mis",
        help="a maximal independent set",
        example="related.csv --priority quality.csv --complement -o drop.txt",
        options=[
            Choice(
                "method",
                "auto (the default) and rounding are deterministic; the others follow --seed",
                ("auto", "rounding", "luby", "ghaffari-haeupler"),
            ),
            LabelValues("priority", "a vertex and a number a line; higher ones are chosen first"),
            LabelFile("required", "vertices that must be in the set, one a line", checked=True),
            Integer("distance", "keep members more than N hops apart (default: 1)", checked=True),
            SEED,
            COMPLEMENT,
        ],
        answer=set_or_complement,
        check=checks.independent_set,
        on_dask=True,
    )
]
