"""`relaxation`: the linear relaxation of `mip`, rounded up to whole routes."""

from dataclasses import replace

import numpy as np

from paratransit.models.solver.process import solve_program
from paratransit.models.solver.translation import translate
from paratransit.models.stopping import stoppable
from paratransit.models.two_run.demand import Demand, whole_routes
from paratransit.models.two_run.mip import build
from paratransit.models.two_run.mip_method import prepare
from paratransit.plans.job import Job

__all__ = ["prepare", "run"]

NAME = "relaxation"


def run(demand: Demand, job: Job) -> None:
    with stoppable(job):
        program, _ = translate(build(demand.instance))
        relaxed = replace(program, integer=np.zeros_like(program.integer))
        outcome = solve_program(relaxed, job, solver=demand.instance.settings.solver.name)
        demand.post(job, whole_routes(outcome.bound), NAME)
