"""Pricing for given duals: exactly over all arcs, or quickly over those of recent good routes."""

import math
from itertools import pairwise

import numpy as np

from paratransit.bounds.column_generation.label_store import LabelStore, cleared, path
from paratransit.bounds.column_generation.master import Column
from paratransit.bounds.multidepot.labels import Objective
from paratransit.bounds.multidepot.network import Network, successors
from paratransit.bounds.multidepot.search import advance
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

COLUMNS = 10
KEPT_FOR = 5
"""For how many exact searches an arc stays in the quick ones after a good route last used it."""
_WORK = 2_000_000
"""Steps between two looks at the clock."""
_DAY = 1440.0


class Pricer:
    """Routes cost `weight` times their running cost. Pricers may share a store."""

    def __init__(self, net: Network, store: LabelStore, weight: float) -> None:
        self.net, self.weight, self.n = net, weight, len(net.riders)
        self._store, self._life = store, np.zeros((2 * self.n, self.n), np.int64)
        self._every = self._recent = successors(net, self._life == 0)
        stops = net.fleet.timing.stops[: 2 * self.n]
        self._span = stops["opens"].min(), min(stops["closes"].max(), stops["opens"].max() + _DAY)

    @property
    def too_large(self) -> bool:
        """Whether the last search ran out of labels or seats."""
        return bool(self._store.state[0]["full"])

    def price(self, duals: Floats, exact: bool, job: Job) -> tuple[float, list[Column]] | None:
        """The least cost of a route less its requests' duals, and the best routes' columns.

        A column has a row for each request served, and row n. None if the search was cut short.
        """
        store = cleared(self._store, *self._span)
        objective = Objective(duals, self.weight, self._every if exact else self._recent)
        while not advance(self.net, objective, store, _WORK):
            if job.over:
                return None
        if self.too_large:
            return None
        closed = store.labels["closed"][: store.state[0]["size"]]
        ends = np.flatnonzero(closed < math.inf)
        ends = ends[np.argsort(closed[ends], kind="stable")]
        columns = []
        for end in ends[:COLUMNS]:
            requests = [stop for stop in self._follow(end) if stop < self.n]
            cost = closed[end] + duals[requests].sum() if self.weight else 0.0
            columns.append(Column([*requests, self.n], cost))
        if exact:
            for end in ends[np.unique(store.labels["stop"][ends], return_index=True)[1]]:
                self._follow(end)
            self._recent = successors(self.net, self._life > 0)
            self._life -= 1
        return closed[ends].min(initial=math.inf), columns

    def _follow(self, end: int) -> list[int]:
        """A route's stops from last to first. Its arcs are kept for the quick searches."""
        stops = path(self._store.labels, end, "stop")
        for stop, before in pairwise(stops):
            if stop < self.n:
                self._life[before, stop] = KEPT_FOR
        return stops
