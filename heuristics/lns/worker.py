"""`Worker`: one thread's working solution, and the calls to the kernels that change it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from paratransit.heuristics.lns.annealing import Batch, Moves, anneal, load_routes
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import new_solution
from paratransit.kernels.rng import new_rng

Routes = Sequence[Sequence[int]]
"""Each vehicle's stops, in the engine's order of vehicles."""


@dataclass(frozen=True, order=True)
class Snapshot:
    """A copy of a feasible solution. Better ones sort first."""

    unserved: int
    cost: float
    routes: Routes = field(compare=False)
    times: Sequence[Sequence[float]] = field(compare=False)


class Worker:
    def __init__(self, rules: Any, data: SearchData, *seeds: int) -> None:
        # Rules that need scratch arrays give each thread its own.
        self.rules = rules.for_thread() if hasattr(rules, "for_thread") else rules
        self.data, self.iterations = data, 0
        self.solution = new_solution(data, new_rng(*seeds))
        self.state = self.solution.state[0]
        self.state["max_fixed_cost"] = math.inf
        self.solution.weight[:] = math.inf

    def load_routes(self, routes: Routes) -> None:
        """Start from these routes, less any that break a rule, and forget the best so far."""
        stops = np.array([stop for route in routes for stop in route], dtype=np.int64)
        ends = np.cumsum([0, *map(len, routes)], dtype=np.int64)
        load_routes(self.rules, self.data, self.solution, stops, ends)
        used = self.solution.routes["size"][self.solution.slot[: len(routes)]] > 0
        self.state["fixed_cost"] = self.data.vehicles["fixed_cost"][used].sum()

    def insert(self, requests: Iterable[int]) -> None:
        """Insert those of the requests that are unserved, in the order given."""
        queue = np.fromiter(requests, dtype=np.int64)
        queue = queue[self.solution.vehicle_of[queue] < 0]
        anneal(self.rules, self.data, self.solution, Moves(), Batch(len(queue)), queue)

    def anneal(self, moves: Moves, batch: Batch) -> int:
        done = anneal(self.rules, self.data, self.solution, moves, batch, np.empty(0, np.int64))
        self.iterations += done
        return done

    def current(self) -> Snapshot:
        solution = self.solution
        slots = solution.slot[: len(self.data.vehicles)]
        counts = solution.routes["size"][slots] + 2
        rows = [solution.visits[slot, :count] for slot, count in zip(slots, counts, strict=True)]
        return _snapshot(self.state["unserved"], self.state["cost"], rows)

    def best(self) -> Snapshot:
        """The best solution since the last `load_routes`."""
        best = self.solution.best
        counts = (best["stop"] < 0).argmax(axis=1)
        rows = [row[:count] for row, count in zip(best, counts, strict=True)]
        return _snapshot(self.state["best_unserved"], self.state["best_cost"], rows)


def _snapshot(unserved: int, cost: float, rows: list[Any]) -> Snapshot:
    routes = [row["stop"][1:-1].tolist() for row in rows]
    return Snapshot(int(unserved), float(cost), routes, [row["time"].tolist() for row in rows])
