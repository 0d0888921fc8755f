"""The optimum of a tiny routing instance, by showing the checker every route."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from paratransit.instances.routing import Instance, Request, Vehicle
from paratransit.plans.plan import Plan, Route, Stop
from paratransit.problems.registry import find_problem

MOST = 4
"""Requests. Five have 113,400 orders of stops, for each kind of vehicle."""


def orders(waiting: tuple[str, ...], aboard: tuple[str, ...] = ()) -> Iterator[tuple[Stop, ...]]:
    """Every order of stops in which each pickup comes before its drop-off."""
    if not waiting and not aboard:
        yield ()
    for id in waiting:
        rest = tuple(other for other in waiting if other != id)
        yield from ((Stop(id, "pickup"), *tail) for tail in orders(rest, (*aboard, id)))
    for id in aboard:
        rest = tuple(other for other in aboard if other != id)
        yield from ((Stop(id, "dropoff"), *tail) for tail in orders(waiting, rest))


def cheapest_route(instance: Instance, vehicle: Vehicle, requests: tuple[Request, ...]) -> float:
    part, check = replace(instance, requests=requests), find_problem(instance.problem).check
    routes = (Route(vehicle.name, stops) for stops in orders(tuple(r.id for r in requests)))
    verdicts = (check(part, Plan((route,))) for route in routes)
    return min((verdict.objective for verdict in verdicts if verdict.feasible), default=math.inf)


def optimum(instance: Instance) -> float:
    """The least cost of serving every request; infinite if that cannot be done."""
    requests, costs = instance.requests, []
    subsets = [s for size in range(len(requests) + 1) for s in combinations(requests, size)]
    known = {}
    for vehicle in instance.vehicles:
        kind = replace(vehicle, name="")
        if kind not in known:
            known[kind] = {s: cheapest_route(instance, vehicle, s) for s in subsets}
        costs.append(known[kind])
    totals = (
        sum(
            cost[tuple(r for r, owner in zip(requests, owners, strict=True) if owner == k)]
            for k, cost in enumerate(costs)
        )
        for owners in product(range(len(costs)), repeat=len(requests))
    )
    return min(totals, default=math.inf)
