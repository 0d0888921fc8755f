"""Starting plans as users give them: valid or broken, with exact times, rounded times or none."""

import random
from dataclasses import replace
from typing import Any

from msgspec import structs

from paratransit.plans.plan import Plan, Route, Stop, Unserved
from paratransit.problems.registry import find_problem
from paratransit.validation.case import Case
from paratransit.validation.edges import random_order

START = "start.json"
"""The file of a case's starting plan."""
_TRIES = 6


def with_start(rng: random.Random, case: Case) -> Case:
    """The case with a starting plan, and with the `tolerance` that its times need."""
    instance, settings = case.read(), case.settings
    if not instance.vehicles:
        return case
    problem = find_problem(instance.problem)
    for _ in range(rng.choice([1, _TRIES, _TRIES])):
        plan = _random_plan(rng, instance)
        if valid := problem.check(instance, plan).feasible:
            break
    style = rng.choice(["untimed", "timed", "rounded", "rounded", "mangled"])
    if style == "mangled":
        plan = _mangled(rng, plan)
    elif valid and style != "untimed":
        plan = problem.finish(instance, plan)
    if style == "rounded":
        plan = structs.replace(plan, routes=tuple(map(_rounded, plan.routes)))
        settings = settings | {"tolerance": rng.choice([1, 3]) if valid else 1000}
    return replace(case, settings=settings, files=case.files | {START: plan.to_json()})


def _random_plan(rng: random.Random, instance: Any) -> Plan:
    """A fifth of the requests are left out, or go to taxis."""
    groups: dict[tuple[str, str | None], list[str]] = {}
    left: list[str] = []
    for request in instance.requests:
        key = rng.choice(instance.vehicles).name, getattr(request, "run", None)
        (left if rng.random() < 0.2 else groups.setdefault(key, [])).append(request.id)
    routes = []
    for (vehicle, run), ids in groups.items():
        stops = random_order(rng, ids)
        if run:  # all pickups come first
            stops = tuple(sorted(stops, key=lambda stop: stop.kind == "dropoff"))
        routes.append(Route(vehicle, stops, run=run))
    if instance.problem == "day-ahead":
        return Plan(tuple(routes), subcontracted=tuple(left))
    return Plan(tuple(routes), tuple(Unserved(id, "a stale reason") for id in left))


def _rounded(route: Route) -> Route:
    """To whole minutes. A route with no times gets some that only a vast tolerance excuses."""
    start, *times, end = (float(round(60.0 if time is None else time)) for time in route.times)
    stops = (Stop(s.request, s.kind, time) for s, time in zip(route.stops, times, strict=True))
    return Route(route.vehicle, tuple(stops), start, end, route.run)


def _mangled(rng: random.Random, plan: Plan) -> Plan:
    """With a stop lost, repeated or unknown, the stops reversed, or an unknown vehicle."""
    if not plan.routes:
        return Plan()
    first, *others = plan.routes
    stops = first.stops
    orders = [stops[1:], stops[:-1], stops + stops[:1], stops[::-1], (Stop("?", "pickup"), *stops)]
    changed = [structs.replace(first, stops=order) for order in orders]
    changed.append(structs.replace(first, vehicle="?#1"))
    return structs.replace(plan, routes=(rng.choice(changed), *others))
