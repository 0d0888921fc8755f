"""The column-generation loop: solve the master, price at its duals, add the columns found.

The only bound is the best Lagrangian value of an exact pricing, so it is valid whenever the loop
is stopped. A problem runs stages of heuristic pricing first, to find good duals cheaply.
"""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from paratransit.bounds.column_generation.master import Column, RestrictedMaster
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

UNLIMITED = sys.maxsize


class Priced(NamedTuple):
    """The result of one pricing."""

    columns: Sequence[Column]
    value: float
    """The Lagrangian value of the duals, if no column is better than those found."""
    exact: bool = False
    """Whether none is, which makes `value` a lower bound."""


Pricing = Callable[[Floats, Job], Priced | None]
"""Is given the duals by row, which it must not change. Returns None if it was cut short."""


class Stage(NamedTuple):
    """Iterations with one kind of pricing, and when they end."""

    pricing: Pricing
    steps: tuple[float, float] = (math.inf, math.inf)
    """The master's first and last step. It shrinks geometrically as the stage runs out."""
    iterations: int = UNLIMITED
    patience: int = UNLIMITED
    """The stage ends after so many iterations in a row without progress."""
    progress: float = 0.0
    """The relative rise of the Lagrangian value that counts as progress."""
    warm_up: int = 0
    """The first iterations, which do not count against `patience`."""
    gap: float = 0.0
    """The stage ends when the Lagrangian value is within this share of an optimal master's."""


class ColumnGeneration:
    """The state of one column generation, which any number of stages can take further.

    Args:
        master: with its rows, and a first guess at their duals.
        step_unit: gives the cost in which a stage's `steps` are measured, from the latest duals.
    """

    def __init__(
        self, master: RestrictedMaster, step_unit: Callable[[Floats], float] = lambda _: 1.0
    ) -> None:
        self.master, self._step_unit = master, step_unit
        self.bound = -math.inf
        """The best Lagrangian value of an exact pricing."""
        self.duals = self.best_duals = master.centre.copy()
        """The master's latest, and those with the best Lagrangian value of the latest stage."""
        self.added = 0
        """How many columns the master has taken in all."""
        self.done = 0.0
        """The share of the present stage that has gone, by iterations, patience or time."""
        self.converged = False
        """Whether the latest stage ran to its own end, rather than being cut short."""

    def price(self, pricing: Pricing, duals: Floats, job: Job) -> Priced | None:
        """Price once at any duals, give the master the columns, and raise `bound` if exact."""
        if (priced := pricing(duals, job)) is not None:
            self.added += sum(map(self.master.add, priced.columns))
            if priced.exact:
                self.bound = max(self.bound, priced.value)
        return priced

    def run(self, stage: Stage, job: Job, best: float = -math.inf) -> Iterator[Priced]:
        """Iterate until the stage or the job ends, and yield the result of each pricing.

        `best` is the Lagrangian value of the master's stability centre, if it is known. If the
        master has no columns yet, the first pricing is at its centre.
        """
        master, seconds, stalled = self.master, job.seconds_left, 0
        self.converged = False
        for iteration in range(stage.iterations):
            elapsed = 1 - job.seconds_left / seconds if 0 < seconds < math.inf else 0.0
            self.done = max(iteration / stage.iterations, stalled / stage.patience, elapsed)
            if job.over or (duals := self._next_duals(stage, job, not iteration)) is None:
                return
            self.duals, before = duals, self.added
            if (priced := self.price(stage.pricing, duals, job)) is None:
                return
            added, value = self.added > before, priced.value
            master.stabilise(duals, value > best, added)
            progress = value - best > stage.progress * abs(value) or iteration < stage.warm_up
            stalled = 0 if progress else stalled + 1
            if value > best:
                best, self.best_duals = value, duals
            closed = master.objective - value <= stage.gap * abs(master.objective)
            self.converged = stalled >= stage.patience or (master.optimal and (closed or not added))
            yield priced
            if self.converged:
                return
        self.converged = True

    def _next_duals(self, stage: Stage, job: Job, begins: bool) -> Floats | None:
        if begins and not self.master.columns:
            return self.master.centre.copy()
        first, last = stage.steps
        step = first if first == last else first * (last / first) ** self.done
        return self.master.solve(step * self._step_unit(self.duals), job)
