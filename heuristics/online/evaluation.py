"""Route evaluation for vehicles that may be under way: driving plus weighted minutes lost.

Timing is that of `darp.time_dependent`. A vehicle starts from where it will next be free. Each
rider aboard has a dummy pickup there that takes no time, and that must stay at the head of that
vehicle's route, so the engine moves the drop-off like any other.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.darp.time_dependent import TimeDependentRules
from paratransit.heuristics.lns.rules import (
    evaluate_route,
    implements,
    profile_route,
    shortlist_route,
)
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import Solution
from paratransit.instances.arrays.legs import leg
from paratransit.kernels.jit import inline

RIDER = np.dtype(
    [
        ("ready", "f8"),  # when the rider starts to wait. Infinite for one who is told when to be
        ("vehicle", "i8"),  # the one that the rider is aboard, or −1
    ],
    align=True,
)
LOST_FIRST = 1000.0
"""A `lost_weight` at which driving only breaks ties."""


class OnlineRules(NamedTuple):
    timing: TimeDependentRules
    starts: Any
    """By vehicle: the place that it starts from. Its depot stop has the time."""
    riders: Any
    lost_weight: float
    """The cost of a minute lost, where a unit of length costs 1."""


@implements(evaluate_route, OnlineRules)
def _evaluate(
    rules: OnlineRules, data: SearchData, solution: Solution, slot: int, ceiling: float
) -> float:
    visits, route = solution.visits[slot], solution.routes[slot]
    visits[0].place = rules.starts[route.vehicle]
    if not _keeps_those_aboard(rules, data, visits, route):
        return np.inf
    cost = evaluate_route(rules.timing, data, solution, slot, ceiling)
    if rules.lost_weight and cost < np.inf:
        cost += rules.lost_weight * _minutes_lost(rules, visits, route.size)
    # An empty route costs nothing, though a vehicle that is out has yet to drive home.
    return cost - _return_length(data, visits, route.size)


@inline
def _return_length(data: SearchData, visits: Any, size: int) -> float:
    here, depot = visits[0].place, visits[np.uint32(size + 1)].place
    return data.length[here, depot] if here != depot else 0.0


@inline
def _keeps_those_aboard(rules: OnlineRules, data: SearchData, visits: Any, route: Any) -> bool:
    kept, seated = True, 0
    for k in range(1, route.size + 1):
        stop = visits[np.uint32(k)].stop
        if stop < data.requests and rules.riders[stop].vehicle >= 0:
            seated += 1
            kept &= (rules.riders[stop].vehicle == route.vehicle) & (k == seated)
    return kept


@inline
def _minutes_lost(rules: OnlineRules, visits: Any, size: int) -> float:
    """Drop-offs are at their earliest. A rider with no `ready` time boards as late as possible."""
    lost, late = 0.0, 0.0
    for k in range(size, 0, -1):
        visit = visits[np.uint32(k)]
        if visit.mate < k:
            late = visit.earliest
            continue
        late = max(visit.earliest, min(visit.latest, late - visit.time - visit.service))
        waits = rules.riders[visit.stop].ready < np.inf
        lost += lost_by(rules, visit, visits[visit.mate], visit.earliest if waits else late)
    return lost


@inline
def lost_by(rules: OnlineRules, pickup: Any, dropoff: Any, boards: float) -> float:
    """A rider's minutes lost, (12) of Wolfler Calvo et al., for a drop-off at its `earliest`."""
    leave = boards + pickup.service
    direct = leg(rules.timing.legs, pickup.place, dropoff.place, leave)
    wait = max(boards - rules.riders[pickup.stop].ready, 0.0)
    return wait + max(dropoff.earliest - leave - direct, 0.0)


@implements(profile_route, OnlineRules)
def _profile(rules: OnlineRules, data: SearchData, solution: Solution, slot: int) -> None:
    profile_route(rules.timing, data, solution, slot)
    route, visits = solution.routes[slot], solution.visits[slot]
    if not route.size:
        visits[0].place = rules.starts[route.vehicle]
        visits[0].leg = _return_length(data, visits, 0)


@implements(shortlist_route, OnlineRules)
def _shortlist(
    rules: OnlineRules,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    opening: float,
) -> None:
    """Estimates are of driving alone, so where minutes lost come first, shortlists are long."""
    carrier = rules.riders[request].vehicle
    if carrier < 0 or carrier == solution.routes[slot].vehicle:
        shortlist_route(rules.timing, data, solution, slot, request, opening)
