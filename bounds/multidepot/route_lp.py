"""The linear program over relaxed routes for one objective, and its Lagrangian bound.

Its rows are: each request is served once; each route needs a vehicle; and the fewest vehicles.
"""

import math
from functools import partial

import numpy as np

from paratransit.bounds.column_generation.loop import ColumnGeneration, Priced, Stage
from paratransit.bounds.column_generation.master import Column, reduced_cost
from paratransit.bounds.column_generation.simplex import SimplexMaster
from paratransit.bounds.multidepot.pricer import Pricer
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

BOX = 0.02
"""How far a dual may move in one iteration at first, as a share of the mean dual."""
GAP = 5e-4
QUICK_SEARCHES = 6


def lagrangian(total: float, least: float, fixed: Floats, fewest: int) -> float:
    """A bound, from the duals' `total` and the `least` that any route costs net of its duals.

    `fixed` ascends, and at least `fewest` vehicles are used. No route costs less than nothing, so
    duals scaled by s ≤ 1 leave at least s × `least`.
    """
    if least == math.inf:
        return math.inf
    scales = np.append(np.unique(fixed[fixed < -least]) / -least, 1.0)
    net = fixed + scales[:, None] * least
    vehicles = net[:, :fewest].sum(axis=1) + np.minimum(net[:, fewest:], 0).sum(axis=1)
    return float((scales * total + vehicles).max())


class RouteLP:
    """Minimises the pricer's cost of the routes, plus `fixed` for each vehicle in use."""

    def __init__(self, pricer: Pricer, fixed: Floats) -> None:
        self.pricer, self.fixed, n = pricer, fixed, pricer.n
        master, duals = SimplexMaster(), _first_duals(pricer, float(fixed[0]))
        master.add_rows("=", np.ones(n), duals)
        master.add_rows("<=", 0.0)
        master.add_rows(">=", 0.0)
        master.step_scale[n:] = math.inf
        for cost, count in zip(*np.unique(fixed, return_counts=True), strict=True):
            master.add(Column([n, n + 1], cost, [-1, 1], upper=count, key=cost))
        box, self._generation = BOX * duals.mean() + 1e-3, ColumnGeneration(master)
        self._quick = Stage(partial(self._price, False), (box, box), QUICK_SEARCHES)
        self.fewest, self.ended = 0, False
        self.upper = math.inf
        """The program's optimum lies between `bound` and this."""

    @property
    def bound(self) -> float:
        return max(self._generation.bound, 0.0)

    def require_vehicles(self, count: int) -> None:
        if count > self.fewest:
            self.fewest, self.ended, self.upper = count, False, math.inf
            self._generation.master.rhs[-1] = count

    def step(self, job: Job) -> None:
        """Exact pricing at the best duals so far, and then quick searches for better ones."""
        generation, master, improved = self._generation, self._generation.master, False
        before = generation.added
        if (exact := generation.price(partial(self._price, True), master.centre, job)) is None:
            return
        for quick in generation.run(self._quick, job, exact.value):
            improved |= quick.value > exact.value + 1e-6
            self.upper = master.objective if master.optimal else self.upper
        stalled = generation.added == before and not improved
        self.ended = stalled or self.bound >= (1 - GAP) * self.upper

    def _price(self, exact: bool, duals: Floats, job: Job) -> Priced | None:
        if (found := self.pricer.price(duals[: self.pricer.n], exact, job)) is None:
            return None
        value = lagrangian(float(duals[: self.pricer.n].sum()), found[0], self.fixed, self.fewest)
        return Priced(
            [c for c in found[1] if exact or reduced_cost(c, duals) < -1e-6], value, exact
        )


def _first_duals(pricer: Pricer, fixed: float) -> Floats:
    """Each request's own minutes, at the price of driving and of a share in a vehicle's day."""
    timing, driving = pricer.net.fleet.timing, pricer.net.riders["direct"]
    n, stops = timing.requests, timing.stops
    work = driving + stops["service"][:n] + stops["service"][n : 2 * n]
    day = np.ptp(stops["opens"][:n]) + 2 * work.max() + 1e-3
    return pricer.weight * timing.tariff.travel * driving + fixed * work / day
