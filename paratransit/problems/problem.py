"""The entries of the registry."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from paratransit.instances.travel.lazy_matrix import is_stored
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.gap import with_bound
from paratransit.plans.job import Incumbent
from paratransit.plans.plan import Plan
from paratransit.plans.result import Result

DEFAULT_SECONDS = 10.0
MOST_DENSE = 3_000
"""Requests."""

Role = Literal["heuristic", "exact", "bound"]


@dataclass(frozen=True)
class Method:
    """`module` has `prepare` and `run`, as `plans.job` describes.

    Ours are named, and imported on first use. A user's is an object with the same two functions.
    """

    name: str
    role: Role
    module: Any
    summary: str
    default_seconds: float | None = DEFAULT_SECONDS
    """The time limit when the user gives no limit. None for a method that ends by itself."""
    dense: bool = False
    """Whether it holds something for each pair of stops, and so cannot take a large day."""

    @property
    def ours(self) -> bool:
        return isinstance(self.module, str)

    def takes(self, instance: Any) -> bool:
        if not self.dense:
            return True
        return len(instance.requests) <= MOST_DENSE and is_stored(instance.travel.minutes_table)

    def load(self) -> Any:
        return importlib.import_module(self.module) if self.ours else self.module


@dataclass(frozen=True)
class Problem:
    name: str
    objective: str
    methods: tuple[Method, ...]
    """The first is the search that `auto` runs."""
    best_bound: Method
    """Runs beside a named heuristic, and alone for `bound`."""
    proof: Method
    """Runs beside the search in `auto`: an exact model or a bound, as suits the instance."""
    check: Callable[[Any, Plan], Verdict]
    finish: Callable[[Any, Plan], Plan]
    """Adds the times and reasons that a method's plan lacks."""
    generator: str
    """A module with a `Recipe` of settings, and `files(recipe, seed)`: each file's text."""
    priced_by: tuple[str, ...] = ()
    """The settings under [costs] and [rules] that only some problems read, and this one does."""
    conclude: Callable[[Result, Incumbent], Result] = with_bound
    """Adds the incumbent's bound, the gap and the status to a result whose plan is checked."""
    cost: Callable[[Verdict], float] = lambda verdict: verdict.objective
    """What the incumbent ranks plans by, among those that serve equally many."""
    post_bound: Callable[[Incumbent, float, str], None] = Incumbent.post_bound
    """Puts a user's bound on the objective where `conclude` looks for it."""

    def fitting(self, wanted: Method, instance: Any) -> Method:
        """The bound that is wanted, or else the first that takes so large a day."""
        bounds = (method for method in self.methods if method.role == "bound")
        return next(method for method in (wanted, *bounds) if method.takes(instance))
