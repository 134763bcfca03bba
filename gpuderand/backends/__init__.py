"""Devices: their arrays, launches and primitives."""

from gpuderand.backends.base import Backend, Items, Launch, count_of
from gpuderand.backends.rows import Array, Rows

__all__ = ["Array", "Backend", "Items", "Launch", "Rows", "count_of"]
