"""Soft windows and rider comfort: Jørgensen, Larsen & Bergvinsdottir (2007)."""

from paratransit.instances.routing import Instance
from paratransit.instances.settings.weights import Weights
from paratransit.plans.checker.soft.check import check, timetabled
from paratransit.plans.plan import Plan
from paratransit.plans.reasons import explained
from paratransit.problems.problem import Method, Problem


def _finish(instance: Instance, plan: Plan) -> Plan:
    if not all(route.timed for route in plan.routes):
        plan = timetabled(instance, plan)
    return explained(instance, plan, hard_times=False)


_COLUMNS = Method(
    "columns", "bound", "paratransit.bounds.soft.columns", "column generation", dense=True
)

PROBLEM = Problem(
    name="soft",
    objective="seven weighted terms of cost and comfort, plus any fixed costs",
    methods=(
        Method("lns", "heuristic", "paratransit.heuristics.soft.lns", "ruin and recreate"),
        Method(
            "genetic",
            "heuristic",
            "paratransit.heuristics.soft.genetic.method",
            "the paper's genetic algorithm",
            None,
        ),
        Method("mip", "exact", "paratransit.models.soft.mip", "the paper's model, made linear", 60),
        Method(
            "assignment",
            "bound",
            "paratransit.bounds.soft.assignment",
            "a successor for each stop",
            dense=True,
        ),
        _COLUMNS,
        Method("workload", "bound", "paratransit.bounds.soft.workload", "for a day of any size"),
    ),
    best_bound=_COLUMNS,
    proof=Method(
        "proof", "bound", "paratransit.bounds.soft.proof", "columns, then mip if small", dense=True
    ),
    check=check,
    finish=_finish,
    generator="paratransit.instances.generators.soft",
    priced_by=tuple(f"costs.{name}" for name in Weights._fields),
)
