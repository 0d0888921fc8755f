"""Cases of two runs: small vehicles, shared homes, tight links, and matrices with short cuts."""

import math
import random
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product
from typing import Any

from paratransit.instances.formats.csv_writing import csv_text
from paratransit.instances.two_run.instance import MOBILITIES, RUNS, Rider, TwoRun, Van
from paratransit.instances.two_run.unservable import unservable
from paratransit.plans.checker.two_run.check import check
from paratransit.plans.checker.two_run.times import Timetable, Visit
from paratransit.plans.plan import Plan, Route
from paratransit.plans.result import Result
from paratransit.plans.two_run.routes import SERVABLE_BOUND, new_plan, new_route
from paratransit.validation.case import Case
from paratransit.validation.cases import CaseFamily
from paratransit.validation.edges import overrun

MAX_REQUESTS = 6
_PLACES = 6
_LAYOUTS = (2, 0), (4, 0), (1, 1), (2, 2), (3, 1, 1, 2), (3, 0, 0, 2), (2, 0, 1, 3), (5, 3)
_RULES: dict[str, list[Any]] = {
    "a_from": ["07:15", 0],
    "b_from": ["07:40", "08:30"],
    "facility_visit": [0, 12],
    "max_holding": [35, 55, 100_000],
    "board_ambulatory": [0, 9],
    "board_ambulatory_group": [0, 14],
    "board_assisted": [0, 12],
    "board_assisted_each": [1, 8],
    "oversized_places": [1, 3],
}
_UNTIMED = {"capacity", "layout", "lift", "together"}


def draw(rng: random.Random) -> Case:
    settings = {f"two_run.{k}": rng.choice(v) for k, v in _RULES.items() if rng.random() < 0.2}
    reach, files = rng.choice([4, 12, 20, 30]), {}
    places: list[dict[str, Any]] = [
        {axis: rng.randint(-reach, reach) for axis in "xy"} for _ in range(_PLACES)
    ]
    if rng.random() < 0.4:
        places, nodes = [{"node": f"n{k}"} for k in range(_PLACES)], range(_PLACES)
        legs = [0, 2, 5, reach, reach, 2 * reach, 4 * reach]
        rows = ([f"n{i}", *(rng.choice(legs) * (i != j) for j in nodes)] for i in nodes)
        files["minutes.csv"] = csv_text(["node", *(f"n{k}" for k in nodes)], rows)
        settings["travel.matrix"] = "minutes.csv"
    windows = {
        "A": [
            ("08:00", "08:30"),
            (None, "08:30"),
            ("08:20", "08:20"),
            (None, "07:30"),
            (None, None),
        ],
        "B": [(None, "09:30"), (None, "09:00"), ("09:10", "09:40"), (None, None)],
    }
    facilities = [
        {"id": id, "run": run, **rng.choice(places), "earliest": opens, "latest": closes}
        for run in RUNS
        for id in "PQR"[: rng.randint(1, 3)]
        for opens, closes in [rng.choice(windows[run])]
    ]
    homes = rng.sample(places, rng.randint(1, 5))
    riders = [
        {"id": f"r{k}", "run": facility["run"], "facility": facility["id"], **rng.choice(homes)}
        | {"mobility": rng.choices(MOBILITIES, (6, 2, 3, 1))[0]}
        for k, facility in enumerate(rng.choices(facilities, k=rng.choice([1, 3, 4, 4, 5, 5])))
    ]
    columns = "seats", "wheelchairs", "alt_seats", "alt_wheelchairs"
    vehicles = [
        {"id": id, "count": count} | dict(zip(columns, rng.choice(_LAYOUTS), strict=False))
        for id, count in zip("uvw", rng.choice([[1], [2], [1, 1], [2, 1], [1, 1, 1]]), strict=False)
    ]
    tables = {"riders.csv": riders, "facilities.csv": facilities, "vehicles.csv": vehicles}
    return Case({"problem": "two-run"} | settings, tables, files)


def with_tight_limit(rng: random.Random, case: Case) -> Case:
    """A facility closes, or the holding time ends, just as some route of two riders gets there."""
    instance, case = case.read(), deepcopy(case)
    rider = rng.choice(instance.riders)
    other = rng.choice([other for other in instance.riders if other.run == rider.run])
    visits = [Visit(True, [r], None) for r in {other.place: other, rider.place: rider}.values()]
    timetable = Timetable(instance, "", [*visits, Visit(False, [rider], None)])
    boards, *_, arrives = timetable.without_early_pickups()
    if rng.random() < 0.5:
        held = arrives + instance.rules.facility_visit - boards - overrun(rng)
        return replace(case, settings=case.settings | {"two_run.max_holding": max(held, 1.0)})
    for row in case.tables["facilities.csv"]:
        if (row["id"], row["run"]) == (rider.facility.id, rider.run):
            row |= {"earliest": None, "latest": max(arrives - overrun(rng), 1.0)}
    return case


def able_vehicles(instance: TwoRun, id: str, alone: bool) -> set[str]:
    """The vehicles that can serve a rider alone, or else with up to two others."""
    (rider,) = (rider for rider in instance.riders if rider.id == id)
    others = [r for r in instance.riders if r.run == rider.run and r is not rider and not alone]
    groups = [[rider, *company] for size in range(3) for company in combinations(others, size)]
    routes = [route for group in groups for (route,) in _orders(group)]
    return {
        van.name
        for van in instance.vehicles
        for route in routes
        if check(instance, new_plan(instance, [Route(van.name, route.stops)])).feasible
    }


def optimum(instance: TwoRun, left_out: frozenset[str] = frozenset()) -> float:
    """Every way to share out the riders, and every order of each vehicle's stops."""
    riders = [rider for rider in instance.riders if rider.id not in left_out]
    anything = Van("any#1", ((len(riders), len(riders) * instance.rules.oversized_places),))
    uncapacitated = replace(instance, vehicles=(anything,))

    @cache
    def in_time(group: tuple[Rider, ...]) -> bool:
        orders = [list(_orders([r for r in group if r.run == run])) for run in RUNS]
        days = (sum(routes, ()) for routes in product(*orders))
        return any(check(uncapacitated, new_plan(uncapacitated, day)).feasible for day in days)

    best = math.inf
    for vans in product(instance.vehicles, repeat=len(riders)):
        groups = {v: tuple(r for r, u in zip(riders, vans, strict=True) if u is v) for v in vans}
        routes = [
            new_route(van.name, part := sorted(aboard, key=lambda rider: rider.place), part)
            for van, group in groups.items()
            for run in RUNS
            if (aboard := [rider for rider in group if rider.run == run])
        ]
        if len(routes) < best and _seated(instance, new_plan(instance, routes)):
            best = len(routes) if all(map(in_time, groups.values())) else best
    return float(best)


def faults(instance: TwoRun, result: Result) -> Iterator[str]:
    """The bound on serving all but the unservable is a bound too."""
    if (bound := result.details.get(SERVABLE_BOUND)) is not None:
        least = optimum(instance, frozenset(unservable(instance)))
        if bound > least:
            yield f"Its {SERVABLE_BOUND}, {bound:g}, is too high. Brute force finds {least:g}."


def _seated(instance: TwoRun, plan: Plan) -> bool:
    return not any(fault.rule in _UNTIMED for fault in check(instance, plan).violations)


def _orders(riders: list[Rider]) -> Iterator[tuple[Route, ...]]:
    """A facility may come twice. Those who boarded first leave first, which no rule minds."""
    if not riders:
        yield ()
        return
    for homes in permutations(dict.fromkeys(rider.place for rider in riders)):
        pickups = [rider for home in homes for rider in riders if rider.place == home]
        for calls in dict.fromkeys(permutations(rider.facility for rider in riders)):
            aboard = list(pickups)
            firsts = (next(k for k, r in enumerate(aboard) if r.facility == f) for f in calls)
            yield (new_route("any#1", pickups, [aboard.pop(k) for k in firsts]),)


FAMILY = CaseFamily(
    draw, with_tight_limit, None, optimum, MAX_REQUESTS, able_vehicles, faults=faults
)
