"""One thread's hold on the kernels: Python looks at the clock between their batches."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from paratransit.heuristics.lns.anneal import Batch, Moves, adopt, anneal
from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import new_draft
from paratransit.kernels.rng import new_rng

Routes = Sequence[Sequence[int]]
"""Each vehicle's stops, in the day's order of vehicles."""


@dataclass(frozen=True, order=True)
class Found:
    """A plan that keeps every rule. Better plans sort first."""

    unserved: int
    cost: float
    routes: Routes = field(compare=False)
    times: Sequence[Sequence[float]] = field(compare=False)


class Worker:
    def __init__(self, rules: Any, day: Day, *seeds: int) -> None:
        # Rules that need scratch arrays give each thread its own.
        self.rules = rules.for_thread() if hasattr(rules, "for_thread") else rules
        self.day = day
        self.draft = new_draft(day, new_rng(*seeds))
        self.random = np.random.default_rng(seeds)
        self.tally = self.draft.tally[0]
        self.tally["budget"] = math.inf
        self.draft.weight[:] = math.inf

    def adopt(self, routes: Routes) -> None:
        """Start from these routes, less any that break a rule, and forget the best so far."""
        stops = np.array([stop for route in routes for stop in route], dtype=np.int64)
        ends = np.cumsum([0, *map(len, routes)], dtype=np.int64)
        adopt(self.rules, self.day, self.draft, stops, ends)
        used = self.draft.routes["size"][self.draft.slot[: len(routes)]] > 0
        self.tally["fixed_cost"] = self.day.vehicles["fixed_cost"][used].sum()

    def insert(self, requests: Iterable[int]) -> None:
        """Insert those of the requests that are unserved, in the order given."""
        queue = np.fromiter(requests, dtype=np.int64)
        queue = queue[self.draft.vehicle_of[queue] < 0]
        anneal(self.rules, self.day, self.draft, Moves(), Batch(len(queue)), queue)

    def anneal(self, moves: Moves, batch: Batch) -> int:
        return anneal(self.rules, self.day, self.draft, moves, batch, np.empty(0, np.int64))

    def current(self) -> Found:
        draft = self.draft
        slots = draft.slot[: len(self.day.vehicles)]
        counts = draft.routes["size"][slots] + 2
        rows = [draft.visits[slot, :count] for slot, count in zip(slots, counts, strict=True)]
        return _found(self.tally["unserved"], self.tally["cost"], rows)

    def best(self) -> Found:
        """The best since the last `adopt`."""
        best = self.draft.best
        counts = (best["stop"] < 0).argmax(axis=1)
        rows = [row[:count] for row, count in zip(best, counts, strict=True)]
        return _found(self.tally["best_unserved"], self.tally["best_cost"], rows)


def _found(unserved: int, cost: float, rows: list[Any]) -> Found:
    routes = [row["stop"][1:-1].tolist() for row in rows]
    return Found(int(unserved), float(cost), routes, [row["time"].tolist() for row in rows])
