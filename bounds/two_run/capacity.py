"""`capacity`: the fewest routes that can seat everyone, by the fleet program alone."""

import math

from paratransit.models.two_run.demand import Demand
from paratransit.models.two_run.fleet import FleetProgram, prepare, with_capacity_cuts
from paratransit.plans.job import Job

__all__ = ["prepare", "run"]

NAME = "capacity"


def run(demand: Demand, job: Job) -> None:
    post_bound(demand, job)


def post_bound(demand: Demand, job: Job) -> FleetProgram | None:
    """Post the capacity bound. Returns the fleet program, or None if that is infeasible."""
    fleet, quick = with_capacity_cuts(demand)
    demand.post(job, quick, NAME)
    bound = fleet.fewest_routes(job) if quick else 0.0
    demand.post(job, max(bound, quick), NAME)
    return fleet if bound < math.inf else None
