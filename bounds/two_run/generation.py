"""Column generation for one run: can fractions of routes, in these layouts, serve everyone?

If not, its prices are a cut for the fleet's program. The master only suggests prices. A cut rests
on what a search of every ending proves about them, so the master's own value is never used.
"""

from collections.abc import Sequence
from itertools import cycle, islice
from typing import Any

import numpy as np

from paratransit.bounds.column_generation.cover_master import Master
from paratransit.bounds.two_run.network import Ending, endings_of, network_of
from paratransit.bounds.two_run.pricing import TICKS, Search, fill_table, find_routes, new_work
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.two_run.instance import Need
from paratransit.models.two_run.demand import Demand
from paratransit.plans.job import Job

STEP, STEPS, SWEEPS = 0.03, 5, 40
"""Of the master, for each pricing of one ending."""
NARROW, WIDEST = 3, 200
LABELS = 300_000
ROUTES_ADDED = 60
SQUEEZE = 0.01
"""The master has this share fewer routes than it needs, so that prices do not fall to nothing."""
QUIET_ROUNDS = 3
MOST_ROUNDS = 60

Cut = tuple[Floats, float]
"""The most that a route in each layout collects, and the sum of the prices."""


class Generation:
    """The master's last class of route fits any layout, is unlimited, and alone has a cost."""

    def __init__(self, demand: Demand, run: int, rooms: Sequence[Need]) -> None:
        instance, parties = demand.instance, demand.parties[run]
        self._demand, self._metric = demand, instance.travel.metric_minutes
        self._network = network = network_of(instance, parties)
        self.endings = endings_of(instance, parties, network)
        sizes = np.minimum([r[:2] for r in rooms], [network.seats.sum(), network.places.sum()])
        self._rooms, self._room_of = np.unique(sizes, axis=0, return_inverse=True)
        seats, places = self._rooms.max(axis=0)
        self._work = new_work((seats + 1, places + 1), len(parties), LABELS)
        prices = np.maximum(network.seats / max(seats, 1), network.places / max(places, 1))
        self._master = Master(
            np.ones(len(parties)), [0] * len(self._rooms) + [len(parties)], prices
        )
        self._master.highest[: len(parties)] = 2.0
        self._classes = slice(len(parties), len(parties) + len(self._rooms))
        self._master.prices[self._classes] = -1.0
        self._enough: list[Floats] = []

    @property
    def reaches_all(self) -> bool:
        reached = np.zeros(self._master.stops, dtype=bool)
        for ending in self.endings:
            reached |= ending.deadline >= 0
        return bool(reached.all())

    def refute(self, routes: Floats, job: Job) -> Cut | None:
        """A cut that so many routes in each layout break, if one is found."""
        counts = np.bincount(self._room_of.ravel(), routes, len(self._rooms)).astype(float)
        if any((counts >= enough).all() for enough in self._enough):
            return None
        width, quiet = NARROW, 0
        for _ in range(MOST_ROUNDS):
            gain = max(self._step(ending, counts, width, job) for ending in self._round())
            if self._demand.finished(job):
                return None
            prices, charges = self._prices()
            short = (prices.sum() - counts @ charges) / max(counts.sum(), 1)
            quiet = quiet + 1 if short < 1e-4 else 0
            if quiet == QUIET_ROUNDS:
                break
            if not quiet and gain < short:
                most = self._prove(0.5 * short, WIDEST, job)
                if most is not None and counts @ most < prices.sum() - 1e-3:
                    return most[self._room_of.ravel()], float(prices.sum()) - 1e-5
                width = min(2 * width, WIDEST)
        self._enough.append(counts)
        return None

    def _round(self) -> list[Ending]:
        return list(islice(cycle(self.endings), max(len(self.endings), 4)))

    def _prices(self) -> tuple[Floats, Floats]:
        """Of the parties, and of a route in each layout."""
        prices = self._master.prices
        return prices[: self._master.stops].copy(), np.minimum(-prices[self._classes], 1.0)

    def _step(self, ending: Ending, counts: Floats, width: int, job: Job) -> float:
        """Add routes, and move the prices. Returns the most that a new route gained."""
        if self._demand.finished(job):
            return 0.0
        self._price(ending, 0.0, width)
        for _ in range(STEPS):
            prices, charges = self._prices()
            share = min(prices.sum() / max(counts @ charges, 1e-9), 1.0) - SQUEEZE
            # The trifle draws the charge of an unused layout down to what its routes collect.
            self._master.needs[self._classes] = share * counts + 0.01
            self._master.step(STEP, SWEEPS)
        return float(self._work.gain.max())

    def _prove(self, margin: float, width: int, job: Job) -> Floats | None:
        """For each layout, no less than any route in it collects."""
        self._work.most[:], lost = 0.0, 0.0
        for ending in self.endings:
            if job.over:
                return None
            lost = max(lost, self._price(ending, margin, width))
        found = np.maximum.accumulate(np.maximum.accumulate(self._work.most, axis=0), axis=1)
        return np.maximum(found[*self._rooms.T], self._charges()[0][*self._rooms.T] + lost)

    def _charges(self) -> tuple[Floats, Any]:
        """For each load, the least charge of a layout that holds it, and that layout."""
        charges = self._prices()[1]
        least, which = np.full(self._work.most.shape, np.inf), np.zeros(self._work.most.shape, int)
        for k in np.argsort(-charges):
            seats, places = self._rooms[k] + 1
            least[:seats, :places], which[:seats, :places] = charges[k], k
        return least, which

    def _price(self, ending: Ending, margin: float, width: int) -> float:
        """Give the master the best routes. Returns the most that any route not met might gain."""
        network, work, (charge, which) = self._network, self._work, self._charges()
        tick = max(float(ending.deadline.max()), 1e-3) / (TICKS - 0.5)
        search = Search(self._prices()[0], charge, float(margin), width, tick, self._metric)
        fill_table(network, ending, search, work)
        lost = find_routes(network, ending, search, work)
        party, parent = work.labels["party"], work.labels["parent"]
        for at in work.best[np.argsort(-work.gain)[:ROUTES_ADDED]]:
            route = []
            while at >= 0:
                route.append(party[at])
                at = parent[at]
            if route:
                load = network.seats[route].sum(), network.places[route].sum()
                self._master.add(np.array(route), which[load], 0.0)
                self._master.add(np.array(route), len(self._rooms), 1.0)
        return lost
