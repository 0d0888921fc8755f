"""One thread's hold on the kernels: Python looks at the clock between their batches."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from paratransit.heuristics.chance import new_chance
from paratransit.heuristics.lns.anneal import Batch, Moves, adopt, anneal
from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import new_draft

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
        self.draft = new_draft(day, new_chance(*seeds))
        self.random = np.random.default_rng(seeds)
        self.tally = self.draft.tally[0]
        self.tally["budget"], self.tally["focus"] = math.inf, day.requests
        self.draft.weight[:] = math.inf
        self.iterations = 0

    def adopt(self, routes: Routes) -> None:
        """Start from these routes, less any that break a rule, and forget the best so far."""
        stops = np.array([stop for route in routes for stop in route], dtype=np.int64)
        ends = np.cumsum([0, *map(len, routes)], dtype=np.int64)
        adopt(self.rules, self.day, self.draft, stops, ends)

    def insert(self, requests: Iterable[int]) -> None:
        """Insert those of the requests that are unserved, in the order given."""
        queue = np.fromiter(requests, dtype=np.int64)
        queue = queue[self.draft.vehicle_of[queue] < 0]
        anneal(self.rules, self.day, self.draft, Moves(), Batch(len(queue)), queue)

    def focus_on(self, requests: Any) -> None:
        self.draft.focus[: len(requests)], self.tally["focus"] = requests, len(requests)

    def anneal(self, moves: Moves, batch: Batch) -> int:
        done = anneal(self.rules, self.day, self.draft, moves, batch, np.empty(0, np.int64))
        self.iterations += done
        return done

    def best(self) -> Found:
        best = self.draft.best
        ends = (best["stop"] < 0).argmax(axis=1)
        return Found(
            int(self.tally["best_unserved"]),
            float(self.tally["best_cost"]),
            [row["stop"][1 : end - 1].tolist() for row, end in zip(best, ends, strict=True)],
            [row["time"][:end].tolist() for row, end in zip(best, ends, strict=True)],
        )
