"""Whom a two-run plan has to carry, and how a bound on its routes is posted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from paratransit.instances.two_run.instance import RUNS, Rider, TwoRun
from paratransit.instances.two_run.unservable import unservable
from paratransit.plans.job import Job
from paratransit.plans.two_run.routes import SERVABLE_BOUND, proven

Party = Sequence[Rider]
"""Riders whom no plan may put in different vehicles."""


@dataclass(frozen=True)
class Demand:
    """What every two-run bound and model is given: the instance, with its riders in parties."""

    instance: TwoRun
    parties: tuple[list[Party], ...]
    """By run, of the riders whom some plan may serve."""
    unservable: int
    """The number of other riders."""

    def post(self, job: Job, routes: float, method: str) -> None:
        """Post a bound. With unservable riders, it is a bound on serving the rest."""
        incumbent = job.incumbent
        incumbent.post_bound(math.inf if self.unservable else routes, method)
        if self.unservable:
            incumbent.details["unservable_riders"] = self.unservable
            if math.isfinite(routes):
                incumbent.post_least(SERVABLE_BOUND, routes)
            elif routes > 0:
                incumbent.details.pop(SERVABLE_BOUND, None)

    def infeasible(self, job: Job) -> bool:
        """Whether it is proven that no plan serves all who could each be served."""
        return job.incumbent.bound == math.inf and SERVABLE_BOUND not in job.incumbent.details

    def finished(self, job: Job) -> bool:
        """Whether the job is over, or its plan is proven to have the fewest routes."""
        return job.over or proven(job, self.unservable)


def demand_of(instance: TwoRun) -> Demand:
    """A home is one party if some vehicle holds it. Otherwise each of its riders is one."""
    left_out, parties = unservable(instance), tuple[list[Party], ...]([] for _ in RUNS)
    for (run, _), home in instance.homes.items():
        riders = [rider for rider in home if rider.id not in left_out]
        whole = riders and instance.some_vehicle_holds(home)
        parties[RUNS.index(run)].extend([riders] if whole else ([rider] for rider in riders))
    return Demand(instance, parties, len(left_out))


def whole_routes(bound: float) -> float:
    """A solver's bound on the routes, rounded up beyond the solver's own tolerance."""
    return float(math.ceil(bound - 1e-4)) if math.isfinite(bound) else bound
