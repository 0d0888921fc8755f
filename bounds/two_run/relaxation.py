"""`relaxation`: the linear relaxation of `mip`, rounded up to whole routes."""

from paratransit.models.solver import interface
from paratransit.models.stopping import stoppable
from paratransit.models.two_run.demand import Demand, whole_routes
from paratransit.models.two_run.mip import build
from paratransit.models.two_run.mip_method import prepare
from paratransit.plans.job import Job

__all__ = ["prepare", "run"]

NAME = "relaxation"


def run(demand: Demand, job: Job) -> None:
    with stoppable(job):
        model, solver = build(demand.instance), demand.instance.settings.solver.name
        outcome = interface.solve(model, job, solver=solver, relax=True)
        demand.post(job, whole_routes(outcome.bound), NAME)
