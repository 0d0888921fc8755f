"""The classic dial-a-ride problem."""

from paratransit.instances.routing import Instance
from paratransit.plans.checker.darp.check import check
from paratransit.plans.plan import Plan
from paratransit.plans.reasons import explained
from paratransit.problems.problem import Method, Problem


def _finish(instance: Instance, plan: Plan) -> Plan:
    if not all(route.timed for route in plan.routes):
        from paratransit.plans.timetables.hard import timetabled

        plan = timetabled(instance, plan)
    return explained(instance, plan)


_BASELINE = "paratransit.heuristics.baselines."
_BEST = Method(
    "best",
    "bound",
    "paratransit.bounds.darp.best",
    "the best for the instance and the time",
    dense=True,
)

PROBLEM = Problem(
    name="darp",
    objective="distance, plus any fixed costs",
    methods=(
        Method(
            "lns",
            "heuristic",
            "paratransit.heuristics.darp.lns",
            "ruin and recreate, then recombine",
        ),
        Method("ortools", "heuristic", _BASELINE + "or_tools", "a baseline: OR-Tools routing"),
        Method("pyvrp", "heuristic", _BASELINE + "py_vrp", "a baseline: PyVRP, if installed"),
        Method("pyvroom", "heuristic", _BASELINE + "py_vroom", "a baseline: VROOM, if installed"),
        Method(
            "three-index", "exact", "paratransit.models.darp.three_index", "the textbook MIP", 60
        ),
        Method("event", "exact", "paratransit.models.darp.event", "the event-based MIP", 60),
        Method(
            "cp-sat", "exact", "paratransit.models.darp.cp_sat", "a second opinion on HiGHS", 60
        ),
        Method(
            "assignment",
            "bound",
            "paratransit.bounds.darp.assignment",
            "a successor for each stop",
            dense=True,
        ),
        Method(
            "cuts",
            "bound",
            "paratransit.bounds.darp.cuts",
            "an LP over arcs, with cuts",
            dense=True,
        ),
        Method(
            "columns", "bound", "paratransit.bounds.darp.columns", "column generation", dense=True
        ),
        Method("workload", "bound", "paratransit.bounds.darp.workload", "for a day of any size"),
    ),
    best_bound=_BEST,
    proof=Method(
        "proof",
        "bound",
        "paratransit.bounds.darp.proof",
        "the event model, or else a bound",
        dense=True,
    ),
    check=check,
    finish=_finish,
    generator="paratransit.instances.generators.darp",
)
