"""No answer depends on the order of a launch's items, or on where long rows are cut."""

import numpy as np
import pytest

from gpuderand.backends.cpu import CpuBackend
from tests.pipelines import all_pipelines
from tests.support.interpreter import InterpreterBackend

PIPELINES = all_pipelines()


@pytest.mark.parametrize("name", PIPELINES)
def test_shuffled_checked_run_gives_the_compiled_bytes(name):
    compiled, interpreted = CpuBackend(), InterpreterBackend()
    expected, found = PIPELINES[name](compiled), PIPELINES[name](interpreted)
    assert len(expected) > 0
    for left, right in zip(expected, found, strict=True):
        np.testing.assert_array_equal(left, right, strict=True)
    assert compiled.edge_visits == interpreted.edge_visits
