"""Shortest paths in place of direct legs, for bounds that need the triangle inequality."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from paratransit.kernels.jit import lean_kernel

Floats = NDArray[np.float64]


def take_shortcuts(
    table: Floats, stopped: Callable[[], bool] | None = None, vias: int | None = None
) -> None:
    """Floyd and Warshall's, in place, by way of the first `vias` nodes or of all.

    If `stopped` turns true first, the table is unfinished, and no bound may rest on it.
    """
    np.fill_diagonal(table, 0.0)
    for via in range(len(table) if vias is None else vias):
        if stopped is not None and stopped():
            return
        _by_way_of(table, via)


def compile_shortcuts() -> None:
    take_shortcuts(np.zeros((1, 1)))


@lean_kernel
def _by_way_of(table: Floats, via: int) -> None:
    onward = table[via]
    for origin in range(len(table)):
        row, there = table[origin], table[origin, via]
        for k in range(len(row)):
            row[k] = min(row[k], there + onward[k])
