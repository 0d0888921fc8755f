"""`mip` for two runs. Plans are ranked by their driving and moves too, and bounds round up."""

from itertools import pairwise

from paratransit.instances.two_run.instance import TwoRun
from paratransit.models.solver import interface
from paratransit.models.solver.program import Outcome
from paratransit.models.stopping import stoppable
from paratransit.models.two_run.demand import Demand, demand_of, whole_routes
from paratransit.models.two_run.mip import NAME, refuse_unfit
from paratransit.models.two_run.plans import FORMULATION, read_plan, set_start
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.plans.two_run.routes import post

__all__ = ["FORMULATION", "prepare", "run"]


def prepare(instance: TwoRun) -> Demand:
    refuse_unfit(instance)
    interface.require(instance.settings.solver.name)
    return demand_of(instance)


def run(demand: Demand, job: Job) -> None:
    instance, posted = demand.instance, None

    def on_progress(outcome: Outcome) -> None:
        nonlocal posted
        if outcome.values is not None and outcome.values is not posted:
            posted, plan = outcome.values, read_plan(instance, model)
            post(instance, job, plan, _driving(instance, plan))
        demand.post(job, whole_routes(outcome.bound), NAME)

    with stoppable(job):
        model = FORMULATION.build(instance)
        if (start := job.incumbent.plan) is not None and len(start.unserved) == demand.unservable:
            set_start(instance, model, start)
        interface.solve(model, job, solver=instance.settings.solver.name, listener=on_progress)


def _driving(instance: TwoRun, plan: Plan) -> float:
    riders, total = {rider.id: rider for rider in instance.riders}, 0.0
    for route in plan.routes:
        ends = [
            riders[s.request] if s.kind == "pickup" else riders[s.request].facility
            for s in route.stops
        ]
        legs = ((a.place, b.place) for a, b in pairwise(ends))
        total += sum(instance.travel.minutes(a, b) for a, b in legs if a != b)
    return total
