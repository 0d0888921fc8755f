"""Vehicles as the thesis sees them: configured by run (4.4.1), ranked, and tiered (4.4.4)."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np

from paratransit.heuristics.two_run.damp.kernels import fill_in
from paratransit.heuristics.two_run.day import Day
from paratransit.heuristics.two_run.desk import Desk
from paratransit.instances.two_run.instance import Van

Layout = tuple[int, ...]

FAVOUR = 0.25, 2.0
"""The factor on the fleet's own rate of seats for wheelchair places, in runs A and B."""


class Yard(Desk):
    """A draft whose vehicles each have one layout, and whose routes cost the time they take."""

    def __init__(self, day: Day, *seeds: int) -> None:
        super().__init__(day._replace(vans=day.vans.copy()), *seeds)
        self.tally["visit_price"], self.tally["haste"], self.tally["margin"] = (
            day.rules.visit,
            1e6,
            0,
        )

    def configure(self, vehicle: int, layout: Layout) -> None:
        self.day.vans[vehicle] = (*layout, *layout, self.day.vans[vehicle]["lift"], 0)

    def fill(self, parties: Any, slots: Any, way: int) -> None:
        fill_in(self.day, self.draft, np.array(parties, np.int64), np.array(slots, np.int64), way)

    def out(self, parties: Any) -> Any:
        return parties[self.draft.slot_of[parties] < 0]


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


def worth(fleet: Sequence[Van], layouts: Sequence[Layout], run: int) -> Any:
    """Seats + α × wheelchair places, with α from (4.1)."""
    pairs = [(for_seats(van), for_wheelchairs(van)) for van in fleet]
    rates = [(a[0] - w[0]) / (w[1] - a[1]) for a, w in pairs if w[1] > a[1]]
    return np.array(layouts, dtype=float).reshape(-1, 2) @ [
        1.0,
        FAVOUR[run] * fmean(rates or [2.0]),
    ]


def tiers(worths: Any, routes: int) -> Any:
    """0 for those as good as the best `routes` vehicles, and 2 for those under half the best."""
    ranked = np.sort(worths)[::-1]
    return np.where(worths >= ranked[routes - 1], 0, np.where(2 * worths >= ranked[0], 1, 2))
