"""The three constructions. Each builds routes for one depot's requests, given in order of time."""

import numpy as np

from paratransit.heuristics.multidepot.builder import Builder


def sequential_insertion(builder: Builder, depot: int, requests: list[int]) -> None:
    """HSI: group the requests that do not conflict, and fill one route at a time from each."""
    for group in builder.compatible_groups(requests):
        _extract_routes(builder, group)


def parallel_insertion(builder: Builder, depot: int, requests: list[int]) -> None:
    """HPI: each request goes where it adds least, and to a new route if it fits none."""
    fleet = enumerate(builder.instance.vehicles)
    idle = [v for v, vehicle in fleet if vehicle.depot == depot and not builder.arrays.size[v]]
    routes = idle[: _first_routes(builder, requests)]
    for request in builder.in_time(requests):
        if not builder.place(request, routes):
            vehicle = builder.open_route(request)
            routes += [] if vehicle is None else [vehicle]


def cluster_then_route(builder: Builder, depot: int, requests: list[int]) -> None:
    """HCR: urgent requests seed clusters, and others join that whose last member is closest."""
    urgency = dict(zip(requests, _urgency(builder, depot, requests), strict=True))
    ranked = sorted(requests, key=lambda request: -urgency[request])
    seeds = max(_first_routes(builder, requests), 1)
    clusters = [[seed] for seed in ranked[:seeds]]
    vehicles = [builder.open_route(s, at_random=True) for s in builder.in_time(ranked[:seeds])]
    place, distance = builder.timing.stops["place"], builder.instance.travel.distance_table
    for request in builder.in_time(ranked[seeds:]):
        last = np.array([cluster[-1] for cluster in clusters])
        apart = sum(distance[place[end + request], place[end + last]] for end in (0, builder.n))
        clusters[int(np.argmin(apart))].append(request)
    for vehicle, cluster in zip(vehicles, clusters, strict=False):
        others = builder.in_order(cluster[1:])
        _extract_routes(builder, others if vehicle is None else _fill(builder, vehicle, others))


def _extract_routes(builder: Builder, requests: list[int]) -> None:
    while requests and not builder.job.over:
        vehicle, requests = builder.open_route(requests[0]), requests[1:]
        if vehicle is not None:
            requests = _fill(builder, vehicle, requests)


def _fill(builder: Builder, vehicle: int, requests: list[int]) -> list[int]:
    """Returns the requests that do not fit."""
    return [r for r in builder.in_time(requests) if not builder.place(r, [vehicle])]


def _first_routes(builder: Builder, requests: list[int]) -> int:
    given = builder.instance.settings.construction.routes
    return len(builder.compatible_groups(requests)) if given is None else given


def _urgency(builder: Builder, depot: int, requests: list[int]) -> list[float]:
    """U = α d1 / max d1 − β ET / max ET + γ d2 / max d2."""
    instance, weights = builder.instance, builder.instance.settings.construction
    trips = [instance.requests[request] for request in requests]
    parts = np.array(
        [
            [instance.travel.distance(trip.pickup.place, trip.dropoff.place) for trip in trips],
            builder.earliest[requests],
            [builder.distance_from(depot, request) for request in requests],
        ]
    )
    shares = parts / np.maximum(parts.max(axis=1, initial=0.0, keepdims=True), 1e-9)
    signed = np.array([weights.trip_weight, -weights.time_weight, weights.depot_weight])
    return (signed @ shares).tolist()
