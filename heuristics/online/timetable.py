"""The times at which a route is driven.

Drop-offs are as early as they can be, which leaves most room for later calls. A rider who named
only an arrival boards as late as that allows, and so does not sit out the wait in the vehicle.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paratransit.heuristics.lns.candidate import try_route
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import CANDIDATE, Solution
from paratransit.heuristics.lns.worker import Worker
from paratransit.heuristics.online.evaluation import OnlineRules, lost_by
from paratransit.instances.arrays.legs import latest_departure
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel

_ROUNDING = 1e-7


class Timetable(NamedTuple):
    times: list[float]
    """Setting off just in time, the start of each service, and reaching the depot."""
    minutes_lost: float


def timetable(worker: Worker, vehicle: int, stops: Sequence[int]) -> Timetable | None:
    """None if the route, which has a stop at least, breaks a rule."""
    solution, times = worker.solution, np.empty((2, len(stops) + 2))
    if len(stops) + 2 > solution.visits.shape[1]:
        return None
    solution.visits["stop"][solution.slot[CANDIDATE], 1 : len(stops) + 1] = stops
    lost = _time(worker.rules, worker.data, solution, vehicle, times[0], times[1])
    return Timetable(times[0].tolist(), lost) if lost < np.inf else None


@lean_kernel
def _time(
    rules: OnlineRules,
    data: SearchData,
    solution: Solution,
    vehicle: int,
    times: Floats,
    opens: Floats,
) -> float:
    """Time the stops in the candidate slot. To postpone pickups, it moves windows for a while."""
    slot, size = solution.slot[CANDIDATE], len(times) - 2
    visits, lost = solution.visits[slot], np.inf
    for postponed in (False, True):
        fits = try_route(rules, data, solution, slot, vehicle, size, np.inf) < np.inf
        if not (fits or postponed):
            return np.inf
        for k in range(1, size + 1):
            if postponed:
                data.stops[visits[k].stop].opens = opens[k]
                fits &= visits[k].mate > k or visits[k].earliest <= times[k] + _ROUNDING
            else:
                opens[k] = data.stops[visits[k].stop].opens
        if fits:
            lost = _read(rules, solution, slot, times)
        if not postponed:
            _postpone_pickups(rules, data, solution, slot)
    return lost


@inline
def _read(rules: OnlineRules, solution: Solution, slot: int, times: Floats) -> float:
    visits, lost = solution.visits[slot], 0.0
    for k in range(len(times)):
        times[k] = visits[k].earliest
        if k and visits[k].mate > k:
            lost += lost_by(rules, visits[k], visits[visits[k].mate], times[k])
    leave = latest_departure(rules.timing.legs, visits[0].place, visits[1].place, times[1])
    times[0] = max(times[0], leave)
    return lost


@inline
def _postpone_pickups(rules: OnlineRules, data: SearchData, solution: Solution, slot: int) -> None:
    visits, late = solution.visits[slot], 0.0
    for k in range(solution.routes[slot].size, 0, -1):
        visit = visits[k]
        if visit.mate < k:
            late = visit.earliest
            continue
        leave = latest_departure(rules.timing.legs, visit.place, visits[k + 1].place, late)
        late = max(visit.earliest, min(visit.latest, leave - visit.service))
        if rules.riders[visit.stop].ready == np.inf:
            data.stops[visit.stop].opens = late
