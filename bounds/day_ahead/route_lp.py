"""The set-partitioning LP of one scenario, over routes and taxis, by column generation."""

import math
from collections.abc import Sequence
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from paratransit.bounds.column_generation.label_store import cleared, new_store, path
from paratransit.bounds.column_generation.loop import ColumnGeneration, Priced, Stage
from paratransit.bounds.column_generation.master import Column, reduced_cost
from paratransit.bounds.column_generation.simplex import SimplexMaster
from paratransit.bounds.day_ahead.labels import EXACT, FINER, LABEL, ROUGH
from paratransit.bounds.day_ahead.pricing import Pricing, last_period, search
from paratransit.bounds.day_ahead.relaxations import RELAXATIONS, Relaxation
from paratransit.bounds.day_ahead.scenario import Scenario
from paratransit.heuristics.day_ahead.data import CAR, VAN, DayAheadData
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

_LABELS, _CHAINS = 1 << 19, 1 << 17
_LAST_MINUTE = 3_000
_BATCH = 5_000
"""Labels extended between two looks at the clock."""
_ROUTE_FIELDS = "first", "soonest", "distance"
_FIRST_SHARE = 0.4
_GAP = 0.01
"""A bound within this share of the LP's value is taken as it is."""


class Route(NamedTuple):
    kind: int
    first: int
    last: int
    """The periods in which it takes a vehicle."""
    distance: float
    trips: tuple[int, ...]


def new_master(data: DayAheadData, taxis: Floats) -> SimplexMaster:
    """A row for each trip, then for each kind and period. A taxi's fare caps its trip's dual."""
    master = SimplexMaster()
    trips = master.add_rows("=", np.ones(len(taxis)), taxis)
    master.add_rows("<=", data.available.ravel())
    master.dual_upper[trips] = taxis
    return master


def column_of(data: DayAheadData, route: Route) -> Column:
    begin = len(data.stops) // 2 + route.kind * data.available.shape[1]
    rows = [*route.trips, *range(begin + route.first, begin + route.last + 1)]
    return Column(
        rows, (data.prices.car, data.prices.van)[route.kind] * route.distance, route=route
    )


class RouteLP:
    """Keeps to the tightest of the relaxations that it can search.

    Good routes of the `early` first trips, which all scenarios have, start the next scenario's LP.
    """

    def __init__(self, early: int, relaxations: Sequence[Relaxation] = RELAXATIONS) -> None:
        self.early, self.relaxations = early, list(relaxations)
        self._store = new_store(LABEL, _LABELS, _CHAINS)
        self._known: dict[Relaxation, list[Route]] = {}

    def least_cost(self, scenario: Scenario, job: Job) -> float | None:
        """The Lagrangian bound. None if the routes are too many to search, or the job ended.

        Until one scenario is solved, each relaxation has a part of the time left, and one try.
        """
        for relaxation in tuple(self.relaxations):
            attempt = job if self._known else job.part(_FIRST_SHARE)
            if (value := self._solve(scenario, relaxation, attempt)) is not None:
                return value
            if not self._known or not relaxation.waits:
                self.relaxations.remove(relaxation)
        return None

    def _solve(self, scenario: Scenario, relaxation: Relaxation, job: Job) -> float | None:
        if not len(scenario.taxis):
            return 0.0
        data = relaxation.data(scenario)
        generation = ColumnGeneration(master := new_master(data, scenario.taxis))
        for route in self._known.get(relaxation, []):
            master.add(column_of(data, route))
        for dominance in (ROUGH, FINER, EXACT):
            pricing = partial(self._price, data, scenario, relaxation, dominance)
            for _ in generation.run(Stage(pricing, gap=_GAP), job):
                pass
            if not generation.converged:
                return None
        near = 0.1 * scenario.taxis.mean()
        early = (c for c in master.columns if max(c.route.trips) < self.early)
        self._known[relaxation] = [
            c.route for c in early if reduced_cost(c, generation.duals) < near
        ]
        return generation.bound

    def _price(
        self,
        data: DayAheadData,
        scenario: Scenario,
        relaxation: Relaxation,
        dominance: int,
        duals: Floats,
        job: Job,
    ) -> Priced | None:
        assert scenario.pairs is not None
        trips, columns = len(scenario.taxis), []
        rules = dominance, *relaxation, scenario.data.roads, scenario.pairs.together
        charges, least = -duals[trips:].reshape(data.available.shape), np.zeros(trips)
        for kind, rate in ((CAR, data.prices.car), (VAN, data.prices.van)):
            before, best = np.append(0.0, charges[kind].cumsum()), np.zeros(2 * trips, dtype=int)
            pricing = Pricing(kind, rate, duals[:trips], before, *rules, best, 0.0 * best)
            store = cleared(self._store, 0.0, min(data.stops["closes"].max(), _LAST_MINUTE))
            while not search(data, pricing, store, _BATCH):
                if job.over:
                    return None
            if store.state[0]["full"]:
                return None
            ends = np.unique(pricing.best[pricing.least < -1e-7]).tolist()
            columns += [column_of(data, self._route(data, kind, end)) for end in ends]
            least = np.minimum(least, pricing.least[1::2])  # a trip ends at most one route
        value = math.fsum(duals[:trips]) - (charges * data.available).sum() + least.sum()
        return Priced(columns, float(value), dominance == EXACT)

    def _route(self, data: DayAheadData, kind: int, end: int) -> Route:
        labels = self._store.labels
        label = SimpleNamespace(**{name: labels[name].item(end) for name in _ROUTE_FIELDS})
        trips = sorted(stop // 2 for stop in path(labels, end, "stop") if stop % 2)
        span = label.first, last_period(data, label)
        return Route(kind, *span, label.distance, tuple(trips))
