"""What a problem and a method declare about themselves."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from paratransit.instances.rules import Rule
from paratransit.instances.travel.lazy_matrix import is_stored
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.gap import with_bound
from paratransit.plans.job import Incumbent
from paratransit.plans.plan import Plan
from paratransit.plans.result import Result

DEFAULT_SECONDS = 10.0
MAX_DENSE_REQUESTS = 3_000

Role = Literal["heuristic", "exact", "bound"]


@dataclass(frozen=True)
class Method:
    """A heuristic, an exact method or a bound."""

    name: str
    role: Role
    module: Any
    """What has `prepare` and `run`, as `plans.job` describes.

    Ours are named below `paratransit`, as "models.darp.event" or "package.module:OBJECT", and are
    imported on first use. A user's is the object itself.
    """
    summary: str
    honours: frozenset[Rule]
    """The rules that its plans keep, and that its bounds allow for."""
    relaxes: frozenset[Rule] = frozenset()
    """The rules that a bound leaves out, and is still valid under."""
    default_seconds: float | None = DEFAULT_SECONDS
    """The time limit when the user gives no limit. None for a method that ends by itself."""
    dense: bool = False
    """Whether it holds something for each pair of stops, and so cannot take a large day."""

    def __post_init__(self) -> None:
        for rule in self.relaxes:
            if self.role != "bound" or not rule.relaxable:
                raise ValueError(f"{self.name} may not relax {rule.description}.")

    @property
    def ours(self) -> bool:
        return isinstance(self.module, str)

    def takes_size(self, instance: Any) -> bool:
        if not self.dense:
            return True
        few = len(instance.requests) <= MAX_DENSE_REQUESTS
        return few and is_stored(instance.travel.minutes_table)

    def load(self) -> Any:
        if not self.ours:
            return self.module
        name, _, attribute = self.module.partition(":")
        module = importlib.import_module(f"paratransit.{name}")
        return getattr(module, attribute) if attribute else module


@dataclass(frozen=True)
class Problem:
    """A problem's checker and methods, and how its result is completed."""

    name: str
    objective: str
    rules: frozenset[Rule]
    """Those that its checker enforces. An instance that uses any other is refused."""
    methods: tuple[Method, ...]
    """`auto` runs the first heuristic that honours the instance's rules."""
    best_bound: Method
    """Runs beside a named heuristic, and alone for `bound`."""
    proof: Method
    """Runs beside the search in `auto`: an exact model or a bound, as suits the instance."""
    check: Callable[[Any, Plan], Verdict]
    finish: Callable[[Any, Plan], Plan]
    """Adds the times and reasons that a method's plan lacks."""
    generator: str
    """A module with the `Parameters` of an instance, and `files(parameters, seed)`."""
    unused_rules: frozenset[Rule] = frozenset()
    """Those that are no part of the problem as it is defined. They get a warning, not a refusal."""
    own_settings: tuple[str, ...] = ()
    """The settings, or sections of them, that only some problems read, and this one does."""
    conclude: Callable[[Result, Incumbent], Result] = with_bound
    """Adds the incumbent's bound, the gap and the status to a result whose plan is checked."""
    cost: Callable[[Verdict], float] = lambda verdict: verdict.objective
    """What the incumbent ranks plans by, among those that serve equally many."""
    post_bound: Callable[[Incumbent, float, str], None] = Incumbent.post_bound
    """Puts a user's bound on the objective where `conclude` looks for it."""
