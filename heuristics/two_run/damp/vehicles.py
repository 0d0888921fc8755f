"""Vehicles as the thesis treats them: configured by run (4.4.1), ranked, and tiered (4.4.4)."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np

from paratransit.heuristics.two_run.damp.kernels import BY_RANK, fill_in
from paratransit.heuristics.two_run.data import TwoRunData
from paratransit.heuristics.two_run.worker import Worker
from paratransit.instances.two_run.instance import Van
from paratransit.plans.job import Job

Layout = tuple[int, ...]


class RouteBuilder(Worker):
    """A worker whose routes cost the time they take, and whose vehicles can be given one layout."""

    def __init__(self, data: TwoRunData, *seeds: int) -> None:
        super().__init__(data._replace(vans=data.vans.copy()), *seeds)
        self.state["visit_price"], self.state["end_weight"] = data.rules.visit, 1e6

    def configure(self, vehicle: int, layout: Layout) -> None:
        self.data.vans[vehicle] = (*layout, *layout, self.data.vans[vehicle]["lift"], 0)

    def fill(self, parties: Any, slots: Any, way: int, job: Job | None = None) -> None:
        """See `fill_in`. Once the job is over, the rest go in by rank, which is far quicker."""
        parties, slots = np.array(parties, np.int64), np.array(slots, np.int64)
        while job and not job.over:
            if not fill_in(self.data, self.solution, parties, slots, way, 1):
                return
            parties = parties[1:]
        fill_in(self.data, self.solution, parties, slots, BY_RANK if job else way, len(parties))

    def unserved(self, parties: Any) -> Any:
        return parties[self.solution.slot_of[parties] < 0]


def for_seats(van: Van) -> Layout:
    return max(van.layouts)


def for_wheelchairs(van: Van) -> Layout:
    return max(van.layouts, key=lambda layout: layout[::-1])


def estimate(vans: Sequence[Van], seats: int, places: int) -> int:
    """The routes that would seat a run, by the greedy rule of 4.6.1."""
    rooms = np.array([(van.layouts[0], van.layouts[-1]) for van in vans], float).reshape(-1, 2, 2)
    target, routes = np.array([seats, places], dtype=float), 0
    while (target > 0).any() and len(rooms):
        apart = np.where((rooms >= target).all(axis=2), -1.0, np.hypot(*(target - rooms).T).T)
        van, layout = np.unravel_index(apart.argmin(), apart.shape)
        target, rooms, routes = target - rooms[van, layout], np.delete(rooms, van, 0), routes + 1
    return routes


def vehicle_scores(fleet: Sequence[Van], layouts: Sequence[Layout], factor: float) -> Any:
    """Seats + α × wheelchair places, where α is `factor` times the fleet's rate (4.1)."""
    pairs = [(for_seats(van), for_wheelchairs(van)) for van in fleet]
    rates = [(a[0] - w[0]) / (w[1] - a[1]) for a, w in pairs if w[1] > a[1]]
    alpha = factor * fmean(rates or [2.0])
    return np.array(layouts, dtype=float).reshape(-1, 2) @ [1.0, alpha]


def tiers(scores: Any, routes: int) -> Any:
    """0 for those as good as the best `routes` vehicles, and 2 for those under half the best."""
    ranked = np.sort(scores)[::-1]
    return np.where(scores >= ranked[routes - 1], 0, np.where(2 * scores >= ranked[0], 1, 2))
