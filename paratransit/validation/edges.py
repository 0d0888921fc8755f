"""Edge cases that random numbers never hit: limits met to the last digit, and unlike depots."""

import random
from copy import deepcopy
from typing import Any

from paratransit.instances.rounding import ALLOWANCE
from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import tariff
from paratransit.plans.plan import Plan, Route, Stop, Unserved
from paratransit.problems.registry import find_problem
from paratransit.validation.case import Case

_TRIES = 12


def overrun(rng: random.Random) -> float:
    """Minutes by which a limit is to be passed: none, within the allowance, or well beyond it."""
    return rng.choice([0, 0, 0.3, 0.6, 0.9, 1000]) * ALLOWANCE


def random_order(rng: random.Random, ids: list[str]) -> tuple[Stop, ...]:
    """The stops of these requests, with each pickup before its drop-off."""
    drawn = rng.sample(2 * ids, 2 * len(ids))
    return tuple(Stop(id, "dropoff" if id in drawn[:k] else "pickup") for k, id in enumerate(drawn))


def with_tight_limit(rng: random.Random, case: Case) -> Case:
    """A routing case in which some route meets a deadline, or a limit, only just."""
    instance, case = case.read(), deepcopy(case)
    if (route := _valid_route(rng, instance)) is None:
        return case
    rows = {row["id"]: row for row in case.tables["requests.csv"]}
    (vehicle,) = (row for row in case.tables["vehicles.csv"] if f"{row['id']}#1" == route.vehicle)
    start, *times, end = (time or 0.0 for time in route.times)
    k, over = rng.randrange(len(times)), overrun(rng)
    stop, row = route.stops[k], rows[route.stops[k].request]
    vehicle["earliest"] = start  # or it could keep the limit by leaving sooner
    limit = rng.choice(["window", "window", "ride", "shift", "duration"])
    if limit == "window":
        grace = tariff(instance.settings).max_delay if instance.problem == "multidepot" else 0.0
        row[f"{stop.kind}_latest"] = latest = max(times[k] - grace - over, 0.0)
        row[f"{stop.kind}_earliest"] = min(row.get(f"{stop.kind}_earliest") or 0.0, latest)
    elif limit == "ride":
        boards, alights = (
            t for s, t in zip(route.stops, times, strict=True) if rows[s.request] is row
        )
        row["max_ride"] = max(alights - boards - row["service"] - over, 0.0)
    elif end - over > start:
        column, value = ("latest", end) if limit == "shift" else ("max_duration", end - start)
        vehicle[column] = value - over
    return case


def with_unlike_depots(rng: random.Random, case: Case) -> Case:
    """A routing case with three vehicles, each with a depot, a shift and a cost of its own."""
    fleet = case.tables["vehicles.csv"]
    places = [
        {
            key.replace(end, "depot"): row[key]
            for key in (f"{end}_x", f"{end}_y", f"{end}_node")
            if key in row
        }
        for row in case.tables["requests.csv"]
        for end in ("pickup", "dropoff")
    ]
    vehicles: list[dict[str, Any]] = [
        rng.choice(fleet)
        | depot
        | {"id": f"v{k}", "earliest": rng.choice([None, 10.0, 40.0, 70.0])}
        | {"fixed_cost": rng.choice([None, 5.0, 15.0, 100.0]), "seats": rng.choice([1, 2, 4])}
        for k, depot in enumerate([{}, *rng.sample(places, 2)])
    ]
    return Case(case.settings, case.tables | {"vehicles.csv": vehicles}, case.files)


def _valid_route(rng: random.Random, instance: Instance) -> Route | None:
    """A random route that keeps the rules, with its times. Longer ones are tried first."""
    problem, ids = find_problem(instance.problem), [request.id for request in instance.requests]
    for size in sorted((rng.randint(1, len(ids)) for _ in range(_TRIES)), reverse=True):
        aboard = rng.sample(ids, size)
        route = Route(rng.choice(instance.vehicles).name, random_order(rng, aboard))
        plan = Plan((route,), tuple(Unserved(id) for id in ids if id not in aboard))
        if problem.check(instance, plan).feasible:
            return problem.finish(instance, plan).routes[0]
    return None
