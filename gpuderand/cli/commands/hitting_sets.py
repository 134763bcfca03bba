"""``hitting-set``, ``partial-hitting-set`` and ``balanced-sample``."""

from gpuderand.cli import checks
from gpuderand.cli.spec import Command, Flag, LabelValues, Number, SetValues

COMMANDS = [
    Command(
        name="hitting-set",
        help="cheap elements that hit every set, and a lower bound on their cost",
        example="scp41.txt -o chosen.txt",
        reads="sets",
        options=[
            LabelValues(
                "costs",
                "an element and its cost a line (default: the input's own, else 1)",
                checked=True,
            )
        ],
        check=checks.hitting_set,
    ),
    Command(
        name="partial-hitting-set",
        help="elements that hit the sets as well as a random sample would",
        example="baskets.dat --p 0.05",
        reads="sets",
        options=[
            Number("p", "the sample's probability, between 0 and 1", required=True),
            SetValues("weights", "a set's weight a line (default: the input's own, else 1)"),
            Flag("ordered", "hit each set early, in the order of the labels"),
        ],
    ),
    Command(
        name="balanced-sample",
        help="a sample that hits most sets about as often as expected",
        example="groups.hgr --probabilities 0.1 -o sample.txt",
        reads="sets",
        options=[
            LabelValues(
                "probabilities",
                "one for all, or an element and its probability a line",
                required=True,
                or_number=True,
            ),
            SetValues("importance", "a set's importance a line (default: 1)"),
        ],
    ),
]
