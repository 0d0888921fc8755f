"""`pyvrp`: PyVRP's iterated local search, with its default settings."""

import importlib
import warnings
from itertools import count
from typing import Any

from paratransit.heuristics.baselines.whole import WholeDay, in_whole_numbers, refuse_unfit, require
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

_LOAD = 10_000
"""A seat too many is penalised as a minute too late is."""


def prepare(instance: Instance) -> WholeDay:
    refuse_unfit(instance, "pyvrp", rides=False, durations=True)
    require("pyvrp", "pyvrp")
    importlib.import_module("pyvrp")
    # Its neighbourhoods and penalties add times to costs.
    return in_whole_numbers(instance, like_ticks=True)


def run(day: WholeDay, job: Job) -> None:
    """Every request is required, so a day that it cannot serve whole gets the empty plan."""
    import pyvrp

    if day.post_nothing(job):
        return
    kinds: dict[tuple[Any, ...], list[int]] = {}
    for number, v in enumerate(day.vehicles):
        kind = (day.depots[number], day.fixed_cost[number], *day.shift(v), v.max_duration)
        kinds.setdefault((*kind, v.layouts[0]), []).append(number)
    iterations = count(1)

    def is_over(best_cost: float) -> bool:
        return job.over or (job.iterations is not None and next(iterations) > job.iterations)

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=pyvrp.exceptions.PenaltyBoundWarning)
        best = pyvrp.solve(_data(day, kinds), is_over, job.seed % 2**32, collect_stats=False).best
    if best.is_feasible():
        n, requests, idle = len(day.instance.requests), day.open_requests, list(kinds.values())
        routes: list[list[int]] = [[] for _ in day.vehicles]
        for route in best.routes():
            stops = [requests[a.idx] + n * a.is_delivery() for a in route if a.is_shipment()]
            routes[idle[route.vehicle_type()].pop(0)] = stops
        day.post(routes, job)


def _data(day: WholeDay, kinds: dict[tuple[Any, ...], list[int]]) -> Any:
    import pyvrp

    def times(stop: int) -> tuple[int, int, int]:
        return day.earliest[stop], day.latest[stop], day.service[stop]

    requests, n = day.instance.requests, len(day.instance.requests)
    shipments = [
        pyvrp.Shipment(r, n + r, *times(r), *times(n + r), [_LOAD * k for k in requests[r].load])
        for r in day.open_requests
    ]
    fleet = [
        pyvrp.VehicleType(
            len(numbers),
            [_LOAD * k for k in room],
            *(depot - 2 * n,) * 2,
            *(fixed_cost, begins, ends),
            day.down(duration),
        )
        for (depot, fixed_cost, begins, ends, duration, room), numbers in kinds.items()
    ]
    places = [pyvrp.Location(0, 0)] * len(day.cost)
    depots = [pyvrp.Depot(stop) for stop in range(2 * n, len(day.cost))]
    return pyvrp.ProblemData(places, [], depots, fleet, [day.cost], [day.ticks], [], shipments)
