"""Of the timetables that keep every hard rule, the one that riders would choose.

It has the least total ride time, and so the least waiting aboard. Ties go to the shortest day for
the driver, and then to the earliest. The rules are differences of two times, so the linear program
moves in whole steps and small weights rank the three aims exactly.
"""

import math

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.rounding import ALLOWANCE, FLOAT_ERROR
from paratransit.instances.routing import Instance
from paratransit.plans.plan import Plan
from paratransit.plans.result import SolverError
from paratransit.plans.sequences import to_plan, to_sequences
from paratransit.plans.timetables.time_dependent import timetabled_time_dependent

_DURATION_WEIGHT = 0.1
_EARLINESS_WEIGHT = 0.01


def timetabled(instance: Instance, plan: Plan) -> Plan:
    """The same routes, with times."""
    if instance.travel.varies:
        return timetabled_time_dependent(instance, plan)
    stops, n = pack(instance).stops, len(instance.requests)
    sequences = {name: route for name, route in to_sequences(instance, plan).items() if route}
    windows: list[tuple[float, float]] = []
    weights: list[float] = []
    differences: list[tuple[int, int, float]] = []  # time[a] − time[b] ≤ most
    columns = {}
    for vehicle in (vehicle for vehicle in instance.vehicles if vehicle.name in sequences):
        route, first = sequences[vehicle.name], len(windows)
        last = first + len(route) + 1
        columns[vehicle.name] = slice(first, last + 1)
        shift = (vehicle.earliest, vehicle.latest)
        windows += [shift, *zip(stops.earliest[route], stops.latest[route], strict=True), shift]
        weights += [_EARLINESS_WEIGHT / (len(route) + 2)] * (len(route) + 2)
        places = [vehicle.depot, *stops.place[route], vehicle.depot]
        for k, service in enumerate([0.0, *stops.service[route]]):
            leg = service + instance.travel.minutes(places[k], places[k + 1])
            differences.append((first + k, first + k + 1, -leg))
        column = {stop: first + k for k, stop in enumerate(route, start=1)}
        spans = [(first, last, vehicle.max_duration, _DURATION_WEIGHT)] + [
            (column[r], column[n + r], stops.service[r] + stops.ride_limit[r], 1.0)
            for r in route
            if r < n
        ]
        for opens, closes, most, weight in spans:
            weights[opens] -= weight
            weights[closes] += weight
            if math.isfinite(most):
                differences.append((closes, opens, most))
    if not sequences:
        return to_plan(instance, {})
    times = _cheapest(weights, windows, differences)
    return to_plan(instance, sequences, {name: times[span] for name, span in columns.items()})


def _cheapest(
    weights: list[float],
    windows: list[tuple[float, float]],
    differences: list[tuple[int, int, float]],
) -> list[float]:
    plus, minus, most = (np.array(column) for column in zip(*differences, strict=True))
    rows = np.tile(np.arange(len(most)), 2)
    signs = np.repeat([1.0, -1.0], len(most))
    matrix = coo_array((signs, (rows, np.concatenate([plus, minus]))), (len(most), len(weights)))
    for slack in (0.0, ALLOWANCE):  # on upper limits, only for a plan that needs it
        bounds = np.array(windows) + np.array([0.0, slack])
        relaxed = most + slack * (plus > minus)
        options = {"primal_feasibility_tolerance": FLOAT_ERROR} if slack else {}
        answer = linprog(
            weights, matrix, relaxed, bounds=bounds, method="highs-ds", options=options
        )
        if answer.status == 0:
            return [float(time) + 0.0 for time in answer.x]
    raise SolverError(f"A method gave a route that has no timetable: {answer.message}")
