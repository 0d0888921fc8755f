"""What `auto` runs beside the search: both bounds, and then the exact model if it is small."""

from paratransit.bounds.two_run import columns
from paratransit.instances.two_run.instance import TwoRun
from paratransit.models.two_run.demand import Demand
from paratransit.plans.job import Job

MAX_RIDERS = 40
LEAST_SECONDS = 1.0
"""Loading Pyomo takes most of this."""


def prepare(instance: TwoRun) -> Demand:
    if (solver := instance.settings.solver.name) != "highs":
        from paratransit.models.solver import interface

        interface.require(solver)
    return columns.prepare(instance)


def run(demand: Demand, job: Job) -> None:
    columns.run(demand, job)
    if len(demand.instance.riders) > MAX_RIDERS or job.seconds_left < LEAST_SECONDS:
        return
    if not demand.finished(job) and not demand.infeasible(job):
        from paratransit.models.two_run import mip_method
        from paratransit.models.two_run.mip import MAX_VARIABLES, arc_variables

        if arc_variables(demand.instance) <= MAX_VARIABLES:
            mip_method.run(demand, job)
