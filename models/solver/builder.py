"""Builds a program row by row, where Pyomo would be too slow to load and build."""

import math
from collections.abc import Hashable, Mapping

import numpy as np
from scipy.sparse import csr_array

from paratransit.instances.travel.metrics import Floats
from paratransit.models.solver.program import Program

Terms = list[tuple[int, float]]
"""Columns with their coefficients."""


class ProgramBuilder:
    """Columns are numbered as they are added, and can be looked up by any hashable name."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._columns: list[tuple[float, float, float, bool]] = []  # cost, lower, upper, integer
        self._rows: list[tuple[Terms, float, float]] = []

    @property
    def integers(self) -> list[Hashable]:
        return [name for name, column in self._numbers.items() if self._columns[column][3]]

    def column(self, name: Hashable) -> int:
        return self._numbers[name]

    def binary(self, name: Hashable, cost: float) -> int:
        self._columns.append((cost, 0.0, 1.0, True))
        return self._numbers.setdefault(name, len(self._numbers))

    def real(self, name: Hashable, lower: float, upper: float) -> int:
        self._columns.append((0.0, lower, upper, False))
        return self._numbers.setdefault(name, len(self._numbers))

    def row(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> None:
        self._rows.append((terms, lower, upper))

    def at_least(self, high: int | None, low: int | None, cases: Terms) -> None:
        """high − low ≥ the figure of whichever binary in `cases` is 1. None stands for 0.

        At most one of them may be 1. Cases that the columns' bounds already settle are left out.
        """
        sides = [
            (column, sign) for column, sign in ((high, 1.0), (low, -1.0)) if column is not None
        ]
        least = sum(sign * self._columns[column][1 if sign > 0 else 2] for column, sign in sides)
        if terms := [(column, least - need) for column, need in cases if need > least + 1e-9]:
            self.row(sides + terms, lower=least)

    def vector(self, values: Mapping[Hashable, float]) -> Floats:
        """NaN where no value is given."""
        return np.array([values.get(name, math.nan) for name in self._numbers])

    def program(self) -> Program:
        cost, lower, upper, integer = np.array(self._columns, dtype=float).reshape(-1, 4).T.copy()
        entries = np.array([term for row in self._rows for term in row[0]]).reshape(-1, 2)
        starts = np.cumsum([0, *(len(row[0]) for row in self._rows)])
        shape = len(self._rows), len(cost)
        matrix = csr_array((entries[:, 1].copy(), entries[:, 0].astype(int), starts), shape)
        row_lower, row_upper = (np.array([row[k] for row in self._rows], float) for k in (1, 2))
        return Program(cost, matrix, row_lower, row_upper, lower, upper, integer > 0)
