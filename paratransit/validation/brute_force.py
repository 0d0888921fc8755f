"""The optimum of a tiny routing instance, by checking every possible route."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from paratransit.instances.arrays.stops import vehicle_kinds
from paratransit.instances.routing import Instance, Request, Vehicle
from paratransit.instances.settings.tariff import tariff
from paratransit.instances.weights import weights
from paratransit.plans.checker.soft import minutes as soft
from paratransit.plans.checker.structure import look_up
from paratransit.plans.plan import Plan, Route, Stop
from paratransit.problems.registry import find_problem

MAX_REQUESTS = 4
"""Requests. Five have 113,400 orders of stops, for each kind of vehicle."""
_CLEARLY_LATE = 0.01
"""Minutes. Anything closer is for the checker to decide."""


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
    """The least cost, or on-line the fewest minutes lost, of one route with just these requests."""
    part, problem = replace(instance, requests=requests), find_problem(instance.problem)
    every = orders(tuple(request.id for request in requests))
    possible = (stops for stops in every if not _clearly_infeasible(part, vehicle, stops))
    bounds = {stops: _lower_bound(part, vehicle, stops) for stops in possible}
    least = math.inf
    for stops in sorted(bounds, key=bounds.__getitem__):
        if bounds[stops] >= least:
            break
        if (verdict := problem.check(part, plan := Plan((Route(vehicle.name, stops),)))).feasible:
            if not verdict.terms:  # on speeds that vary, minutes lost need times
                verdict = problem.check(part, problem.finish(part, plan))
            least = min(least, problem.cost(verdict))
    return least


def least_by_unserved(instance: Instance, most: int) -> dict[int, float]:
    """The least cost for each number of unserved requests, up to `most`, that some plan has."""
    requests, costs = instance.requests, []
    smallest = 0 if len(instance.vehicles) > 1 else max(len(requests) - most, 0)
    subsets = [s for k in range(smallest, len(requests) + 1) for s in combinations(requests, k)]
    for kind in vehicle_kinds(instance):
        costs += [{s: cheapest_route(instance, kind[0], s) for s in subsets}] * len(kind)
    least: dict[int, float] = {}
    for owners in product(range(-1, len(costs)), repeat=len(requests)):
        if (unserved := owners.count(-1)) <= most:
            total = sum(
                cost[tuple(r for r, owner in zip(requests, owners, strict=True) if owner == k)]
                for k, cost in enumerate(costs)
            )
            if total < least.get(unserved, math.inf):
                least[unserved] = total
    return least


def optimum(instance: Instance) -> float:
    """The least cost of serving every request; infinite if that cannot be done."""
    return least_by_unserved(instance, 0).get(0, math.inf)


def able_vehicles(instance: Instance, id: str, alone: bool) -> set[str]:
    """The vehicles that can serve a request on its own, or else in any company."""
    (request,) = (request for request in instance.requests if request.id == id)
    others = [] if alone else [other for other in instance.requests if other is not request]
    groups = [(request, *s) for k in range(len(others) + 1) for s in combinations(others, k)]
    return {
        vehicle.name
        for vehicle in instance.vehicles
        if any(cheapest_route(instance, vehicle, group) < math.inf for group in groups)
    }


def _lower_bound(instance: Instance, vehicle: Vehicle, stops: tuple[Stop, ...]) -> float:
    """A lower bound that spares the soft checker most of its linear programs.

    At constant speeds, every term but that of the windows is least if the vehicle never waits.
    """
    if instance.problem != "soft" or instance.travel.varies or not stops:
        return -math.inf
    (tour,), _ = look_up(instance, Plan((Route(vehicle.name, stops),)))
    times = soft.earliest_times(instance, tour)
    pairs = combinations(zip(soft.ends(tour), times, strict=True), 2)
    missed = max(a.earliest + (then - now) - b.latest for (a, now), (b, then) in pairs)
    minutes = soft.minutes(instance, tour, times) | {"window_violation": max(missed, 0.0)}
    terms = (weight * minutes[name] for name, weight in weights(instance)._asdict().items())
    return vehicle.fixed_cost + sum(terms)


def _clearly_infeasible(instance: Instance, vehicle: Vehicle, stops: tuple[Stop, ...]) -> bool:
    """Overloaded, or late even at the best speeds. It spares the checker most orders."""
    requests, late = {request.id: request for request in instance.requests}, _CLEARLY_LATE
    late += math.inf if instance.problem == "soft" else 0.0
    late += tariff(instance.settings).max_delay if instance.problem == "multidepot" else 0.0
    place, time, driven = vehicle.depot, vehicle.earliest, 0.0
    boarded: dict[Request, float] = {}
    for stop in stops:
        request = requests[stop.request]
        end = request.pickup if stop.kind == "pickup" else request.dropoff
        minutes = instance.travel.minutes(place, end.place)
        place, time, driven = end.place, max(time + minutes, end.earliest), driven + minutes
        if time > end.latest + late:
            return True
        ride = driven - boarded.pop(request) if stop.kind == "dropoff" else 0.0
        if ride > instance.ride_limit(request) + late:
            return True
        time, driven = time + end.service, driven + end.service
        if stop.kind == "pickup":
            boarded[request] = driven
            load = [sum(counts) for counts in zip(*(r.load for r in boarded), strict=True)]
            if all(any(map(int.__gt__, load, layout)) for layout in vehicle.layouts):
                return True
    return False
