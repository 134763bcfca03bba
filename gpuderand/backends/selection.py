"""Which backend a call runs on."""

from collections.abc import Callable
from typing import TypeVar

from gpuderand.backends.base import Backend
from gpuderand.backends.cpu import CpuBackend
from gpuderand.backends.rows import Array
from gpuderand.errors import BackendError, InputError

T = TypeVar("T")

NAMES = ("auto", "cpu", "cuda")


def is_on_device(array: object) -> bool:
    """Whether ``array`` lives in GPU memory."""
    return hasattr(array, "__cuda_array_interface__")


def home_backend(array: Array) -> Backend:
    """A backend for the memory in which ``array`` lives."""
    return CpuBackend()


def run_on(choice: str | Backend, sample: Array, size: int, job: Callable[[Backend], T]) -> T:
    """Run ``job`` on the chosen backend, for an input of ``size`` entries that holds ``sample``."""
    if isinstance(choice, Backend):
        return job(choice)
    if choice not in NAMES:
        raise InputError(f"backend must be one of {', '.join(NAMES)}, not {choice!r}")
    if choice == "cuda":
        raise BackendError("this installation has no CUDA backend; use backend='cpu'")
    return job(CpuBackend())
