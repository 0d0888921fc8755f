"""Shortest paths in place of direct legs, for bounds that need the triangle inequality."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from paratransit.kernels.jit import lean_kernel

Floats = NDArray[np.float64]


def take_shortcuts(
    table: Floats, stopped: Callable[[], bool] | None = None, stay: Floats | None = None
) -> None:
    """Replace each leg by the shortest path between its ends, in place (Floyd–Warshall).

    Args:
        table: square, by origin and destination. Its diagonal becomes zero.
        stopped: is asked after each node. If it turns true, the table is left unfinished, and no
            bound may rest on it.
        stay: by node, what a path pays for passing it, such as its service time. Infinite for a
            node that no path may pass.
    """
    np.fill_diagonal(table, 0.0)
    for via, cost in enumerate([0.0] * len(table) if stay is None else stay.tolist()):
        if stopped is not None and stopped():
            return
        if cost < np.inf:
            _by_way_of(table, via, float(cost))


def compile_shortcuts() -> None:
    """Compile or load the kernel, before the clock starts."""
    take_shortcuts(np.zeros((1, 1)))


@lean_kernel
def _by_way_of(table: Floats, via: int, stay: float) -> None:
    onward = table[via]
    for origin in range(len(table)):
        row, there = table[origin], table[origin, via] + stay
        for k in range(len(row) if there < np.inf else 0):
            row[k] = min(row[k], there + onward[k])
