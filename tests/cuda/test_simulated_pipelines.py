"""Every pipeline, through the CUDA backend's own host code, gives the CPU's bytes."""

import numpy as np
import pytest

from gpuderand.backends.cpu import CpuBackend
from gpuderand.backends.cuda import CudaBackend
from tests.pipelines import all_pipelines

PIPELINES = all_pipelines()


def assert_same_as_cpu(pipeline):
    cpu, cuda = CpuBackend(), CudaBackend()
    expected, found = pipeline(cpu), pipeline(cuda)
    assert len(expected) > 0
    for left, right in zip(expected, found, strict=True):
        np.testing.assert_array_equal(left, right, strict=True)
    assert cuda.launches > 0
    assert cuda.edge_visits == cpu.edge_visits


@pytest.mark.parametrize("name", PIPELINES)
def test_simulated_gpu_gives_the_cpu_bytes(gpu, name):
    assert_same_as_cpu(PIPELINES[name])


@pytest.mark.gpu
@pytest.mark.parametrize("name", PIPELINES)
@pytest.mark.parametrize("piece_size", [5, CudaBackend.piece_size])
def test_real_gpu_gives_the_cpu_bytes(monkeypatch, name, piece_size):
    monkeypatch.setattr(CudaBackend, "piece_size", piece_size)
    assert_same_as_cpu(PIPELINES[name])
