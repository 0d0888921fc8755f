"""`columns`: column generation, whose bound is the Lagrangian one.

Give each request any price. A plan costs the sum of the prices plus the reduced cost of each of
its routes, and an exact pricing says how low that can be. Quick, inexact pricings find good prices.
An exact one is far slower at high prices than at low, so it is tried on rising shares of them, and
there is a bound whenever time runs out.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paratransit.bounds.column_generation.cover_master import Master
from paratransit.bounds.soft import assignment
from paratransit.bounds.soft.labels import new_labels
from paratransit.bounds.soft.pricing import extend_labels
from paratransit.bounds.soft.relaxed import MOST_REQUESTS, Fleet, Relaxed, all_can_ride, relax
from paratransit.bounds.soft.useful import exact_reach, useful
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

NAME = "columns"
_SHARES = (0.5, 0.7, 0.8, 0.9, 0.95, 1.0)
_STEP = 0.04
"""Of the master problem, as a share of the mean price."""
_COLUMNS = 40
_LABEL_BITS = 20
_ROUNDING = 1e-14


class Effort(NamedTuple):
    riders: int
    discomfort: float
    """The share of its price that a request may spend on discomfort."""
    patience: int
    """How many pricings without progress end this effort."""
    progress: float


_QUICK = (Effort(2, 0.4, 10, 3e-4), Effort(3, 0.7, 6, 1e-4))
EXACT = Effort(MOST_REQUESTS, 1.0, 30, 1e-10)


def prepare(instance: Instance) -> None:
    assignment.prepare(instance)
    if 0 < len(instance.requests) <= MOST_REQUESTS and all_can_ride(instance):
        few = replace(instance, requests=instance.requests[:1])
        search = Search(*relax(few), Job(), bits=6)
        search.value(search.next_prices(), EXACT)


def run(instance: Instance, job: Job) -> None:
    if relaxation := assignment.post(instance, job):
        Search(*relaxation, job).run()


class Search:
    def __init__(
        self, relaxed: Relaxed, fleets: list[Fleet], job: Job, bits: int = _LABEL_BITS
    ) -> None:
        self.relaxed, self.fleets, self.job, self.store = relaxed, fleets, job, new_labels(bits)
        n, weight, service = relaxed.requests, relaxed.weights, relaxed.stops.service
        alone = (weight.travel + weight.duration) * (relaxed.direct - service[:n])
        alone += weight.duration * (service[:n] + service[n:])
        self.floor = max(alone.mean(), 0.01 * max(f.fixed_cost for f in fleets)) or 1.0
        self.rounding = _ROUNDING * n * max(weight) * relaxed.horizon
        self.prices = self.best = alone
        self.reach = exact_reach(relaxed, alone)
        self.master = Master(np.ones(n), [fleet.size for fleet in fleets], alone)
        self.shares, self.rung, self.seconds_owed = list(_SHARES), 0, 0.0

    def run(self) -> None:
        for effort in _QUICK:
            self._raise_prices(effort)
        while self.shares and self.rung < len(self.shares) and not self.job.over:
            self._prove()
        if self.shares[-1:] == [1.0]:
            self._raise_prices(EXACT)

    def value(self, prices: Floats, effort: Effort) -> float | None:
        """The Lagrangian value, which is posted if it is a bound. None if pricing is cut short."""
        worth = useful(self.relaxed, prices, effort.discomfort)
        reach = self.reach._replace(riders=effort.riders, exact=effort is EXACT)
        total, counts = float(prices.sum()) + self.relaxed.constant, self.store.counts[0]
        for number, fleet in enumerate(self.fleets):
            counts["labels"] = counts["queued"] = 0
            while not counts["labels"] or counts["queued"]:
                if self.job.over:
                    return None
                extend_labels(self.relaxed, fleet, worth, reach, self.store, 50)
            total += fleet.size * min(self._collect(prices, number), 0.0)
            if effort is EXACT and not counts["complete"]:
                return None
        if effort is EXACT:
            self.job.incumbent.post_bound(total - self.rounding, NAME)
        return total

    def _raise_prices(self, effort: Effort) -> None:
        record, idle = -math.inf, 0
        while idle < effort.patience:
            began = time.monotonic()
            if (value := self.value(self.prices, effort)) is None:
                return
            idle = 0 if value - record > effort.progress * abs(value) else idle + 1
            if value > record:
                record, self.best = value, self.prices
            self.prices = self.next_prices()
            self.seconds_owed += (time.monotonic() - began) / 3
            if effort is not EXACT and self.seconds_owed > 0 and self.shares:
                self._prove()

    def next_prices(self) -> Floats:
        step = _STEP * max(self.prices.mean(), self.floor)
        return self.master.step(step, 50)[: len(self.prices)]

    def _prove(self) -> None:
        """A share that is too much for an exact pricing is not tried again, nor any above it."""
        began, rung = time.monotonic(), min(self.rung, len(self.shares) - 1)
        if self.value(self.shares[rung] * self.best, EXACT) is None:
            del self.shares[rung:]
        self.rung = min(rung + 1, len(self.shares))
        self.seconds_owed -= time.monotonic() - began

    def _collect(self, prices: Floats, fleet: int) -> float:
        """Gives the master the best route to each last stop. Returns the least reduced cost."""
        labels = self.store.labels[: self.store.counts[0]["labels"]]
        parents, stops, costs = labels["parent"], labels["stop"], labels["closed"]
        closed = 2 + np.flatnonzero(costs[2:] < np.inf)
        closed = closed[np.argsort(costs[closed], kind="stable")]
        firsts = np.sort(np.unique(stops[closed], return_index=True)[1])
        for last in closed[firsts[:_COLUMNS]].tolist():
            route, label = [], last
            while label >= 0:
                route.append(stops[label])
                label = parents[label]
            visits = np.array(route, np.int32)
            served = visits[visits < len(prices)]
            self.master.add(served, fleet, costs[last] + prices[served].sum())
        return float(costs[closed[0]]) if len(closed) else math.inf
