"""When it is safe to enter numba's thread pool."""

import os
import threading

import numba

# The workqueue layer aborts if two threads enter it, so a second caller works on its own thread.
pool = threading.Lock()
_pool_survives = True


def usable_threads() -> int:
    """The threads that a launch from this thread may use."""
    return int(numba.get_num_threads()) if _pool_survives else 1


def _after_fork() -> None:
    global _pool_survives
    try:
        layer = numba.threading_layer()
    except ValueError:  # the parent never started one
        return
    # GNU OpenMP kills a forked child that enters the pool which its parent started.
    _pool_survives = _pool_survives and layer != "omp"


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
