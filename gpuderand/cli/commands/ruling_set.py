"""``ruling-set``."""

from gpuderand.cli import checks
from gpuderand.cli.spec import COMPLEMENT, Choice, Command, set_or_complement

COMMANDS = [
    Command(
        name="ruling-set",
        help="an independent set within two hops of every vertex",
        example="graph.mtx --method sublinear -o centres.txt",
        options=[Choice("method", "default: linear", ("linear", "sublinear")), COMPLEMENT],
        answer=set_or_complement,
        check=checks.ruling_set,
        on_dask=True,
    )
]
