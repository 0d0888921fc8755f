"""One thread's working solution, and the Python interface to the kernels that change it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.anneal import Batch, Moves, anneal
from paratransit.heuristics.two_run.data import TwoRunData
from paratransit.heuristics.two_run.repair import load_solution
from paratransit.heuristics.two_run.solution import new_solution
from paratransit.kernels.rng import new_rng


class Tour(NamedTuple):
    """A route's parties and facilities, in order."""

    parties: Sequence[int]
    sites: Sequence[int] = ()


Tours = Mapping[int, Tour]
"""By slot."""


@dataclass(frozen=True, order=True)
class Snapshot:
    """A copy of a feasible solution. Better ones sort first."""

    unserved: int
    """Riders, of those whom some plan might serve."""
    cost: float
    """Routes, plus a share of one for each rider moved to another vehicle."""
    driving: float
    tours: Tours = field(compare=False)

    def routes(self, run: int) -> int:
        return sum(slot & 1 == run for slot in self.tours)


class Worker:
    def __init__(self, data: TwoRunData, *seeds: int) -> None:
        self.data, self.solution = data, new_solution(data, new_rng(*seeds))
        self.random = np.random.default_rng(seeds)
        self.state = self.solution.state[0]
        tied = np.flatnonzero(data.parties["tied"])
        first_mates = data.parties["first_mate"][tied].tolist()
        self._homes = dict(zip(tied.tolist(), first_mates, strict=True))

    def load_routes(self, tours: Tours) -> None:
        """Start from these routes, less the parties that must go for them to keep the rules."""
        routes, stops, drops = self.solution[:3]
        routes["size"] = routes["drops"] = 0
        homes, slots = self._homes, dict[int, int]()
        for slot, (parties, sites) in tours.items():
            if homes:  # a home that must board together stays with its first route
                parties = [
                    p for p in parties if p not in homes or slots.setdefault(homes[p], slot) == slot
                ]
            parties, sites = parties[: stops.shape[1]], sites[: self.data.orders.shape[2]]
            routes["size"][slot], routes["drops"][slot] = len(parties), len(sites)
            stops["party"][slot, : len(parties)], drops["site"][slot, : len(sites)] = parties, sites
        load_solution(self.data, self.solution)

    def begin(
        self, tours: Tours, route: float, move: float, rider: float, visit: float = 0.0
    ) -> None:
        """Load routes, and set the prices of a route, a rider moved and a rider unserved.

        A minute at a facility costs `visit` minutes of driving.
        """
        self.state["visit_price"] = visit * self.data.rules.visit
        self.state["route_price"], self.state["move_price"] = route, move
        self.solution.weight[:] = rider * self.data.parties["riders"]
        self.load_routes(tours)

    def insert(self, parties: Any) -> None:
        """Insert those of the parties that are unserved, in the order given."""
        queue = np.ascontiguousarray(parties[self.solution.slot_of[parties] < 0], np.int64)
        anneal(self.data, self.solution, Moves(), Batch(len(queue)), queue)

    def anneal(self, moves: Moves, batch: Batch) -> int:
        return anneal(self.data, self.solution, moves, batch, np.empty(0, np.int64))

    def objectives(self, move_share: float = 0.0) -> tuple[int, float, float]:
        """The fields by which a `Snapshot` sorts, without copying the routes."""
        routes: Any = self.solution.routes[self.solution.routes["size"] > 0]
        cost = round(len(routes) + move_share * int(routes["moved"].sum()), 9)
        driving = float(routes["driving"].sum() + routes["final_driving"].sum())
        return int(self.data.parties["riders"][self.solution.slot_of < 0].sum()), cost, driving

    def tours(self) -> dict[int, Tour]:
        routes, stops, drops = self.solution[:3]
        slots = np.flatnonzero(routes["size"])
        columns = routes["size"], routes["drops"], stops["party"], drops["site"]
        rows = [slots, *(column[slots] for column in columns)]
        return {
            slot: Tour(parties[:size], sites[:count])
            for slot, size, count, parties, sites in zip(*(r.tolist() for r in rows), strict=True)
        }

    def current(self, move_share: float = 0.0) -> Snapshot:
        return Snapshot(*self.objectives(move_share), self.tours())
