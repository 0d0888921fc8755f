"""Cases of the on-line problem: too few vehicles, and calls that come early, late or too late."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from paratransit.dispatch.dispatcher import METHODS
from paratransit.dispatch.replay import replay
from paratransit.instances.routing import Instance, Request
from paratransit.instances.settings import Rules, Settings
from paratransit.plans.plan import Plan
from paratransit.plans.reasons import CROWDED_OUT
from paratransit.plans.result import Result, SolverError
from paratransit.validation.brute_force import least_by_unserved
from paratransit.validation.case import Case
from paratransit.validation.cases import CaseFamily
from paratransit.validation.routing import as_case, degenerate, random_instance, with_rush_hour

_CLOSE = 1e-3


def draw(rng: random.Random) -> Case:
    return as_case(random_day(rng, rng.choice([1, 2, 3, 3, 3]), rng.choice([1, 1, 2])))


def random_day(rng: random.Random, requests: int, vehicles: int) -> Instance:
    metric, slack = rng.random() < 0.7, rng.choice([0.6, 1.0, 1.0, 2.0])
    day = degenerate(rng, random_instance(rng.getrandbits(32), requests, vehicles, metric, slack))
    rules = Rules(ride_constant=5, ride_factor=1.5) if rng.random() < 0.3 else Rules()

    def booked(request: Request) -> Request:
        due = max(request.pickup.earliest, request.dropoff.earliest - 20) or rng.uniform(30, 130)
        notice = rng.choice([None, 60.0, 25.0, 10.0, -3.0])
        return replace(request, booked_at=None if notice is None else max(due - notice, 0.0))

    calls = tuple(map(booked, day.requests))
    day = replace(day, requests=calls, settings=Settings(problem="online", rules=rules))
    return with_rush_hour(day) if rng.random() < 0.3 else day


def optimum(instance: Instance) -> float:
    return float(min(least_lost_by_refusals(instance)))


@lru_cache(maxsize=2)
def least_lost_by_refusals(instance: Instance) -> dict[int, float]:
    """Where speeds vary, the minutes are those of some plan, and may not be the least."""
    return least_by_unserved(instance, len(instance.requests))


def faults(instance: Instance, result: Result) -> Iterator[str]:
    """A method that can answer calls is also replayed, and may not do better than hindsight."""
    yield from _minutes_faults(instance, result)
    if result.method not in METHODS:
        return
    try:
        driven = replay(instance, result.method, iterations=20, seed=result.seed, bound=False)
    except SolverError as error:
        yield f"In a replay: {error}"
        return
    if (driven.objective or 0.0) < (fewest := optimum(instance)):
        yield f"In a replay it refuses {driven.objective:g}. Brute force finds {fewest:g}."
    yield from (f"In a replay: {fault}" for fault in _minutes_faults(instance, driven))
    plan = driven.plan or Plan()
    if not plan.routes and any(entry.reason == CROWDED_OUT for entry in plan.unserved):
        yield "In a replay it blames a refusal on other trips, and there are none."


def _minutes_faults(instance: Instance, result: Result) -> Iterator[str]:
    by_refusals = least_lost_by_refusals(instance)
    allowed = result.bound if result.objective is None else result.objective
    least = min((lost for k, lost in by_refusals.items() if k <= (allowed or 0)), default=math.inf)
    brute = f"Brute force finds {least:.6f}."
    if (bound := result.details.get("minutes_lost_bound", 0.0)) > least + _CLOSE:
        yield f"Its bound on minutes lost, {bound:.6f}, is too high. {brute}"
    if result.plan is None or instance.travel.varies:
        return
    if (lost := result.terms["minutes_lost"]) < least - _CLOSE:
        yield f"It loses {lost:.6f} minutes, fewer than can be. {brute}"
    if lost > least + _CLOSE and (result.status == "optimal" or result.method == "mip"):
        yield f"It finished with {lost:.6f} minutes lost. {brute}"


FAMILY = CaseFamily(draw, optimum=optimum, faults=faults, partial_plans_count=True)
