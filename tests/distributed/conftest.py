from importlib.util import find_spec

import pytest

collect_ignore_glob = [] if find_spec("distributed") else ["test_*.py"]


@pytest.fixture(scope="module")
def threaded_client():
    """Three workers inside this process, which start at once and see what a test patches."""
    from tests.distributed.tools import local_client

    with local_client(3, processes=False) as client:
        yield client
