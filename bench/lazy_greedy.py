"""The sequential baseline for hitting sets: lazy greedy, then spare elements dropped."""

from typing import Any

import numba
import numpy as np


def lazy_greedy(by_set: Any, costs: Any) -> Any:
    """The mask of a minimal hitting set, from a sets × elements CSR matrix."""
    by_element = by_set.tocsc()
    return _solve(by_element.indptr, by_element.indices, by_set.shape[0], costs)


@numba.njit(cache=True, inline="always")
def _sift_down(prices: Any, heap: Any, size: int, position: int) -> None:
    """The heap's top has the lowest price, then the lowest number."""
    price, element = prices[position], heap[position]
    while 2 * position + 1 < size:
        child = 2 * position + 1
        if child + 1 < size:
            child += (prices[child + 1], heap[child + 1]) < (prices[child], heap[child])
        if (price, element) < (prices[child], heap[child]):
            break
        prices[position], heap[position] = prices[child], heap[child]
        position = child
    prices[position], heap[position] = price, element


@numba.njit(cache=True)
def _solve(starts: Any, sets: Any, set_count: int, costs: Any) -> Any:
    degrees = starts[1:] - starts[:-1]
    heap = np.flatnonzero(degrees).astype(np.int32)
    prices, size = costs[heap] / degrees[heap], len(heap)
    for position in range(size // 2 - 1, -1, -1):
        _sift_down(prices, heap, size, position)
    hits, unhit = np.zeros(set_count, np.int32), set_count
    taken, count = np.empty(size, np.int32), 0
    while unhit:
        element, gain = heap[0], 0
        for entry in range(starts[element], starts[element + 1]):
            gain += hits[sets[entry]] == 0
        if gain and costs[element] / gain > prices[0]:
            prices[0] = costs[element] / gain
        else:
            if gain:
                for entry in range(starts[element], starts[element + 1]):
                    hits[sets[entry]] += 1
                taken[count], count, unhit = element, count + 1, unhit - gain
            size -= 1
            prices[0], heap[0] = prices[size], heap[size]
        _sift_down(prices, heap, size, 0)

    chosen, latest_first = np.zeros(len(costs), np.bool_), taken[:count][::-1]
    for element in latest_first[np.argsort(-costs[latest_first], kind="mergesort")]:
        for entry in range(starts[element], starts[element + 1]):
            if hits[sets[entry]] == 1:
                chosen[element] = True
                break
        if not chosen[element]:
            for entry in range(starts[element], starts[element + 1]):
                hits[sets[entry]] -= 1
    return chosen
