"""Hard windows, ride limits and shifts.

Every rule limits the difference between two moments: midnight, leaving the depot, the start of
each service, and coming back. Given times are compared with the limits. Where some are missing,
a timetable exists exactly when the limits hold no negative cycle, which Bellman–Ford decides.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from paratransit.instances.clock import clock
from paratransit.instances.routing import Instance
from paratransit.plans.checker.structure import Tour, Visit
from paratransit.plans.checker.verdict import Violation

MIDNIGHT, START = 0, 1
_ROUNDING = 1e-9


class Limit(NamedTuple):
    """time[later] − time[earlier] ≤ most."""

    earlier: int
    later: int
    most: float
    rule: str
    visit: Visit | None
    fault: str


def broken_times(instance: Instance, tour: Tour, tolerance: float) -> Iterator[Violation]:
    given = [0.0, tour.route.start, *(visit.time for visit in tour.visits), tour.route.end]
    undecided = []
    for limit in _limits(instance, tour):
        earlier, later = given[limit.earlier], given[limit.later]
        if earlier is None or later is None:
            undecided.append(limit)
        elif not (excess := later - earlier - limit.most) <= tolerance + _ROUNDING:
            yield tour.broken(limit.rule, limit.visit, f"{limit.fault}, by {excess:.4g} min")
    # Tolerance is for rounded times. A leg between two free moments has none, or it would add up.
    eased = [
        limit
        if limit.rule == "travel" and given[limit.earlier] is given[limit.later] is None
        else limit._replace(most=limit.most + tolerance)
        for limit in undecided
    ]
    if _has_timetable(eased, given):
        return
    kept: list[Limit] = []
    while eased:
        fitting = _longest_fit(kept, eased, given)
        kept += eased[:fitting]
        if fitting < len(eased):
            limit = eased[fitting]
            yield tour.broken(limit.rule, limit.visit, f"{limit.fault}, whatever the timetable")
        eased = eased[fitting + 1 :]


def _limits(instance: Instance, tour: Tour) -> list[Limit]:
    """Those that only put moments off come first, so that blame falls on a deadline."""
    vehicle, visits, back = tour.vehicle, tour.visits, len(tour.visits) + 2
    early = f"it leaves before its shift starts at {clock(vehicle.earliest)}"
    delays = [Limit(START, MIDNIGHT, -vehicle.earliest, "shift", None, early)]
    deadlines = []
    services = [0.0, *(visit.end.service for visit in visits)]
    for k, (leg, to) in enumerate(zip(tour.legs(), [*visits, None], strict=True)):
        needed = services[k] + instance.travel.minutes(*leg)
        fault = f"there is too little time to reach {to or 'the depot'}"
        delays.append(Limit(k + 2, k + 1, -needed, "travel", to, fault))
    for moment, visit in enumerate(visits, start=2):
        opens, closes = visit.end.earliest, visit.end.latest
        fault = f"{visit} comes before its window opens at {clock(opens)}"
        delays.append(Limit(moment, MIDNIGHT, -opens, "window", visit, fault))
        fault = f"{visit} comes after its window closes at {clock(closes)}"
        deadlines.append(Limit(MIDNIGHT, moment, closes, "window", visit, fault))
    fault = f"it returns after its shift ends at {clock(vehicle.latest)}"
    deadlines.append(Limit(MIDNIGHT, back, vehicle.latest, "shift", None, fault))
    for boards, leaves in tour.rides():
        request = visits[boards].request
        ride = instance.ride_limit(request)
        fault = f"the ride of {request.id} is longer than its limit of {ride:.4g} min"
        most = request.pickup.service + ride
        deadlines.append(Limit(boards + 2, leaves + 2, most, "ride", visits[leaves], fault))
    fault = f"the route is longer than its limit of {vehicle.max_duration:g} min"
    deadlines.append(Limit(START, back, vehicle.max_duration, "duration", None, fault))
    return delays + [limit for limit in deadlines if math.isfinite(limit.most)]


def _has_timetable(limits: list[Limit], given: list[float | None]) -> bool:
    """Put free moments off as little as the limits demand, until none asks for more."""
    times = [-math.inf if time is None else time for time in given]
    for _ in range(len(times) + 1):
        settled = True
        for limit in limits:
            least = times[limit.later] - limit.most
            if least > times[limit.earlier] + _ROUNDING:
                if given[limit.earlier] is not None:
                    return False
                times[limit.earlier], settled = least, False
        if settled:
            return True
    return False


def _longest_fit(kept: list[Limit], more: list[Limit], given: list[float | None]) -> int:
    """How many of `more`, from the first, can join `kept` and still leave a timetable."""
    fits, fails = 0, len(more) + 1
    while fails - fits > 1:
        middle = (fits + fails) // 2
        if _has_timetable(kept + more[:middle], given):
            fits = middle
        else:
            fails = middle
    return fits
