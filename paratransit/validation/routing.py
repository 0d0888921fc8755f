"""Small routing instances, tight and degenerate ones among them, and their tables."""

import math
import random
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.settings.overrides import flatten
from paratransit.instances.travel.metrics import Matrix, Plane, Travel
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.validation.case import Case

SPACES = ("seats", "wheelchairs")


def random_instance(
    seed: int, requests: int = 4, vehicles: int = 2, metric: bool = True, slack: float = 1.0
) -> Instance:
    """Mixed fleets, two depots, shared places, and windows at either end, both or neither."""
    rng = random.Random(seed)
    places = rng.choice([3, 2 * requests + 2, 2 * requests + 2])
    travel = _plane(rng, places) if metric else _matrix(rng, places)
    service = rng.choice([0.0, 2.0])

    def end(opens: float | None) -> End:
        if opens is None:
            return End(rng.randrange(places), service=service)
        return End(rng.randrange(places), opens, opens + slack * rng.choice([5, 20, 40]), service)

    def request(number: int) -> Request:
        time = rng.uniform(30, 130)
        opens = rng.choice([(time, None), (None, time + 20), (time, time + 20), (None, None)])
        load = rng.choice([(1, 0), (1, 0), (2, 0), (0, 1)])
        ride = rng.choice([None, 25.0 * slack, 40.0 * slack])
        return Request(f"r{number}", end(opens[0]), end(opens[1]), load, ride)

    def kind() -> tuple[Any, ...]:
        layouts = rng.choice([((3, 1),), ((2, 1),), ((4, 0), (1, 1)), ((3, 1), (2, 2))])
        shift = rng.choice([(0.0, math.inf), (10.0, 220.0 * slack)])
        duration = rng.choice([math.inf, 140.0 * slack])
        return rng.randrange(2), layouts, *shift, duration, rng.choice([0.0, 0.0, 15.0, 500.0])

    kinds = [kind(), kind()]
    fleet = tuple(Vehicle(f"v{k}#1", *rng.choice(kinds)) for k in range(vehicles))
    return Instance(tuple(map(request, range(requests))), fleet, travel, SPACES)


def _plane(rng: random.Random, places: int) -> Travel:
    points = tuple((rng.uniform(0, 20), rng.uniform(0, 20)) for _ in range(places))
    return Plane(points, rng.choice([1.0, 1.0, 2.0]))


def _matrix(rng: random.Random, places: int) -> Travel:
    table = np.array([rng.choice([1, 3, 8, 15, 30]) for _ in range(places**2)], dtype=float)
    table = table.reshape(places, places)
    np.fill_diagonal(table, 0)
    return Matrix(tuple(map(str, range(places))), table)


def with_rush_hour(instance: Instance) -> Instance:
    profile = Profile.of({45: 0.5, 90: 1.25, 120: 0.8})
    return replace(instance, travel=Scaled(instance.travel, profile, interval=10))


def degenerate(rng: random.Random, instance: Instance) -> Instance:
    """Perhaps with two requests that are the same, a trip to nowhere, or a window of no width."""
    first, *others = instance.requests
    shut = replace(first.pickup, latest=first.pickup.earliest or 60.0)
    changed = [
        replace(instance.requests[-1], id=first.id),
        replace(first, dropoff=replace(first.dropoff, place=first.pickup.place)),
        replace(first, pickup=replace(shut, earliest=shut.latest)),
        replace(first, pickup=replace(first.pickup, place=instance.vehicles[0].depot)),
    ]
    return replace(instance, requests=(rng.choice([*changed, first, first, first]), *others))


def as_case(instance: Instance) -> Case:
    """The tables of an instance on a plane or a matrix, with one service time for each request."""
    settings, travel = dict(flatten(msgspec.to_builtins(instance.settings))), instance.travel
    files = {}
    if isinstance(travel, Scaled):
        changes = zip(travel.profile.starts[1:], travel.profile.factors[1:], strict=True)
        files["speeds.csv"] = _lines([("from", "factor"), *changes])
        settings["travel.interval"], travel = travel.interval, travel.free
    if isinstance(travel, Matrix):
        rows = ((node, *row) for node, row in zip(travel.nodes, travel.table, strict=True))
        files["minutes.csv"] = _lines([("node", *travel.nodes), *rows])
        settings["travel.matrix"] = "minutes.csv"
        places: list[dict[str, Any]] = [{"node": node} for node in travel.nodes]
    else:
        assert isinstance(travel, Plane)
        settings["travel.speed"] = travel.speed
        places = [{"x": x, "y": y} for x, y in travel.points]
    tables = {
        "requests.csv": [_request_row(request, places) for request in instance.requests],
        "vehicles.csv": [_vehicle_row(vehicle, places) for vehicle in instance.vehicles],
    }
    return Case({"problem": instance.problem} | settings, tables, files)


def _lines(rows: list[tuple[Any, ...]]) -> str:
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def _limit(value: float) -> float | None:
    return value if 0 < value < math.inf else None


def _request_row(request: Request, places: list[dict[str, Any]]) -> dict[str, Any]:
    row: dict[str, Any] = {"id": request.id}
    for name, end in (("pickup", request.pickup), ("dropoff", request.dropoff)):
        cells = places[end.place] | {"earliest": _limit(end.earliest), "latest": _limit(end.latest)}
        row |= {f"{name}_{key}": value for key, value in cells.items()}
    row |= dict(zip(SPACES, request.load, strict=True))
    times = {"max_ride": request.max_ride, "booked_at": request.booked_at}
    return row | {"service": request.pickup.service} | times


def _vehicle_row(vehicle: Vehicle, places: list[dict[str, Any]]) -> dict[str, Any]:
    row: dict[str, Any] = {"id": vehicle.name.partition("#")[0]}
    row |= {f"depot_{key}": value for key, value in places[vehicle.depot].items()}
    for prefix, layout in zip(("", "alt_"), vehicle.layouts, strict=False):
        row |= {prefix + space: count for space, count in zip(SPACES, layout, strict=True)}
    limits = ("earliest", "latest", "max_duration", "fixed_cost")
    return row | {name: _limit(getattr(vehicle, name)) for name in limits}
