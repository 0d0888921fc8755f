"""`pyvrp`: PyVRP's iterated local search, with its default settings."""

from itertools import count
from typing import Any

from paratransit.heuristics.baselines.integer_problem import IntegerProblem, IntegerVehicle
from paratransit.heuristics.baselines.process import Baseline, Limits, Report

_LOAD_SCALE = 10_000
"""A seat too many is penalised as a minute too late is."""


def search(problem: IntegerProblem, limits: Limits, report: Report) -> None:
    """Every request is required, so a day that it cannot serve whole gets the empty plan."""
    import pyvrp

    kinds: dict[IntegerVehicle, list[int]] = {}
    for number, vehicle in enumerate(problem.vehicles):
        kinds.setdefault(vehicle, []).append(number)
    n, requests, iterations = len(problem.max_ride), problem.open_requests, count(1)

    def is_over(best_cost: float) -> bool:
        spent = limits.iterations is not None and next(iterations) > limits.iterations
        return spent or not limits.seconds_left

    class Callbacks(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best: Any) -> None:
            if not best.is_feasible():
                return
            idle = [iter(numbers) for numbers in kinds.values()]
            routes: list[list[int]] = [[] for _ in problem.vehicles]
            for route in best.routes():
                stops = [requests[a.idx] + n * a.is_delivery() for a in route if a.is_shipment()]
                routes[next(idle[route.vehicle_type()])] = stops
            report(routes)

    callbacks = Callbacks()
    params = pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=callbacks))
    result = pyvrp.solve(_data(problem, kinds), is_over, limits.seed % 2**32, False, params=params)
    callbacks.on_best(result.best)  # its initial solution is never announced


def _data(problem: IntegerProblem, kinds: dict[IntegerVehicle, list[int]]) -> Any:
    import pyvrp

    def times(stop: int) -> tuple[int, int, int]:
        return problem.earliest[stop], problem.latest[stop], problem.service[stop]

    n, load = len(problem.max_ride), problem.load
    shipments = [
        pyvrp.Shipment(r, n + r, *times(r), *times(n + r), [_LOAD_SCALE * k for k in load[r]])
        for r in problem.open_requests
    ]
    fleet = [
        pyvrp.VehicleType(
            len(numbers),
            [_LOAD_SCALE * places for places in v.capacity],
            *(v.depot - 2 * n, v.depot - 2 * n, v.fixed_cost, v.earliest, v.latest, v.max_duration),
        )
        for v, numbers in kinds.items()
    ]
    places = [pyvrp.Location(0, 0)] * len(problem.cost)
    depots = [pyvrp.Depot(stop) for stop in range(2 * n, len(problem.cost))]
    matrices = [problem.cost], [problem.travel.astype(problem.cost.dtype)]
    return pyvrp.ProblemData(places, [], depots, fleet, *matrices, [], shipments)


# Its neighbourhoods and penalties add times to costs.
METHOD = Baseline("pyvrp", "pyvrp", search, cost_like_time=True)
