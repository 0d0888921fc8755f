"""Routes given to cars, vans and taxis, as the checker does it (Cremers et al. 2008, 3 and 4.2)."""

import math
from collections.abc import Sequence

import numpy as np

from paratransit.instances.day_ahead.instance import CAR, VAN, DayAhead
from paratransit.instances.rounding import ALLOWANCE
from paratransit.plans.checker.day_ahead.routes import Cluster, sort_key
from paratransit.plans.result import SolverError

Kinds = list[int | None]
"""For each route, its kind of vehicle. None is a taxi."""


class Assigner:
    def __init__(self, instance: DayAhead) -> None:
        self.available, self.period = instance.available.tolist(), instance.period
        self.rates = instance.prices.car, instance.prices.van

    def periods(self, ride: Cluster) -> range:
        """A route that ends as a period begins does not take that period."""
        final = len(self.available[CAR]) - 1
        first = min(math.floor((ride.start + ALLOWANCE) / self.period), final)
        last = min(math.floor((ride.start + ride.minutes - ALLOWANCE) / self.period), final)
        return range(first, max(first, last) + 1)

    def greedy(self, rides: Sequence[Cluster], factor: float) -> Kinds:
        """Those that save most go first, to a car if they can. `factor` multiplies the fares."""

        def rank(k: int) -> tuple[float, int, int]:
            ride = rides[k]
            own = self.rates[CAR if ride.fits[CAR] else VAN] * ride.distance
            return -sort_key(factor * ride.taxi - own), spans[k].start, ride.lead

        spans, free = [self.periods(ride) for ride in rides], [list(row) for row in self.available]
        kinds: Kinds = [None] * len(rides)
        for k in sorted(range(len(rides)), key=rank):
            ride, span = rides[k], spans[k]
            for kind in (CAR, VAN):
                pays = self.rates[kind] * ride.distance <= factor * ride.taxi + ALLOWANCE
                if ride.fits[kind] and pays and all(free[kind][span.start : span.stop]):
                    kinds[k] = kind
                    for period in span:
                        free[kind][period] -= 1
                    break
        return kinds

    def optimal(self, days: Sequence[Sequence[Cluster]], factor: float) -> list[Kinds]:
        """Most days have a whole solution in one LP over them all. The rest get a MIP each."""
        return [
            self._solve([rides], factor, True)[0] or [] if kinds is None else kinds
            for rides, kinds in zip(days, self._solve(days, factor, False), strict=True)
        ]

    def _solve(
        self, days: Sequence[Sequence[Cluster]], factor: float, whole: bool
    ) -> list[Kinds | None]:
        from scipy.optimize import LinearConstraint, milp
        from scipy.sparse import csr_array

        choices: list[tuple[int, int, int]] = []
        losses, cells = [], []
        rows: dict[tuple[int, ...], int] = {}
        for day, rides in enumerate(days):
            for k, ride in enumerate(rides):
                span = self.periods(ride)
                for kind in (kind for kind in (CAR, VAN) if ride.fits[kind]):
                    for row in ((day, k), *((day, kind, period) for period in span)):
                        cells.append((rows.setdefault(row, len(rows)), len(choices)))
                    choices.append((day, k, kind))
                    losses.append(self.rates[kind] * ride.distance - factor * ride.taxi)
        found: list[Kinds | None] = [[None] * len(rides) for rides in days]
        if not choices:
            return found
        room = [self.available[row[1]][row[2]] if len(row) == 3 else 1 for row in rows]
        limits = LinearConstraint(csr_array((np.ones(len(cells)), np.array(cells).T)), ub=room)
        solution = milp(losses, integrality=whole, constraints=limits, options={"mip_rel_gap": 0})
        if not solution.success:
            raise SolverError(f"The checker could not assign a scenario: {solution.message}.")
        for (day, k, kind), value in zip(choices, solution.x.tolist(), strict=True):
            if not whole and 1e-6 < value < 1 - 1e-6:
                found[day] = None
            elif value > 0.5 and (kinds := found[day]) is not None:
                kinds[k] = kind
        return found
