"""The rules of the multi-depot problem, for the engine.

Taking stops out of a route nearly always leaves a wait that is too long, which only the next
insertions can repair. Such a route is priced with a penalty, which no insertion may raise.

A visit's `time` is that of the chosen departure, and its `leg` the minutes then driven to the next.
`earliest` and `elapsed` are the earliest and latest that any departure could serve it, going by the
stops before. `latest` is the latest that leaves time for the stops after.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.rules import (
    evaluate_route,
    implements,
    profile_route,
    shortlist_route,
)
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import Solution
from paratransit.heuristics.multidepot.insertion import shortlist
from paratransit.heuristics.multidepot.timing import (
    Timing,
    drive,
    earliest_start,
    quick_drive,
    sampled_drive,
)
from paratransit.instances.arrays.legs import latest_departure, leg

_BASE_EXCESS = 10.0
"""Minutes added to any excess, so that removing the last of it is worth something."""


class MultidepotRules(NamedTuple):
    timing: Timing
    penalty: float
    """The price of a minute past a limit."""
    max_sampled: int
    """A route of up to this many stops has its departures sampled across their whole range."""


@implements(evaluate_route, MultidepotRules)
def _evaluate(
    rules: MultidepotRules, data: SearchData, solution: Solution, slot: int, ceiling: float
) -> Any:
    """The route's cost. Only a route that has just lost stops may gain a penalty."""
    timing, route, visits = rules.timing, solution.routes[slot], solution.visits[slot]
    if route.size <= rules.max_sampled:
        driven = sampled_drive(timing, visits, route.size, solution.marks)
    else:
        driven = quick_drive(timing, visits, route.size, solution.marks)
    if not driven.violation:
        return driven.cost
    before = solution.routes[solution.slot[route.vehicle]]
    grows = route.size >= before.size
    if grows and not before.penalty:
        return np.inf
    start = earliest_start(timing, visits, route.size, 0.0, np.inf)
    driven = drive(timing, visits, route.size, solution.marks, start)
    route.penalty = rules.penalty * (driven.excess + _BASE_EXCESS) if driven.violation else 0.0
    return np.inf if grows and route.penalty > before.penalty else driven.cost + route.penalty


@implements(profile_route, MultidepotRules)
def _profile(rules: MultidepotRules, data: SearchData, solution: Solution, slot: int) -> None:
    timing, visits, size = rules.timing, solution.visits[slot], solution.routes[slot].size
    legs, depot = timing.legs, timing.stops[visits[0].stop]
    if size == 0:
        visits[0].time = visits[1].time = depot.earliest
    visits[0].earliest, visits[0].elapsed = depot.earliest, np.inf
    for k in range(size + 1):
        visit, after = visits[k], visits[k + 1]
        stop = timing.stops[after.stop]
        visit.leg = leg(legs, visit.place, after.place, visit.time + visit.service) if size else 0.0
        leave = visit.earliest + visit.service
        after.earliest = max(leave + leg(legs, visit.place, after.place, leave), stop.earliest)
        onward = visit.elapsed + visit.service + visit.leg
        after.elapsed, visit.slack = min(max(onward, stop.earliest), stop.closes), np.inf
    visits[size + 1].latest = depot.latest
    for k in range(size, -1, -1):
        visit, after = visits[k], visits[k + 1]
        stop, left = timing.stops[visit.stop], visit.time + visit.service
        leave = latest_departure(legs, visit.place, after.place, after.latest)
        visit.latest = min(leave - visit.service, stop.closes)
        if visit.stop < data.requests:
            dropoff = visits[visit.mate]
            direct = leg(legs, visit.place, dropoff.place, left)
            spare = stop.ride_constant + stop.ride_factor * direct - (dropoff.time - left)
            for aboard in range(k, np.int64(visit.mate)):
                visits[aboard].slack = min(visits[aboard].slack, spare)


@implements(shortlist_route, MultidepotRules)
def _shortlist(
    rules: MultidepotRules,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    opening: float,
) -> None:
    penalty = rules.penalty if solution.routes[slot].penalty else np.inf
    shortlist(rules.timing, data, solution, slot, request, opening, penalty)
