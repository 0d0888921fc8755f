"""Column generation for one objective. Only its Lagrangian bound is ever reported."""

import math

import numpy as np

from paratransit.bounds.multidepot.master import Column, Master, Solution
from paratransit.bounds.multidepot.network import Network
from paratransit.bounds.multidepot.pricer import Pricer
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

WIDTH = 0.02
"""How far a prize may move in one round at first, as a share of the mean prize."""
CLOSE_ENOUGH = 5e-4
QUICK_SEARCHES = 6


def lagrangian(total: float, least: float, fixed: Floats, fewest: int) -> float:
    """A bound, from the prizes' `total` and the `least` that any route costs net of its prizes.

    `fixed` ascends, and at least `fewest` vehicles are used. No route costs less than nothing, so
    prizes scaled by s ≤ 1 leave at least s × `least`.
    """
    if least == math.inf:
        return math.inf
    scales = np.append(np.unique(fixed[fixed < -least]) / -least, 1.0)
    net = fixed + scales[:, None] * least
    bounds = (
        scales * total + net[:, :fewest].sum(axis=1) + np.minimum(net[:, fewest:], 0).sum(axis=1)
    )
    return float(bounds.max())


class Generation:
    def __init__(self, pricer: Pricer, fixed: Floats) -> None:
        """It bounds the pricer's share of running cost, plus `fixed` for each vehicle in use."""
        self.pricer, self.fixed = pricer, fixed
        self.centre = _first_prizes(pricer.net, pricer.weight, float(fixed[0]))
        self.master, self.width = Master(pricer.n, fixed), WIDTH * self.centre.mean() + 1e-3
        self.fewest, self.ended = 0, False
        self.bound, self.upper = 0.0, math.inf
        """The linear program's optimum lies between the two."""

    def require_vehicles(self, count: int) -> None:
        if count > self.fewest:
            self.fewest, self.ended, self.upper = count, False, math.inf
            self.master.require_vehicles(count)

    def step(self, job: Job) -> None:
        """One full search at the best prizes so far, and then quick ones to find better."""
        if (priced := self._price(self.centre, True, job)) is None:
            return
        best, columns = priced
        self.bound = max(self.bound, best)
        learnt = sum(map(self.master.add, columns))
        for _ in range(QUICK_SEARCHES):
            self.master.box(self.centre, self.width)
            if job.over or (solution := self.master.solve()) is None:
                self.ended = True
                return
            if (priced := self._price(solution.prizes, False, job)) is None:
                return
            value, columns = priced
            added = sum(self.master.add(c) for c in columns if self._helps(c, solution))
            learnt += added + (value > best + 1e-6)
            if value > best:
                best, self.centre = value, solution.prizes
            self.upper = self.upper if solution.boxed else solution.value
            if not added and not solution.boxed:
                break
            self.width *= 1.0 if added else 1.5
        self.ended = not learnt or self.bound >= (1 - CLOSE_ENOUGH) * self.upper

    def _price(self, prizes: Floats, full: bool, job: Job) -> tuple[float, list[Column]] | None:
        if (priced := self.pricer.price(prizes, full, job)) is None:
            return None
        return lagrangian(
            float(prizes.sum()), priced.least, self.fixed, self.fewest
        ), priced.columns

    def _helps(self, column: Column, solution: Solution) -> bool:
        prizes = solution.prizes[list(column.requests)].sum()
        return column.cost + solution.vehicle < prizes - 1e-6


def _first_prizes(net: Network, weight: float, fixed: float) -> Floats:
    """Each request's own minutes, at the price of driving and of a share in a vehicle's day."""
    timing = net.fleet.timing
    n, stops = timing.requests, timing.stops
    driving = net.riders["direct"]
    work = driving + stops["service"][:n] + stops["service"][n : 2 * n]
    day = np.ptp(stops["opens"][:n]) + 2 * work.max() + 1e-3
    return weight * timing.tariff.travel * driving + fixed * work / day
