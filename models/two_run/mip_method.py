"""`mip` for two runs. Plans are ranked by their driving and moves too, and bounds round up."""

from itertools import pairwise

from paratransit.instances.two_run.instance import TwoRun
from paratransit.models.size_limits import refuse_past
from paratransit.models.solver import interface
from paratransit.models.solver.program import Outcome
from paratransit.models.stopping import stoppable
from paratransit.models.two_run.demand import Demand, demand_of, whole_routes
from paratransit.models.two_run.mip import MAX_VARIABLES, NAME, arc_variables
from paratransit.models.two_run.plans import FORMULATION, read_plan, set_start
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.plans.two_run.routes import post

__all__ = ["FORMULATION", "prepare", "run"]


def prepare(instance: TwoRun) -> Demand:
    refuse_past(NAME, arc_variables(instance), MAX_VARIABLES)
    interface.require(instance.settings.solver.name)
    return demand_of(instance)


def run(demand: Demand, job: Job) -> None:
    instance, solver = demand.instance, demand.instance.settings.solver.name

    def post_plan(_: Outcome) -> None:
        plan = read_plan(instance, model)
        post(instance, job, plan, _driving(instance, plan))

    def post_bound(outcome: Outcome) -> None:
        demand.post(job, whole_routes(outcome.bound), NAME)

    with stoppable(job):
        model = FORMULATION.build(instance)
        if (start := job.incumbent.plan) is not None and len(start.unserved) == demand.unservable:
            set_start(instance, model, start)
        interface.solve(model, job, solver=solver, on_solution=post_plan, listener=post_bound)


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
