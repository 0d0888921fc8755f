"""The cheapest times for the moments that a tour leaves open.

At constant speeds this is a linear program. Where speeds vary it is not convex: the program is
solved with each trip frozen at its last time of day, a few times over, and the best is kept.
"""

import math

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.instances.routing import Instance
from paratransit.instances.weights import weights
from paratransit.plans.checker.soft import minutes
from paratransit.plans.checker.soft.minutes import arrival, earliest_times, ends
from paratransit.plans.checker.structure import Tour
from paratransit.plans.result import SolverError

_ROUNDS = 5

Row = tuple[dict[int, float], float]
"""Coefficients by column, and the most that their sum may be."""


def cheapest_times(instance: Instance, tour: Tour) -> list[float]:
    moments = zip(tour.times, earliest_times(instance, tour), strict=True)
    no_wait = [earliest if given is None else given for given, earliest in moments]
    tried = [no_wait]
    for _ in range(_ROUNDS if instance.travel.varies else 1):
        tried.append(_driven(instance, tour, *_solve(instance, tour, tried[-1], no_wait)))
    least = _shortfall(instance, tour, no_wait) + FLOAT_ERROR
    possible = (times for times in reversed(tried) if _shortfall(instance, tour, times) <= least)
    return min(possible, key=lambda times: minutes.cost(instance, tour, times))


def _solve(
    instance: Instance, tour: Tour, frozen: list[float], no_wait: list[float]
) -> tuple[list[float], list[float]]:
    """The best times with trips as they are at `frozen`, and the wait before each."""
    places, weight, last = ends(tour), weights(instance), len(frozen) - 1
    costs, rows = [0.0] * len(frozen), list[Row]()

    def charge(earlier: int, later: int, price: float) -> None:
        costs[earlier] -= price
        costs[later] += price

    def penalise(excess: dict[int, float], past: float, price: float) -> None:
        if math.isfinite(past):
            rows.append((excess | {len(costs): -1.0}, past))
            costs.append(price)

    given, needs = tour.times, [0.0]
    for k, aboard in enumerate(minutes.riders_aboard(instance, tour)[1:], start=1):
        need = arrival(instance, places[k - 1], places[k], frozen[k - 1]) - frozen[k - 1]
        # A given time may come too soon. That is a violation, and the rest is priced all the same.
        if any(time is not None for time in given[k:]):
            need = min(need, no_wait[k] - no_wait[k - 1])
        needs.append(need)
        rows.append(({k - 1: 1.0, k: -1.0}, -need))
        charge(k - 1, k, weight.wait * aboard)
    for k, end in enumerate(places):
        penalise({k: -1.0}, -end.earliest, weight.window_violation)
        penalise({k: 1.0}, end.latest, weight.window_violation)
    for boards, leaves in tour.rides():
        request = tour.visits[boards].request
        limit = instance.ride_limit(request, frozen[boards + 1] + request.pickup.service)
        charge(boards + 1, leaves + 1, weight.excess_ride)
        penalise({leaves + 1: 1.0, boards + 1: -1.0}, limit, weight.ride_violation)
    charge(0, last, weight.duration)
    penalise({last: 1.0, 0: -1.0}, tour.vehicle.max_duration, weight.duration_violation)

    bounds = [(None, None) if time is None else (time, time) for time in given]
    free = [(0.0, None)] * (len(costs) - len(given))
    opening = (0.0, None) if given[0] is None else bounds[0]
    times = _minimise(costs, rows, [opening, *bounds[1:], *free])[: len(given)]
    return times, [0.0, *(times[k] - times[k - 1] - needs[k] for k in range(1, len(times)))]


def _minimise(
    costs: list[float], rows: list[Row], bounds: list[tuple[float | None, float | None]]
) -> list[float]:
    cells = [(r, column, v) for r, (row, _) in enumerate(rows) for column, v in row.items()]
    at, columns, values = zip(*cells, strict=True)
    matrix = coo_array((values, (at, columns)), (len(rows), len(costs)))
    scaled = np.array(costs) / max(max(costs) / 1e4, 1.0)
    answer = linprog(scaled, matrix, [most for _, most in rows], bounds=bounds, method="highs-ds")
    if answer.status != 0:
        raise SolverError(f"No cheapest timetable was found: {answer.message}")
    return [float(time) + 0.0 for time in answer.x]


def _driven(instance: Instance, tour: Tour, aims: list[float], waits: list[float]) -> list[float]:
    """At the true speeds: wait for the time aimed at where the program waits, and nowhere else."""
    places, times = ends(tour), list[float]()
    for k, given in enumerate(tour.times):
        arrives = arrival(instance, places[k - 1], places[k], times[-1]) if k else max(aims[0], 0.0)
        free = max(arrives, aims[k]) if waits[k] > FLOAT_ERROR else arrives
        times.append(free if given is None else given)
    return times


def _shortfall(instance: Instance, tour: Tour, times: list[float]) -> float:
    places = ends(tour)
    return sum(
        max(arrival(instance, places[k - 1], places[k], times[k - 1]) - times[k], 0.0)
        for k in range(1, len(times))
    )
