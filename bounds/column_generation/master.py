"""The restricted master problem: a linear program over the columns generated so far.

The master only proposes duals. No bound rests on their accuracy, since every bound is the
Lagrangian value of an exact pricing, which is valid for any duals within their limits.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

Sense = Literal[">=", "<=", "="]

_DUAL_LIMITS = {">=": (0.0, math.inf), "<=": (-math.inf, 0.0), "=": (-math.inf, math.inf)}


class Column(NamedTuple):
    """A variable of the master, from 0 to `upper`."""

    rows: Any
    """The rows of its entries. Entries in the same row add up."""
    cost: float
    values: Any = None
    """The coefficient of each entry. None stands for all ones."""
    route: Any = None
    """The caller's own record of the column, which the master does not read."""
    upper: float = math.inf
    key: Hashable = None
    """Of the columns with equal keys only the cheapest is kept. By default, its entries."""


class RestrictedMaster(ABC):
    """Minimises the columns' cost. The arrays by row may be changed between solves."""

    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.rhs = np.zeros(0)
        self.dual_lower, self.dual_upper = np.zeros(0), np.zeros(0)
        """By row. A finite upper limit is the price at which the row may be left short."""
        self.centre = np.zeros(0)
        """By row: the stability centre, near which `solve` keeps the duals."""
        self.step_scale = np.zeros(0)
        """By row: a factor on the step of `solve`."""
        self.primal = np.zeros(0)
        """By column, as of the last solve. Columns added since have no entry."""
        self.objective = math.inf
        self.optimal = False
        """Whether `objective` is the restricted program's optimum, and not just an estimate."""
        self._positions: dict[Hashable, int] = {}

    def add_rows(
        self,
        sense: Sense,
        rhs: ArrayLike,
        duals: ArrayLike = 0.0,
        coefficients: Callable[[Column], ArrayLike] | None = None,
    ) -> slice:
        """Append rows, and return their positions.

        Args:
            sense: how each row compares with its right-hand side.
            rhs: one number for each row.
            duals: a first guess, which becomes the stability centre.
            coefficients: gives a column's coefficient in each new row. It is called for the
                columns that are present. Without it, they have none.
        """
        rhs = np.atleast_1d(np.asarray(rhs, dtype=float))
        first, (lower, upper) = len(self.rhs), _DUAL_LIMITS[sense]
        self.rhs = np.append(self.rhs, rhs)
        self.dual_lower = np.append(self.dual_lower, np.full(len(rhs), lower))
        self.dual_upper = np.append(self.dual_upper, np.full(len(rhs), upper))
        self.centre = np.append(self.centre, np.broadcast_to(duals, rhs.shape))
        self.step_scale = np.append(self.step_scale, np.ones(len(rhs)))
        if coefficients is not None:
            self._keep([_extended(c, first, coefficients(c)) for c in self.columns])
        return slice(first, len(self.rhs))

    def add(self, column: Column) -> bool:
        """Add a column. Returns whether it is new, or cheaper than the one with its key."""
        rows = np.asarray(column.rows, dtype=np.uint32)
        if column.values is None:
            column = column._replace(rows=np.sort(rows))
        else:
            order = np.argsort(rows, kind="stable")
            values = np.asarray(column.values, dtype=float)
            column = column._replace(rows=rows[order], values=values[order])
        position = self._positions.setdefault(_key(column), len(self.columns))
        if position == len(self.columns):
            self.columns.append(column)
        elif column.cost < self.columns[position].cost - 1e-7:
            self.columns[position] = column
        else:
            return False
        return True

    def drop(self, dropped: NDArray[np.bool_]) -> None:
        """Remove the columns that are marked in a mask over `columns`."""
        self.primal = self.primal[~dropped[: len(self.primal)]]
        self._keep([c for c, gone in zip(self.columns, dropped.tolist(), strict=True) if not gone])

    @abstractmethod
    def solve(self, step: float, job: Job) -> Floats | None:
        """Return duals by row, or None if the job ended or the program has no solution.

        `step`, in units of cost, says how far from the stability centre the duals may go.
        """

    def stabilise(self, duals: Floats, improved: bool, added: bool) -> None:  # noqa: B027
        """Learn whether pricing at `duals` raised the Lagrangian value, and found new columns."""

    def _keep(self, columns: list[Column]) -> None:
        self.columns = columns
        self._positions = {_key(column): position for position, column in enumerate(columns)}


def reduced_cost(column: Column, duals: Floats) -> float:
    """The column's cost less the duals of its entries."""
    met = duals[np.asarray(column.rows, dtype=int)]
    return float(column.cost - (met.sum() if column.values is None else met @ column.values))


def entries(columns: list[Column]) -> tuple[NDArray[np.int64], NDArray[np.uint32], Floats]:
    """The number of entries of each of a master's columns, then all their rows and values."""
    counts = np.array([len(column.rows) for column in columns], dtype=np.int64)
    rows = np.concatenate([np.zeros(0, np.uint32), *(column.rows for column in columns)])
    values = np.ones(len(rows))
    given = [column.values for column in columns if column.values is not None]
    if given:
        weighted = np.repeat([column.values is not None for column in columns], counts)
        values[weighted] = np.concatenate(given)
    return counts, rows, values


def _key(column: Column) -> Hashable:
    if column.key is not None:
        return column.key
    unit = column.values is None or (column.values == 1).all()
    return column.rows.tobytes() if unit else (column.rows.tobytes(), column.values.tobytes())


def _extended(column: Column, first_row: int, coefficients: ArrayLike) -> Column:
    more = np.atleast_1d(np.asarray(coefficients, dtype=float))
    if not len(met := np.flatnonzero(more)):
        return column
    values = np.ones(len(column.rows)) if column.values is None else column.values
    rows = np.append(column.rows, first_row + met).astype(np.uint32)
    return column._replace(rows=rows, values=np.append(values, more[met]))
