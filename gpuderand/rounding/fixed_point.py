"""Scaling floats to integers, on which every decision rests."""

from math import frexp, ldexp

from gpuderand.backends import Array


def times_power_of_two(values: Array, exponent: int) -> Array:
    """``values * 2 ** exponent``, even where that factor alone would not fit a float."""
    half = exponent // 2
    return values * ldexp(1.0, half) * ldexp(1.0, exponent - half)


def fixed_point_exponent(*arrays: Array, bits: int = 60) -> int:
    """The power of two that scales these finite floats so that no sum passes ``2 ** bits``.

    It rests on the largest magnitude, which every device finds exactly, not on a float sum.
    """
    largest = max((float(abs(array).max()) for array in arrays if len(array)), default=0.0)
    return bits - frexp(largest)[1] - sum(map(len, arrays)).bit_length()
