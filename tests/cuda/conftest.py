import pytest

from tests.cuda.tools import require


@pytest.fixture
def gpu():
    """A simulated GPU, which ``backend="cuda"`` reaches while the test runs."""
    require("numba-cuda", "CuPy", "g++")
    from tests.cuda.simulator import simulating

    with simulating() as simulated:
        yield simulated
