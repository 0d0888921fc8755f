"""Prices for the rows of a linear program, by the proximal method of multipliers.

The program minimises cost @ shares over shares ≥ 0, and its matrix counts how often each column
meets each row. A step finds the prices that maximise the dual less |change|² / (2 × step), by
coordinate descent on the shares. Here that is far quicker than the simplex method, and the prices
do not swing. No bound rests on their accuracy: each is a Lagrangian value, which holds for any.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel


class Columns(NamedTuple):
    """Column c meets `rows[starts[c] : starts[c + 1]]`, perhaps some more than once."""

    starts: NDArray[np.uint64]
    rows: NDArray[np.uint32]
    cost: Floats
    share: Floats


class Rows(NamedTuple):
    """A row of `≥ need` has prices from 0 up, one of `≤ need` from 0 down, an equation any."""

    need: Floats
    lowest: Floats
    highest: Floats
    step: Floats


def next_prices(columns: Columns, rows: Rows, prices: Floats, sweeps: int) -> Floats:
    """Also improves `columns.share`, from which the next call goes on."""
    raw = prices + rows.step * rows.need
    _descend(columns, rows, raw, np.empty(len(columns.cost)), np.zeros(len(raw)), sweeps)
    return np.clip(raw, rows.lowest, rows.highest)


def compile_kernel() -> None:
    none = np.zeros(0)
    columns = Columns(np.zeros(1, np.uint64), np.zeros(0, np.uint32), none, none)
    next_prices(columns, Rows(none, none, none, none), none, 0)


@lean_kernel
def _descend(
    columns: Columns, rows: Rows, raw: Floats, curvature: Floats, met: Floats, sweeps: int
) -> None:
    """`raw` holds the prices before they are clipped. Most sweeps pass over idle columns."""
    for c in range(len(columns.cost)):
        _shift(columns, rows, raw, c, columns.share[c])
        curvature[c] = 0.0
        for k in range(columns.starts[c], columns.starts[c + 1]):
            met[columns.rows[k]] += rows.step[columns.rows[k]]
        for k in range(columns.starts[c], columns.starts[c + 1]):
            curvature[c] += met[columns.rows[k]]
        for k in range(columns.starts[c], columns.starts[c + 1]):
            met[columns.rows[k]] = 0.0
    for sweep in range(sweeps):
        for c in range(len(columns.cost)):
            if not columns.share[c] and sweep % 8:
                continue
            gain = -columns.cost[c]
            for k in range(columns.starts[c], columns.starts[c + 1]):
                row = columns.rows[k]
                gain += min(max(raw[row], rows.lowest[row]), rows.highest[row])
            change = max(gain / curvature[c], -columns.share[c])
            columns.share[c] += change
            _shift(columns, rows, raw, c, change)


@inline
def _shift(columns: Columns, rows: Rows, raw: Floats, c: int, change: float) -> None:
    if change:
        for k in range(columns.starts[c], columns.starts[c + 1]):
            raw[columns.rows[k]] -= rows.step[columns.rows[k]] * change
