"""Each problem's compiled heuristics and bounds, on days small enough for plain Python."""

import pytest

import paratransit
from paratransit.problems.registry import PROBLEMS
from paratransit.validation.routing import with_rush_hour

pytestmark = pytest.mark.plain_python

ONE_SAMPLE = {"scenarios.training": 3, "scenarios.fresh": 0}
DAYS = {
    "darp": ({"requests": 7, "vehicles": 4, "fixed_cost": 20}, {}),
    "soft": ({"requests": 5, "vehicles": 2}, {"genetic.population": 4}),
    "multidepot": ({"requests": 6, "roads": False, "intervals": 12}, {}),
    "online": ({"requests": 8, "vehicles": 2, "minutes": 30}, {}),
    "two-run": ({"riders": 14, "vehicles": 4}, {}),
    "day-ahead": ({"requests": 5, "late": "2-3", "cars": 1, "vans": 1}, ONE_SAMPLE),
}
OTHER_PACKAGES = {"ortools", "pyvrp", "pyvroom"}
ITERATIONS = {"lns": 40, "granular-tabu": 30}


@pytest.mark.parametrize("case", [*PROBLEMS, "darp in a rush hour", "soft in a rush hour"])
def test_no_bound_is_above_any_checked_plan(case, tmp_path):
    problem, _, rush_hour = case.partition(" ")
    recipe, settings = DAYS[problem]
    paratransit.generate(problem, tmp_path, seed=1, settings=recipe)
    day, costs, bounds = paratransit.read(tmp_path, settings=settings), {}, {}
    day = with_rush_hour(day) if rush_hour else day
    for method in PROBLEMS[problem].methods:
        name = method.name
        if method.role == "heuristic" and name not in OTHER_PACKAGES:
            iterations = ITERATIONS.get(name, 3)
            result = paratransit.solve(day, name, iterations=iterations, threads=1, bound=False)
            verdict = paratransit.check(day, result.plan)
            assert verdict.feasible, name
            if problem == "online" or not result.plan.unserved:  # online minimises refusals
                costs[name] = result.objective
        elif method.role == "bound" and name != "sample-average":  # which is an estimate
            bounds[name] = paratransit.bound(day, name, time_limit=5, threads=1).bound or 0.0
    assert max(bounds.values(), default=0.0) <= min(costs.values()) + 1e-6, (bounds, costs)
