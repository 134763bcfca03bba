"""Checks of scalar options, with messages that name the option."""

import numbers
from collections.abc import Collection

from gpuderand.errors import InputError


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_integer(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def check_fraction(name: str, value: object) -> float:
    """``value`` as a float strictly between 0 and 1."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {value!r}")
    return float(value)


def check_seed(seed: object) -> int:
    """``seed`` as a 63-bit integer. None gives 0, so that every call can be repeated."""
    value = 0 if seed is None else check_integer("seed", seed, 0)
    if value >> 63:
        raise InputError(f"seed must be below 2**63, not {value}")
    return value
