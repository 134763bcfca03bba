"""Devices: their arrays, launches and primitives."""

from gpuderand.backends.base import Backend, Items, count_of
from gpuderand.backends.rows import Array, Rows

__all__ = ["Array", "Backend", "Items", "Rows", "count_of"]
