"""A master solved by the proximal method of multipliers (an augmented Lagrangian).

One step finds the duals that maximise the dual objective less |duals − centre|² / (2 × step), by
coordinate descent on the primal variables. On set-covering masters that is far quicker than the
simplex method, and the duals do not oscillate. The solution is approximate.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.master import Column, RestrictedMaster, entries
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel
from paratransit.plans.job import Job

_NONE = np.zeros(0)


class Columns(NamedTuple):
    """Column c has the entries `starts[c] : starts[c + 1]`. Entries in the same row add up."""

    starts: NDArray[np.uint64]
    rows: NDArray[np.uint32]
    cost: Floats
    primal: Floats
    values: Floats = _NONE
    """By entry. Empty if all are 1."""
    upper: Floats = _NONE
    """By column. Empty if none has an upper bound."""


class Rows(NamedTuple):
    """A row of `≥ rhs` has duals from 0 up, one of `≤ rhs` from 0 down, an equation any."""

    rhs: Floats
    dual_lower: Floats
    dual_upper: Floats
    step: Floats


class ProximalMaster(RestrictedMaster):
    """Takes one proximal step for each solve, and is never `optimal`.

    Args:
        sweeps: the passes of coordinate descent in a step.
        move: the share of the way to the new duals that the stability centre moves.
        max_idle: a column that has been zero for more steps is dropped, unless it has a `key`.
    """

    def __init__(self, sweeps: int, move: float = 1.0, max_idle: int = 30) -> None:
        super().__init__()
        self.sweeps, self.move, self.max_idle = sweeps, move, max_idle
        self._idle = np.zeros(0, dtype=int)
        self._packed: Columns | None = None
        """The columns as arrays, until they change."""

    def add(self, column: Column) -> bool:
        if added := super().add(column):
            self._packed = None
        return added

    def drop(self, dropped: NDArray[np.bool_]) -> None:
        super().drop(dropped)
        self._idle = self._idle[~dropped[: len(self._idle)]]

    def solve(self, step: float, job: Job) -> Floats:
        if self._packed is None:
            self._packed = self._pack()
        rows = Rows(self.rhs, self.dual_lower, self.dual_upper, step * self.step_scale)
        duals = proximal_step(self._packed, rows, self.centre, self.sweeps)
        self.centre += self.move * (duals - self.centre)
        self.objective = float(duals @ self.rhs)
        self._idle = np.where(self.primal > 0, 0, self._idle + 1)
        if self._idle.max(initial=0) > self.max_idle + 10:  # dropping is slow, so do it in batches
            self._idle[[column.key is not None for column in self.columns]] = 0
            self.drop(self._idle > self.max_idle)
        return duals

    def _keep(self, columns: list[Column]) -> None:
        super()._keep(columns)
        self._packed = None

    def _pack(self) -> Columns:
        new = np.zeros(len(self.columns) - len(self.primal), dtype=int)
        self.primal, self._idle = np.append(self.primal, new), np.append(self._idle, new)
        counts, rows, values = entries(self.columns)
        return Columns(
            np.append(0, counts.cumsum()).astype(np.uint64),
            rows,
            np.array([column.cost for column in self.columns], dtype=float),
            self.primal,
            _NONE if (values == 1).all() else values,
            np.array([column.upper for column in self.columns], dtype=float),
        )


def proximal_step(columns: Columns, rows: Rows, centre: Floats, sweeps: int) -> Floats:
    """The next duals. Also improves `columns.primal`, from which the next call goes on."""
    raw = centre + rows.step * rows.rhs
    _descend(columns, rows, raw, np.empty(len(columns.cost)), np.zeros(len(raw)), sweeps)
    return np.clip(raw, rows.dual_lower, rows.dual_upper)


def compile_kernel() -> None:
    """Compile or load the kernel, before the clock starts."""
    columns = Columns(np.zeros(1, np.uint64), np.zeros(0, np.uint32), _NONE, _NONE)
    proximal_step(columns, Rows(_NONE, _NONE, _NONE, _NONE), _NONE, 0)


@lean_kernel
def _descend(
    columns: Columns, rows: Rows, raw: Floats, curvature: Floats, scratch: Floats, sweeps: int
) -> None:
    """`raw` holds the duals before they are clipped. Most sweeps skip the columns at zero."""
    for c in range(len(columns.cost)):
        _shift(columns, rows, raw, c, columns.primal[c])
        curvature[c] = 1e-300  # a column may have no entries
        for k in range(columns.starts[c], columns.starts[c + 1]):
            scratch[columns.rows[k]] += rows.step[columns.rows[k]] * _value(columns, k)
        for k in range(columns.starts[c], columns.starts[c + 1]):
            curvature[c] += scratch[columns.rows[k]] * _value(columns, k)
        for k in range(columns.starts[c], columns.starts[c + 1]):
            scratch[columns.rows[k]] = 0.0
    for sweep in range(sweeps):
        for c in range(len(columns.cost)):
            if not columns.primal[c] and sweep % 8:
                continue
            gain = -columns.cost[c]
            for k in range(columns.starts[c], columns.starts[c + 1]):
                row = columns.rows[k]
                dual = min(max(raw[row], rows.dual_lower[row]), rows.dual_upper[row])
                gain += dual * _value(columns, k)
            change = max(gain / curvature[c], -columns.primal[c])
            if len(columns.upper):
                change = min(change, columns.upper[c] - columns.primal[c])
            columns.primal[c] += change
            _shift(columns, rows, raw, c, change)


@inline
def _value(columns: Columns, entry: int) -> float:
    return columns.values[entry] if len(columns.values) else 1.0


@inline
def _shift(columns: Columns, rows: Rows, raw: Floats, c: int, change: float) -> None:
    if change:
        for k in range(columns.starts[c], columns.starts[c + 1]):
            raw[columns.rows[k]] -= rows.step[columns.rows[k]] * change * _value(columns, k)
