"""Set systems for tests."""

import numpy as np
from hypothesis import strategies as st
from scipy.sparse import coo_array

import gpuderand as gd

REAL_FILES = [
    "data.243",
    "exact_001.hgr",
    "heuristic_001.hgr.tar.xz",
    "heuristic_002.hgr.tar.xz",
    "ibm01.weight.hgr",
    "rail507.txt",
    "retail.dat",
    "scp41.txt",
    "scpcyc10.txt",
]

# Zero, small whole numbers, and 30 orders of magnitude.
AMOUNTS = st.one_of(
    st.integers(0, 9).map(float),
    st.floats(-15, 15).map(lambda exponent: 10.0**exponent),
)


def random_sets(count, universe, sizes, seed=0):
    """Sets of so many draws each, with repeats merged."""
    owners = np.repeat(np.arange(count), sizes)
    members = np.random.default_rng(seed).integers(0, universe, len(owners))
    return gd.as_sets(coo_array((np.ones(len(owners)), (owners, members)), (count, universe)))


def listed_sets(least_size=0):
    members = st.lists(st.integers(0, 39), min_size=least_size, max_size=25)
    return st.lists(members, max_size=30)


def amounts(draws, count, strategy=AMOUNTS):
    return np.array(draws.draw(st.lists(strategy, min_size=count, max_size=count)), float)
