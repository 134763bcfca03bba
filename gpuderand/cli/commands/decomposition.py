"""``network-decomposition``."""

from gpuderand.cli.spec import Command

COMMANDS = [
    Command(
        name="network-decomposition",
        help="connected clusters of small radius, in few colours",
        example="roads.gr -o clusters.csv",
    )
]
