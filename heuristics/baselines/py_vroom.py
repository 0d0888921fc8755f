"""`pyvroom`: VROOM at its highest level of exploration. It has no seed and no iterations."""

import math
from datetime import timedelta
from typing import Any

import numpy as np

from paratransit.heuristics.baselines.integer_problem import IntegerProblem
from paratransit.heuristics.baselines.process import Baseline, Limits, Report
from paratransit.instances.rules import RIDE_LIMITS, ROUTE_DURATION

_EXPLORATION = 5


def search(problem: IntegerProblem, limits: Limits, report: Report) -> None:
    """VROOM gives its plan only at the end, and its time limit does not cover its constructions."""
    for level in (0, _EXPLORATION) if limits.deadline < math.inf else (_EXPLORATION,):
        model = _input(problem)
        # The first pass only constructs, so that there is a plan if the second is cut off.
        seconds = limits.seconds_left if level else 0.0
        timeout = timedelta(seconds=seconds) if seconds < math.inf else None
        routes: list[list[int]] = [[] for _ in problem.vehicles]
        for route in model.solve(level, limits.threads, timeout).to_dict()["routes"]:
            steps = (step for step in route["steps"] if step["type"] in ("pickup", "delivery"))
            routes[route["vehicle"]] = [step["id"] for step in steps]
        report(routes)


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


_METHOD = Baseline("pyvroom", "vroom", search, (RIDE_LIMITS, ROUTE_DURATION))
prepare, run = _METHOD.prepare, _METHOD.run
