"""`pyvroom`: VROOM, at the highest level of exploration that the time limit allows."""

import math
from datetime import timedelta
from typing import Any

import numpy as np

from paratransit.heuristics.baselines.integer_problem import IntegerProblem
from paratransit.heuristics.baselines.process import Baseline, Limits, Report

_SEARCHES = (4, 8, 12, 16, 24, 32)
"""By level of exploration. Each starts with a construction, which ignores the time limit."""
_TIME_SHARE = 0.92
"""Of the time left, what VROOM is given. It overruns, and one that is killed gives no plan."""


def search(problem: IntegerProblem, limits: Limits, report: Report) -> None:
    """With a time limit, a first pass only constructs, to give a plan and to time itself."""

    def solve(level: int, timeout: timedelta | None) -> None:
        routes: list[list[int]] = [[] for _ in problem.vehicles]
        for route in _input(problem).solve(level, limits.threads, timeout).to_dict()["routes"]:
            steps = (step for step in route["steps"] if step["type"] in ("pickup", "delivery"))
            routes[route["vehicle"]] = [step["id"] for step in steps]
        report(routes)

    if (seconds := limits.seconds_left) == math.inf:
        return solve(len(_SEARCHES) - 1, None)
    solve(0, timedelta(0))
    each, left = (seconds - limits.seconds_left) / _SEARCHES[0], _TIME_SHARE * limits.seconds_left
    level = sum(searches * each <= left for searches in _SEARCHES[1:])
    solve(level, timedelta(seconds=left))


def _input(problem: IntegerProblem) -> Any:
    import vroom

    def step(stop: int) -> Any:
        window = vroom.TimeWindow(problem.earliest[stop], problem.latest[stop])
        return vroom.ShipmentStep(stop, stop, 0, problem.service[stop], [window])

    model, n = vroom.Input(), len(problem.max_ride)
    model.set_durations_matrix("car", problem.travel)
    model.set_costs_matrix("car", problem.cost.astype(np.uint32))
    for number, (depot, capacity, fixed_cost, earliest, latest, _) in enumerate(problem.vehicles):
        shift, costs = vroom.TimeWindow(earliest, latest), vroom.VehicleCosts(fixed_cost)
        model.add_vehicle(
            vroom.Vehicle(number, depot, depot, "car", capacity, time_window=shift, costs=costs)
        )
    for r in problem.open_requests:
        model.add_job(vroom.Shipment(step(r), step(n + r), vroom.Amount(problem.load[r])))
    return model


METHOD = Baseline("pyvroom", "vroom", search)
