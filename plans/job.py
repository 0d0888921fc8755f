"""The interface between the runner and a method: limits in, plans and bounds out.

A method has two functions. `prepare(instance)` compiles kernels, loads libraries and refuses an
instance that is too large, before the clock starts. `run(prepared, job)` gets what `prepare`
returned, or the instance if that was None. It posts plans and bounds to `job.incumbent` as it finds
them, and returns soon after `job.over` turns true. Concurrent methods share one incumbent.
"""

import math
import threading
import time
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from paratransit.plans.plan import Plan


def cost_tolerance(objective: float) -> float:
    """The absolute difference up to which a bound and a cost count as equal."""
    return 1e-5 + 1e-9 * abs(objective)


class Improvement(NamedTuple):
    """One point of the convergence history: the best plan and bound after an improvement."""

    seconds: float
    unserved: int
    cost: float
    bound: float


class Incumbent:
    """The best plan and the best bound so far. Any thread may post."""

    def __init__(self) -> None:
        self.plan: Plan | None = None
        self.cost = math.inf
        self.bound = -math.inf
        """Holds for every plan that serves all requests. Infinite when there is no such plan."""
        self.bound_method: str | None = None
        self.details: dict[str, Any] = {}
        """Goes into the result's `details`."""
        self.columns: list[tuple[str, list[int]]] = []
        """Routes of column generation's latest solution, the most used first, for a search to
        recombine: a vehicle's name and numbered stops. They may break a rule or repeat a request.
        The list is replaced, never changed."""
        self.history: list[Improvement] = []
        self.began: float | None = None
        """When the clock started, by `time.monotonic`."""
        self.timed_out = False
        """Whether the time limit stopped the main method."""
        self.stop = threading.Event()
        """Ends every job that shares this incumbent."""
        self._lock = threading.Lock()

    @property
    def upper(self) -> float:
        """The cost of the best plan that serves all requests."""
        with self._lock:
            return math.inf if self.plan is None or self.plan.unserved else self.cost

    def would_take(self, unserved: int, cost: float) -> bool:
        """Whether a plan with this many unserved requests, and this cost, is an improvement."""
        return self.plan is None or (unserved, cost + 1e-9) < (len(self.plan.unserved), self.cost)

    def post_plan(self, plan: Plan, cost: float) -> None:
        """Serving more requests beats costing less. Without times, the problem's own are added."""
        with self._lock:
            if self.would_take(len(plan.unserved), cost):
                self.plan, self.cost = plan, float(cost)
                self._record()

    def post_bound(self, bound: float, method: str) -> None:
        """Keep this lower bound, credited to `method`, if it is the best so far."""
        with self._lock:
            if bound > self.bound:
                self.bound, self.bound_method = float(bound), method
                self._record()

    def post_least(self, name: str, value: float) -> None:
        """A lower bound on something other than the objective, such as `vehicles_bound`."""
        with self._lock:
            self.details[name] = max(value, self.details.get(name, value))

    def within(self, gap: float) -> bool:
        """Whether a plan that serves all is proven within this relative gap of the optimum."""
        upper = self.upper
        return math.isfinite(upper) and upper - self.bound <= gap * abs(upper) + cost_tolerance(
            upper
        )

    def _record(self) -> None:
        seconds = 0.0 if self.began is None else time.monotonic() - self.began
        unserved = len(self.plan.unserved) if self.plan else 0
        self.history.append(Improvement(seconds, unserved, self.cost, self.bound))


@dataclass(frozen=True)
class Job:
    """A method's limits and options, and the incumbent that it reports to."""

    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    iterations: int | None = None
    gap: float = 0.0
    """The relative gap at which to stop."""
    seed: int = 0
    threads: int = 1
    start: Plan | None = None
    """The user's plan to begin from. It may break rules, or name what the instance lacks."""
    incumbent: Incumbent = field(default_factory=Incumbent)
    bound_running: threading.Event = field(default_factory=threading.Event)
    """Set while one of the `threads` is busy with a bound."""
    stop_events: tuple[threading.Event, ...] = ()
    """Events that end this job alone, where the incumbent's `stop` ends all."""

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def repeatable(self) -> bool:
        """Whether the plan must depend on nothing but the seed, the iterations and the threads."""
        return math.isinf(self.deadline)

    @property
    def over(self) -> bool:
        """Time is up, the user has interrupted, or the incumbent's plan is proven close enough."""
        if self.incumbent.stop.is_set() or any(halt.is_set() for halt in self.stop_events):
            return True
        return not self.seconds_left or (not self.repeatable and self.incumbent.within(self.gap))

    def within_seconds(self, seconds: float) -> "Job":
        """The same job, ending no later than `seconds` from now."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def part(self, share: float) -> "Job":
        """The same job, with this share of the time that it has left."""
        return self.within_seconds(share * self.seconds_left)
