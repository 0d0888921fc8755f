"""Sorting by several keys without allocating."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import Records
from paratransit.kernels.jit import inline, inner

KEY = np.dtype([(name, np.float64) for name in ("first", "second", "third", "fourth")])
_GAPS = (701, 301, 132, 57, 23, 10, 4, 1)


class Sorter(NamedTuple):
    keys: Records
    order: NDArray[np.uint32]


def new_sorter(size: int) -> Sorter:
    return Sorter(np.zeros(size + 1, dtype=KEY), np.zeros(size + 1, dtype=np.uint32))


@inline
def rounded(value: float) -> float:
    """Numbers that differ only by rounding become equal."""
    return np.floor(value * 1e6 + 0.5)


@inner
def sort(sorter: Sorter, count: int) -> None:
    """Shell sort. `order` gets the first `count` items, by rising key."""
    keys, order = sorter
    for k in range(count):
        order[k] = k
    for gap in _GAPS:
        for k in range(gap, count):
            item, at = order[np.uint32(k)], k
            while at >= gap and _before(keys[item], keys[order[np.uint32(at - gap)]]):
                order[np.uint32(at)] = order[np.uint32(at - gap)]
                at -= gap
            order[np.uint32(at)] = item


@inline
def _before(one: Any, other: Any) -> bool:
    if one.first != other.first:
        return one.first < other.first
    if one.second != other.second:
        return one.second < other.second
    if one.third != other.third:
        return one.third < other.third
    return one.fourth < other.fourth
