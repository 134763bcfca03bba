"""Workers on the CUDA backend and partitions from cuDF, both simulated."""

import numpy as np
import pytest
from distributed import WorkerPlugin

import gpuderand as gd
from gpuderand.distributed.parts import read_partition
from tests.cuda.tools import require
from tests.distributed.tools import assert_same, frame_of, local_client, open_backend, table_of
from tests.support import graphs

require("numba-cuda", "CuPy", "g++")

from tests.cuda.rapids_stand_in import DataFrame  # noqa: E402
from tests.cuda.simulator import simulating  # noqa: E402


class CudaSetup(WorkerPlugin):
    """Like the plugins by which a worker of dask-cuda is known."""

    __module__ = "dask_cuda.plugins"


def backend_name(holdings):
    return holdings.backend.name


@pytest.fixture(scope="module")
def client():
    with local_client(1, processes=False) as client:  # the simulator runs one launch at a time
        yield client


def test_a_worker_on_a_gpu_gives_the_same_bytes(client):
    table = table_of(graphs.random_graph(40, 36).edges())
    calls = [(gd.mis, "rounding"), (gd.maximal_matching, "auto")]
    for algorithm, method in calls:
        expected = algorithm(table, method=method)
        with simulating():
            assert_same(algorithm(frame_of(table, [99]), method=method, backend="cuda"), expected)


@pytest.mark.parametrize(
    ("plugins", "choice", "expected"),
    [({}, "auto", "cpu"), ({"p": CudaSetup()}, "auto", "cuda"), ({"p": CudaSetup()}, "cpu", "cpu")],
)
def test_auto_takes_the_gpu_of_a_dask_cuda_worker(client, monkeypatch, plugins, choice, expected):
    (worker,) = client.cluster.workers.values()
    monkeypatch.setattr(worker, "plugins", worker.plugins | plugins)
    with simulating(), open_backend(client, choice) as backend:
        assert backend.session.ask_all(backend_name) == [expected]


def test_a_cudf_partition_is_read():
    sources, targets = read_partition(DataFrame({"a": [5, 6], "b": ["x", "x"]}), "part").ends
    assert np.array_equal(sources, [5, 6])
    assert (targets.values, targets.codes.tolist()) == (["x"], [0, 0])
