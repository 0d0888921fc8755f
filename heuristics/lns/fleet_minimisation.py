"""Fitting everyone in: first into the fleet, and then into fewer vehicles where they cost money.

A request grows heavier with each iteration that leaves it out, until it pushes out lighter ones.
To spare a vehicle, its route is emptied, and no vehicle may be opened in its place.
"""

import math
from dataclasses import replace

from paratransit.heuristics.lns.anneal import Batch
from paratransit.heuristics.lns.worker import Found
from paratransit.heuristics.lns.workers import Crew, Member

STRETCH = 0.01
PATIENCE = 0.15
"""The share of the job that may pass with no progress."""
LAST = 0.6
"""The share of the job after which only the cost is worked on."""

# In units of a stop's running cost.
FIRST_WEIGHT = 10.0
TEMPERATURE = 0.7
WORTH_SPARING = 3.0

IMPATIENCE = 0.01
"""The share of its first weight that a request gains each time."""

_TOKEN = 2.0**-60
"""Fixed costs are scaled by this, so that the budget counts them and acceptance does not."""


def serve_all(crew: Crew) -> None:
    if crew.best.unserved:
        _press(crew, crew.best, math.inf, 0)


def spare_vehicles(crew: Crew) -> list[Found]:
    """The plans with the fewest vehicles that were reached, the fewest first."""
    reached, costs = [crew.best], crew.setup.day.vehicles["fixed_cost"]
    while crew.spent < LAST:
        last = reached[0]
        used = [vehicle for vehicle, route in enumerate(last.routes) if route]
        dear = [vehicle for vehicle in used if costs[vehicle] > WORTH_SPARING * crew.stop_cost]
        if not dear or len(used) <= crew.job.incumbent.details.get("vehicles_bound", 1):
            break
        spared = min(dear, key=lambda vehicle: len(last.routes[vehicle]) / costs[vehicle])
        routes = [[] if vehicle == spared else route for vehicle, route in enumerate(last.routes)]
        start = replace(last, unserved=last.unserved + len(last.routes[spared]) // 2, routes=routes)
        found = _press(crew, start, crew.fixed_cost(last) - 1e-3 * costs[spared], last.unserved)
        if found.unserved > last.unserved:
            break
        reached = [found, last]
    return reached


def _press(crew: Crew, start: Found, budget: float, target: int) -> Found:
    """The plan with the fewest unserved, down to `target`, within a budget for fixed costs."""
    day, unit = crew.setup.day, crew.stop_cost
    vehicles = day.vehicles.copy()
    vehicles["fixed_cost"] *= _TOKEN
    moves = crew.setup.moves._replace(near_unserved=0.5, tail_swaps=0.3)
    # With no budget to keep, serving a request outweighs any detour from the start.
    weight = unit * (FIRST_WEIGHT if budget < math.inf else 1e3)
    batch = Batch(0, TEMPERATURE * unit, impatience=IMPATIENCE * weight, until_unserved=target)

    def begin(member: Member) -> None:
        member.worker.day = day._replace(vehicles=vehicles)
        member.worker.tally["budget"] = budget * _TOKEN
        member.worker.draft.weight[:] = weight
        member.worker.adopt(start.routes)

    def work(member: Member) -> Found:
        # Watching the others saves time, and would make the outcome depend on their pace.
        watched = [member] if crew.job.repeatable else crew.members
        while min(m.worker.tally["unserved"] for m in watched) > target and member.has_time(until):
            member.step(moves, batch, until)
        return member.worker.best()

    crew.each(begin)
    best, give_up = start, crew.spent + PATIENCE
    while best.unserved > target and crew.spent < min(give_up, LAST):
        until = crew.spent + STRETCH
        found = min(crew.each(work))
        found = replace(found, cost=found.cost + crew.fixed_cost(found))
        if found.unserved < best.unserved:
            best, give_up = found, crew.spent + PATIENCE
        crew.offer(found)
    for member in crew.members:
        member.worker.day, member.worker.tally["budget"] = day, math.inf
    return best
