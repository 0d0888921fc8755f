"""Soft windows and rider comfort: Jørgensen, Larsen & Bergvinsdottir (2007)."""

from paratransit.instances.routing import Instance
from paratransit.instances.rules import (
    ANY_SPEEDS,
    BOOKING_TIMES,
    STANDARD,
)
from paratransit.instances.weights import Weights
from paratransit.plans.checker.soft.check import check, timetabled
from paratransit.plans.plan import Plan
from paratransit.plans.reasons.soft import explained
from paratransit.problems.problem import Method, Problem


def _finish(instance: Instance, plan: Plan) -> Plan:
    if not all(route.timed for route in plan.routes):
        plan = timetabled(instance, plan)
    return explained(instance, plan)


_COLUMNS = Method(
    "columns", "bound", "bounds.soft.columns", "column generation", ANY_SPEEDS, dense=True
)

PROBLEM = Problem(
    name="soft",
    objective="seven weighted terms of cost and comfort, plus any fixed costs",
    rules=ANY_SPEEDS,
    methods=(
        Method("lns", "heuristic", "heuristics.soft.lns", "ruin and recreate", ANY_SPEEDS),
        Method(
            "genetic",
            "heuristic",
            "heuristics.soft.genetic.method",
            "the paper's genetic algorithm",
            ANY_SPEEDS,
            default_seconds=None,
        ),
        Method(
            "mip",
            "exact",
            "models.soft.mip",
            "the paper's model, made linear",
            STANDARD,
            default_seconds=60,
        ),
        Method(
            "assignment",
            "bound",
            "bounds.soft.assignment",
            "a successor for each stop",
            ANY_SPEEDS,
            dense=True,
        ),
        _COLUMNS,
        Method("workload", "bound", "bounds.soft.workload", "for a day of any size", ANY_SPEEDS),
    ),
    best_bound=_COLUMNS,
    proof=Method(
        "proof", "bound", "bounds.soft.proof", "columns, then mip if small", ANY_SPEEDS, dense=True
    ),
    unused_rules=frozenset({BOOKING_TIMES}),
    check=check,
    finish=_finish,
    generator="paratransit.instances.generators.soft",
    own_settings=("genetic", *(f"costs.{name}" for name in Weights._fields)),
)
