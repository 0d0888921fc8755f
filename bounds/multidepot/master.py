"""The linear program over relaxed routes, which only supplies prizes for the next search.

Each request is covered once, and each route needs a vehicle. Cover can be bought or sold, which
holds each prize within a box (the boxstep method). Left free, the prizes swing wildly.
"""

from itertools import product
from typing import NamedTuple

import highspy
import numpy as np

from paratransit.instances.travel.metrics import Floats


class Column(NamedTuple):
    requests: tuple[int, ...]
    """Ascending. One that is served twice stands twice."""
    cost: float


class Solution(NamedTuple):
    value: float
    prizes: Floats
    vehicle: float
    """The price of one."""
    boxed: bool
    """Whether the box holds a prize back. If not, `value` is no less than the optimum."""


class Master:
    def __init__(self, requests: int, fixed: Floats) -> None:
        """It minimises the routes' cost, plus `fixed` for each vehicle in use."""
        self.n = requests
        self.known: dict[tuple[int, ...], float] = {}
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_strategy", 4)  # primal, as new columns keep it feasible
        for _ in range(self.n):
            self.highs.addRow(1.0, 1.0, 0, [], [])
        self.highs.addRow(-np.inf, 0.0, 0, [], [])
        for sign, request in product((1.0, -1.0), range(self.n)):
            self.highs.addCol(0.0, 0.0, np.inf, 1, [request], [sign])
        for cost in fixed:
            self.highs.addCol(cost, 0.0, 1.0, 1, [self.n], [-1.0])

    def require_vehicles(self, count: int) -> None:
        for vehicle in range(count):
            self.highs.changeColBounds(2 * self.n + vehicle, 1.0, 1.0)

    def box(self, centre: Floats, width: float) -> None:
        costs = np.concatenate([centre + width, width - centre])
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def add(self, column: Column) -> bool:
        cost = column.cost
        if cost > self.known.get(column.requests, np.inf) - 1e-7:
            return False
        self.known[column.requests] = cost
        rows, counts = np.unique([*column.requests, self.n], return_counts=True)
        self.highs.addCol(cost, 0.0, np.inf, len(rows), rows.astype(np.int32), counts.astype(float))
        return True

    def solve(self) -> Solution | None:
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self.highs.getSolution()
        *prizes, vehicle = solution.row_dual
        boxed = max(solution.col_value[: 2 * self.n]) > 1e-7
        return Solution(self.highs.getObjectiveValue(), np.array(prizes), -vehicle, boxed)
