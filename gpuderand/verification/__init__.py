"""Checks of results against their definitions, in NumPy and SciPy, with no kernel of ours."""

from importlib import import_module
from typing import Any

from gpuderand.errors import InputError
from gpuderand.results.base import Result


def verify(data: Any, result: Result) -> None:
    """Check that ``result`` is a right answer for the input ``data``.

    Raises
    ------
    VerificationError
        If it is not. The exception's ``witness`` is the vertex, edge or set at fault.
    """
    if not isinstance(result, Result):
        raise InputError(f"verify needs the result of an algorithm, not {type(result).__name__}")
    module, _, function = result.verifier.partition(".")
    getattr(import_module(f"{__name__}.{module}"), function)(data, result)
