"""Good relaxed routes for given prizes: over all arcs, or quickly over those of recent routes."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paratransit.bounds.multidepot.labels import Prices
from paratransit.bounds.multidepot.master import Column
from paratransit.bounds.multidepot.network import Network, onward
from paratransit.bounds.multidepot.search import Search, advance, begin
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

COLUMNS = 10
KEPT_FOR = 5
"""How many full searches an arc stays in the quick ones after a good route last used it."""
_WORK = 2_000_000


class Priced(NamedTuple):
    least: float
    """The least cost of a route, net of its prizes. Only a full search proves it."""
    columns: list[Column]


class Pricer:
    def __init__(self, net: Network, search: Search, weight: float) -> None:
        self.net, self.search, self.weight, self.n = net, search, weight, len(net.riders)
        self.life = np.zeros((2 * self.n, self.n), np.int64)
        self.every = self.some = onward(net, self.life == 0)

    @property
    def too_large(self) -> bool:
        return bool(self.search.state[0]["full"])

    def price(self, prizes: Floats, full: bool, job: Job) -> Priced | None:
        """None if the search was cut short."""
        search, prices = self.search, Prices(prizes, self.weight, self.every if full else self.some)
        begin(self.net, prices, search)
        while not advance(self.net, prices, search, _WORK):
            if job.over:
                return None
        if self.too_large:
            return None
        ending = search.ending[: search.state[0]["labels"]]
        ends = np.flatnonzero(ending < math.inf)
        ends = ends[np.argsort(ending[ends], kind="stable")]
        columns = [self._column(end, prizes) for end in ends[:COLUMNS]]
        if full:
            for end in ends[np.unique(search.labels["stop"][ends], return_index=True)[1]]:
                self._follow(end)
            self.some = onward(self.net, self.life > 0)
            self.life -= 1
        return Priced(ending.min(initial=math.inf), columns)

    def _column(self, end: int, prizes: Floats) -> Column:
        requests = sorted(stop for stop in self._follow(end) if stop < self.n)
        cost = self.search.ending[end] + prizes[requests].sum()
        return Column(tuple(requests), cost if self.weight else 0.0)

    def _follow(self, end: int) -> list[int]:
        """A route's stops from last to first. Its arcs are marked as useful."""
        stops = list(self._stops(end))
        for stop, before in pairwise(stops):
            if stop < self.n:
                self.life[before, stop] = KEPT_FOR
        return stops

    def _stops(self, number: int) -> Iterator[int]:
        parents, stops = self.search.labels["parent"], self.search.labels["stop"]
        while number >= 0:
            yield stops.item(number)
            number = parents.item(number)
