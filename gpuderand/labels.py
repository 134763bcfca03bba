"""The user's names for vertices or elements, and their numbers 0..n-1 in sorted order."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from gpuderand.backends import Array
from gpuderand.backends.selection import home_backend, is_on_device
from gpuderand.errors import InputError


def to_host(array: Array) -> Array:
    return array.get() if is_on_device(array) else np.asarray(array)


class Labels:
    """Sorted distinct labels: a run of integers from ``first``, or the array ``values``."""

    def __init__(self, count: int, *, first: int = 0, values: Array | None = None) -> None:
        self.count = count
        self._first = first
        self._values = values

    def take(self, numbers: Array) -> Array:
        """The labels of these numbers, in the same shape."""
        if self._values is None:
            return numbers.astype("int64") + self._first
        return self._values[numbers if is_on_device(self._values) else to_host(numbers)]

    def name(self, number: int) -> Any:
        """One label as a plain Python value, for a message or a witness."""
        if self._values is None:
            return int(number) + self._first
        return to_host(self._values[int(number) : int(number) + 1]).tolist()[0]

    def find(self, labels: Any, what: str) -> Array:
        """The numbers of ``labels``, as host int32. ``what`` names them if one is unknown."""
        wanted = labels.tolist() if hasattr(labels, "tolist") else list(labels)
        known = to_host(self.take(np.arange(self.count))).tolist()
        numbers = dict(zip(known, range(self.count), strict=True))
        try:
            return np.array([numbers[label] for label in wanted], np.int32)
        except KeyError as missing:
            raise InputError(f"{what}: the input has no label {missing}") from None

    def align(self, values: Any, what: str) -> Array:
        """One number for each label, from an aligned array or a mapping from label to number."""
        if isinstance(values, Mapping):
            aligned = np.full(self.count, np.nan)
            aligned[self.find(values.keys(), what)] = list(values.values())
            values = aligned
        array = values if is_on_device(values) else np.asarray(values)
        if array.shape != (self.count,):
            raise InputError(f"{what} needs {self.count} values, but has shape {array.shape}")
        return array


def number_labels(*columns: Array) -> tuple[Labels, list[Array]]:
    """The distinct labels in all ``columns``, and each column as int32 numbers."""
    xp = home_backend(columns[0]).xp
    values, numbers = xp.unique(xp.concatenate(columns), return_inverse=True)
    numbers, bounds = numbers.astype("int32"), np.cumsum([0, *map(len, columns)]).tolist()
    parts = [numbers[start:stop] for start, stop in pairwise(bounds)]
    return Labels(len(values), values=values), parts
