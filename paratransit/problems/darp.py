"""The classic dial-a-ride problem."""

from paratransit.instances.routing import Instance
from paratransit.instances.rules import (
    ANY_SPEEDS,
    BOOKING_TIMES,
    RIDE_LIMITS,
    ROUTE_DURATION,
    SEAT_LAYOUTS,
    STANDARD,
)
from paratransit.plans.checker.darp.check import check
from paratransit.plans.plan import Plan
from paratransit.plans.reasons.darp import explained
from paratransit.problems.problem import Method, Problem


def _finish(instance: Instance, plan: Plan) -> Plan:
    if not all(route.timed for route in plan.routes):
        from paratransit.plans.timetables.hard import timetabled

        plan = timetabled(instance, plan)
    return explained(instance, plan)


_BEST = Method(
    "best",
    "bound",
    "bounds.darp.best",
    "the best for the instance and the time",
    ANY_SPEEDS,
    dense=True,
)

PROBLEM = Problem(
    name="darp",
    objective="distance, plus any fixed costs",
    rules=ANY_SPEEDS,
    methods=(
        Method(
            "lns",
            "heuristic",
            "heuristics.darp.lns",
            "ruin and recreate, then recombine",
            ANY_SPEEDS,
        ),
        Method(
            "ortools",
            "heuristic",
            "heuristics.baselines.or_tools:METHOD",
            "a baseline: OR-Tools routing",
            STANDARD - {SEAT_LAYOUTS},
        ),
        Method(
            "pyvrp",
            "heuristic",
            "heuristics.baselines.py_vrp:METHOD",
            "a baseline: PyVRP, if installed",
            STANDARD - {SEAT_LAYOUTS, RIDE_LIMITS},
        ),
        Method(
            "pyvroom",
            "heuristic",
            "heuristics.baselines.py_vroom:METHOD",
            "a baseline: VROOM, if installed",
            STANDARD - {SEAT_LAYOUTS, RIDE_LIMITS, ROUTE_DURATION},
        ),
        Method(
            "three-index",
            "exact",
            "models.darp.three_index",
            "the textbook MIP",
            STANDARD,
            default_seconds=60,
        ),
        Method(
            "event",
            "exact",
            "models.darp.event",
            "the event-based MIP",
            STANDARD,
            default_seconds=60,
        ),
        Method(
            "cp-sat",
            "exact",
            "models.darp.cp_sat",
            "a second opinion on HiGHS",
            STANDARD,
            default_seconds=60,
        ),
        Method(
            "branch-and-price",
            "exact",
            "bounds.darp.branch_and_price",
            "column generation, with cuts and branching",
            ANY_SPEEDS,
            default_seconds=60,
        ),
        Method(
            "assignment",
            "bound",
            "bounds.darp.assignment",
            "a successor for each stop",
            ANY_SPEEDS,
            dense=True,
        ),
        Method(
            "cuts",
            "bound",
            "bounds.darp.cuts",
            "an LP over arcs, with cuts",
            ANY_SPEEDS,
            dense=True,
        ),
        Method(
            "columns", "bound", "bounds.darp.columns", "column generation", ANY_SPEEDS, dense=True
        ),
        Method("workload", "bound", "bounds.darp.workload", "for a day of any size", ANY_SPEEDS),
    ),
    best_bound=_BEST,
    proof=Method(
        "proof",
        "bound",
        "bounds.darp.proof",
        "the event model, or else branch-and-price",
        ANY_SPEEDS,
        dense=True,
    ),
    unused_rules=frozenset({BOOKING_TIMES}),
    check=check,
    finish=_finish,
    generator="paratransit.instances.generators.darp",
)
