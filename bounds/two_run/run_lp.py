"""Column generation for one run: can fractions of routes, in these layouts, serve everyone?

If not, its duals give a cut for the fleet program. The master only proposes duals. A cut rests on
what a search of every ending proves about them, so the master's own value is never used.
"""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from paratransit.bounds.column_generation.label_store import NO_LABEL, cleared, path
from paratransit.bounds.column_generation.loop import ColumnGeneration, Priced, Stage
from paratransit.bounds.column_generation.master import Column
from paratransit.bounds.column_generation.proximal import ProximalMaster
from paratransit.bounds.two_run.network import Ending, endings_of, network_of
from paratransit.bounds.two_run.pricing import (
    TICKS,
    Pricing,
    fill_table,
    find_routes,
    new_workspace,
)
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.two_run.instance import Need
from paratransit.models.two_run.demand import Demand
from paratransit.plans.job import Job

STEP, STEPS, SWEEPS = 0.03, 5, 40
"""Of the master, for each pricing of one ending."""
NARROW, WIDEST = 3, 200
"""Labels kept for each party and load."""
LABELS = 300_000
ROUTES_ADDED = 60
SHORTAGE = 0.01
"""The master has this share fewer routes than it needs, so that duals do not fall to nothing."""
STALLED_ROUNDS = 3
MAX_ROUNDS = 60

Cut = tuple[Floats, float]
"""The most that a route in each layout collects, and the sum of the duals."""


class _Master(ProximalMaster):
    """Rows: the parties, the layouts, and a class that fits any layout and alone has a cost."""

    def __init__(self, duals: Floats, layouts: int) -> None:
        super().__init__(SWEEPS)
        self.counts = np.zeros(layouts)
        """The routes proposed in each layout."""
        self.parties = self.add_rows(">=", np.ones(len(duals)), duals)
        self.layouts = self.add_rows("<=", self.counts, -1.0)
        self.add_rows("<=", len(duals))
        self.dual_upper[self.parties] = 2.0

    def split(self, duals: Floats) -> tuple[Floats, Floats]:
        """The parties' duals, and the charge for a route in each layout."""
        return duals[self.parties], np.minimum(-duals[self.layouts], 1.0)

    def solve(self, step: float, job: Job) -> Floats:
        for _ in range(STEPS):
            duals, charges = self.split(self.centre)
            share = min(duals.sum() / max(self.counts @ charges, 1e-9), 1.0) - SHORTAGE
            # The constant draws the charge of an unused layout down to what its routes collect.
            self.rhs[self.layouts] = share * self.counts + 0.01
            latest = super().solve(step, job)
        return latest


class RunLP:
    """The set-covering LP of one run. `rooms` are the capacities of the fleet's layouts."""

    def __init__(self, demand: Demand, run: int, rooms: Sequence[Need]) -> None:
        instance, parties = demand.instance, demand.parties[run]
        self._demand, self._metric = demand, instance.travel.metric_minutes
        self._network = network = network_of(instance, parties)
        self._endings = endings_of(instance, parties, network)
        sizes = np.minimum([r[:2] for r in rooms], [network.seats.sum(), network.places.sum()])
        self._rooms, self._room_of = np.unique(sizes, axis=0, return_inverse=True)
        seats, places = self._rooms.max(axis=0)
        self._work = new_workspace((seats + 1, places + 1), len(parties), LABELS)
        duals = np.maximum(network.seats / max(seats, 1), network.places / max(places, 1))
        self._master = _Master(duals, len(self._rooms))
        self._generation = ColumnGeneration(self._master)
        self._sufficient: list[Floats] = []

    @property
    def reaches_all(self) -> bool:
        """Whether each party can ride with some ending."""
        return bool(np.any([ending.deadline >= 0 for ending in self._endings], axis=0).all())

    def separate(self, routes: Floats, job: Job) -> Cut | None:
        """A cut that so many routes in each layout violate, if one is found."""
        counts = np.bincount(self._room_of.ravel(), routes, len(self._rooms)).astype(float)
        if any((counts >= enough).all() for enough in self._sufficient):
            return None
        self._master.counts, width, stalled = counts, NARROW, 0
        for _ in range(MAX_ROUNDS):
            gain = self._price_each_ending(width, job)
            if self._demand.finished(job):
                return None
            duals, charges = self._master.split(self._generation.duals)
            violation = (duals.sum() - counts @ charges) / max(counts.sum(), 1)
            stalled = stalled + 1 if violation < 1e-4 else 0
            if stalled == STALLED_ROUNDS:
                break
            if not stalled and gain < violation:
                most = self._most_collected(0.5 * violation, job)
                if most is not None and counts @ most < duals.sum() - 1e-3:
                    return most[self._room_of.ravel()], float(duals.sum()) - 1e-5
                width = min(2 * width, WIDEST)
        self._sufficient.append(counts)
        return None

    def _price_each_ending(self, width: int, job: Job) -> float:
        """Iterate once for each ending. Returns the most that a route gained over its charge."""
        endings = cycle(self._endings)

        def pricing(duals: Floats, job: Job) -> Priced | None:
            if self._demand.finished(job):
                return None
            return Priced(self._price(next(endings), duals, 0.0, width)[0], -np.inf)

        stage = Stage(pricing, (STEP, STEP), max(len(self._endings), 4))
        return max((self._work.gain.max() for _ in self._generation.run(stage, job)), default=0.0)

    def _most_collected(self, margin: float, job: Job) -> Floats | None:
        """For each layout, no less than any route in it collects at the latest duals."""
        duals, self._work.most[:], missed = self._generation.duals, 0.0, 0.0
        for ending in self._endings:
            if job.over:
                return None
            columns, lost = self._price(ending, duals, margin, WIDEST)
            missed = max(missed, lost)
            for column in columns:
                self._master.add(column)
        found = np.maximum.accumulate(np.maximum.accumulate(self._work.most, axis=0), axis=1)
        return np.maximum(found, self._charges(duals)[0] + missed)[*self._rooms.T]

    def _charges(self, duals: Floats) -> tuple[Floats, Any]:
        """For each load, the least charge of a layout that holds it, and that layout."""
        charges = self._master.split(duals)[1]
        least, which = np.full(self._work.most.shape, np.inf), np.zeros(self._work.most.shape, int)
        for k in np.argsort(-charges):
            seats, places = self._rooms[k] + 1
            least[:seats, :places], which[:seats, :places] = charges[k], k
        return least, which

    def _price(
        self, ending: Ending, duals: Floats, margin: float, width: int
    ) -> tuple[list[Column], float]:
        """The best routes, and the most that any route which the search missed might gain."""
        network, work, (charge, which) = self._network, self._work, self._charges(duals)
        tick, layouts = max(ending.deadline.max(), 1e-3) / (TICKS - 0.5), self._master.layouts
        parties = duals[self._master.parties]
        pricing = Pricing(parties, charge, float(margin), width, float(tick), self._metric)
        cleared(work.store)
        fill_table(network, ending, pricing, work)
        lost, columns = find_routes(network, ending, pricing, work), []
        for last in work.best[np.argsort(-work.gain)[:ROUTES_ADDED]]:
            if last != NO_LABEL:
                route = path(work.store.labels, last, "party")
                layout = which[network.seats[route].sum(), network.places[route].sum()]
                columns.append(Column([*route, layouts.start + layout], 0.0))
                columns.append(Column([*route, layouts.stop], 1.0))
        return columns, lost
