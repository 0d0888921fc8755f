"""Two-run plans as methods make and post them.

Plans rank by routes, then driving. With a start, each rider who changes vehicle adds a share
of a route, so a plan that moves everyone does not displace a repair.
"""

import math
from collections.abc import Iterable, Sequence

from paratransit.instances.two_run.instance import Rider, TwoRun
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan, Route, Stop, Unserved

SERVABLE_BOUND = "servable_bound"
"""In the incumbent's details: a bound on the plans that serve all but the riders whom none can."""


def new_route(vehicle: str, pickups: Sequence[Rider], dropoffs: Iterable[Rider]) -> Route:
    stops = [Stop(rider.id, "pickup") for rider in pickups]
    stops += [Stop(rider.id, "dropoff") for rider in dropoffs]
    return Route(vehicle, tuple(stops), run=pickups[0].run)


def new_plan(instance: TwoRun, routes: Iterable[Route]) -> Plan:
    """The riders who are in no route are unserved."""
    ordered = tuple(sorted(routes, key=lambda route: route.run or ""))
    served = {stop.request for route in ordered for stop in route.stops}
    return Plan(ordered, tuple(Unserved(r.id) for r in instance.riders if r.id not in served))


def rank(routes: float, driving: float) -> float:
    """Driving adds too little to show in two decimals."""
    return routes + 0.004 * driving / (driving + 10_000)


def vehicles_of(plan: Plan | None) -> dict[str, str]:
    routes = plan.routes if plan else ()
    return {stop.request: route.vehicle for route in routes for stop in route.stops}


def moved(start: Plan | None, plan: Plan | None) -> int:
    """The riders who ride in both plans, and not in the same vehicle."""
    before = vehicles_of(start)
    return sum(before.get(id, vehicle) != vehicle for id, vehicle in vehicles_of(plan).items())


def post(instance: TwoRun, job: Job, plan: Plan, driving: float) -> None:
    moves = moved(job.start, plan) / instance.rules.moves_per_route
    job.incumbent.post_plan(plan, rank(len(plan.routes) + moves, driving))
    if job.start is not None:
        job.incumbent.details["riders_moved"] = moved(job.start, job.incumbent.plan)


def least_routes(job: Job, unservable: int) -> float:
    """The best bound so far on the plans that leave out only so many riders."""
    return (
        job.incumbent.details.get(SERVABLE_BOUND, -math.inf) if unservable else job.incumbent.bound
    )


def proven(job: Job, unservable: int) -> bool:
    """Whether the best plan serves all who can be, within the job's gap of the fewest routes."""
    plan = job.incumbent.plan
    if plan is None or len(plan.unserved) > unservable:
        return False
    return len(plan.routes) * (1 - job.gap) <= least_routes(job, unservable) + 1e-9
