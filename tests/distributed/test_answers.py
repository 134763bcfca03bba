"""Worker processes give the bytes of one machine."""

import numpy as np
import pytest

import gpuderand as gd
from tests.distributed.tools import (
    assert_same,
    assert_workers_are_empty,
    frame_of,
    local_client,
    table_of,
)
from tests.support import graphs

ROUNDING = [
    (gd.mis, "rounding"),
    (gd.maximal_matching, "rounding"),
    (gd.ruling_set, "linear"),
    (gd.ruling_set, "sublinear"),
]


def untidy_edges(rng):
    """A dense core and a hub, with loops, and repeats in both directions, in no order."""
    core = graphs.hubs(300, 50).edges()
    pairs = np.concatenate([core, graphs.star(900).edges() + 7, core[::3, ::-1], [[2000, 2000]]])
    return rng.permutation(pairs)


# One test for each cluster, since starting it is most of the cost.
@pytest.mark.parametrize("workers", [1, 2, 3])
def test_any_partitioning_gives_the_bytes_of_one_machine(workers):
    rng = np.random.default_rng(workers)
    numbers = table_of(untidy_edges(rng))
    # A row this long is cut into pieces.
    star = table_of(np.concatenate([graphs.star(40_000).edges(), numbers]))
    texts = numbers.map(lambda label: f"é{label}")

    def cut_anywhere(table):
        cuts = rng.integers(0, len(table), 3).tolist()
        return frame_of(table, sorted([0, *cuts, cuts[0], len(table)]))  # three are empty

    with local_client(workers) as client:
        for (algorithm, method), table in zip(ROUNDING, [texts, numbers] * 2, strict=True):
            found = algorithm(cut_anywhere(table), method=method)
            assert_same(found, algorithm(table, method=method))
            assert sum(entry.details.get("halving_steps", 0) for entry in found.stats.history) > 1
            gd.verify(table, found)
        for algorithm in (gd.mis, gd.maximal_matching):
            assert_same(algorithm(cut_anywhere(star)), algorithm(star))
            assert_same(algorithm(frame_of(texts)), algorithm(texts))
        assert_workers_are_empty(client)
