"""Clusters on this machine, and ways to look inside their workers."""

import gc
import logging
import threading
import time
from contextlib import closing, contextmanager
from itertools import pairwise

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

from gpuderand.backends import Rows
from gpuderand.distributed import service
from gpuderand.distributed.backend import DaskBackend
from gpuderand.distributed.cluster import Cluster
from gpuderand.distributed.parts import Part
from gpuderand.distributed.session import Session
from gpuderand.distributed.shuffle import Shuffle, shuffled_rows

NO_GATHERING = {"gpuderand.gather-limit": 0}


@contextmanager
def local_client(workers, processes=True):
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
    with cluster, Client(cluster) as client, dask.config.set(NO_GATHERING):
        yield client


def table_of(pairs):
    return pd.DataFrame(pairs, columns=["source", "target"])


def frame_of(table, cuts=()):
    """``table`` as a Dask data frame whose partitions end at these rows."""
    bounds = [0, *cuts, len(table)]
    pieces = [table.iloc[start:stop] for start, stop in pairwise(bounds)]
    return dd.from_delayed(list(map(dask.delayed, pieces)), meta=table.iloc[:0])


def answer_of(result):
    return result.mate if hasattr(result, "mate") else result.mask


def assert_same(found, expected):
    assert found.stats.backend == "dask"
    np.testing.assert_array_equal(answer_of(found), answer_of(expected), strict=True)
    np.testing.assert_array_equal(found.graph.labels, expected.graph.labels, strict=True)
    assert found.graph.cleaning == expected.graph.cleaning
    assert found.stats.history == expected.stats.history
    assert found.stats.edge_visits == expected.stats.edge_visits


def eventually(question, expected, seconds=20):
    deadline = time.monotonic() + seconds
    while (answer := question()) != expected and time.monotonic() < deadline:
        time.sleep(0.05)
    assert answer == expected


def _leftovers(dask_worker):
    kinds = Rows, Shuffle, Part
    found = [type(thing).__name__ for thing in gc.get_objects() if type(thing) in kinds]
    found += [thread.name for thread in threading.enumerate() if "gpuderand" in thread.name]
    return [*found, *service.SESSIONS, *dask_worker.data]


def assert_workers_are_empty(client):
    """For workers in processes of their own. Dask itself drops a result a moment later."""
    eventually(lambda: [thing for held in client.run(_leftovers).values() for thing in held], [])


@contextmanager
def open_backend(client, choice="cpu"):
    with closing(Session(Cluster(client))) as session:
        session.open(choice)
        yield DaskBackend(session, gather_limit=0)


def sharded(backend, rows, width):
    """Host ``rows``, whose columns are sorted and below ``width``, on the workers."""
    session = backend.session
    key, owners = session.new_key(session), np.arange(rows.count).repeat(rows.lengths())
    pairs = np.stack([owners, rows.columns]).astype(np.int32)
    shares = np.array_split(pairs, len(session.shards), axis=1)
    session.ask(_deposit, {s: (key, rows.count, width, share) for s, share in enumerate(shares)})
    return shuffled_rows(session, key, rows.count, distinct=False)


def _deposit(holdings, key, count, width, pairs):
    holdings.store[key] = Shuffle(count, width, [tuple(pairs)])
    holdings.store[key].count_pairs()


def stored_keys(holdings):
    return set(holdings.store)
