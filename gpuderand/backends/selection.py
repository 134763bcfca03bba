"""Which backend a call runs on. Choosing the CPU never imports CuPy or numba-cuda."""

import warnings
from collections.abc import Callable
from contextlib import nullcontext, suppress
from inspect import currentframe
from itertools import takewhile
from traceback import walk_stack
from typing import TypeVar

from gpuderand.backends import cuda_device
from gpuderand.backends.base import Backend
from gpuderand.backends.cpu import CpuBackend
from gpuderand.backends.cuda import CudaBackend
from gpuderand.backends.rows import Array
from gpuderand.errors import BackendError, InputError

T = TypeVar("T")

NAMES = ("auto", "cpu", "cuda")

# Smaller host input stays on the CPU, where it need not wait for CuPy and the GPU to start.
GPU_ENTRIES = 1 << 24


def is_on_device(array: object) -> bool:
    """Whether ``array`` lives in GPU memory."""
    return hasattr(array, "__cuda_array_interface__")


def home_backend(array: Array) -> Backend:
    """A backend for the memory in which ``array`` lives."""
    if not is_on_device(array):
        return CpuBackend()
    gpu = cuda_device.current_gpu()
    if isinstance(array, gpu.xp.ndarray) and array.device.id != gpu.number:
        raise BackendError(
            f"the input is on GPU {array.device.id}, but GPU {gpu.number} is current; "
            f"make this call inside 'with cupy.cuda.Device({array.device.id}):'"
        )
    return CudaBackend()


def run_on(choice: str | Backend, sample: Array, size: int, job: Callable[[Backend], T]) -> T:
    """Run ``job`` on the chosen backend, for an input of ``size`` entries that holds ``sample``.

    If ``auto`` chose a GPU and that fails, it warns and runs ``job`` again on the CPU.
    """
    if isinstance(choice, Backend):
        return job(choice)
    if choice not in NAMES:
        raise InputError(f"backend must be one of {', '.join(NAMES)}, not {choice!r}")
    on_device = is_on_device(sample)
    with sample.device if on_device else nullcontext():
        if choice == "cuda" or (choice == "auto" and (on_device or _is_worth_a_gpu(size))):
            try:
                with cuda_device.explaining_failures():
                    return job(CudaBackend())
            except BackendError as error:
                if choice == "cuda":
                    raise
                _warn_caller(f"using the CPU, because {error}")
            _release_gpu_memory()  # only now has the traceback let go of the failed job's arrays
        with cuda_device.explaining_failures():  # device input still gets device results
            return job(CpuBackend())


def _is_worth_a_gpu(size: int) -> bool:
    """A machine without a driver or without CuPy has no GPU to warn about."""
    return size >= GPU_ENTRIES and cuda_device.has_driver() and cuda_device.has_cupy()


def _warn_caller(message: str) -> None:
    """Point the warning at the user's line, however deep this call is."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    own = takewhile(lambda module: module.partition(".")[0] == "gpuderand", modules)
    warnings.warn(message, RuntimeWarning, stacklevel=1 + len(list(own)))


def _release_gpu_memory() -> None:
    with suppress(BackendError), cuda_device.explaining_failures():
        cuda_device.current_gpu().xp.get_default_memory_pool().free_all_blocks()
