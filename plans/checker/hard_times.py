"""Hard windows, ride limits and shifts.

Every rule limits the difference between two moments: midnight, leaving the depot, the start of
each service, and coming back. Given times are compared with the limits. Where some are missing,
a timetable exists exactly when the limits hold no negative cycle, which Bellman–Ford decides.

Where speeds vary, the limits on legs and rides depend on when they start. Moments are still put
off only as far as every timetable must, so a timetable found is real and a failure is a proof.
But the steps may now shrink without end, and after `MAX_ROUNDS` the route is left undecided.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from paratransit.instances.clock import clock
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.instances.routing import Instance, Request
from paratransit.instances.travel.metrics import Travel
from paratransit.instances.travel.speeds import TimeDependent
from paratransit.plans.checker.structure import Tour, Visit
from paratransit.plans.checker.tolerance import excusing_rounded_times, slack
from paratransit.plans.checker.verdict import UNDECIDED, Violation

MIDNIGHT, START = 0, 1
MAX_ROUNDS = 1000


class Limit(NamedTuple):
    """time[later] − time[earlier] ≤ most. It is an upper limit where `earlier` < `later`."""

    earlier: int
    later: int
    most: float
    rule: str
    visit: Visit | None
    fault: str
    tighter: Callable[[float], float] | None = None
    """Where speeds vary: by how much the limit is below `most`, given the leg's or ride's start."""

    def excess(self, earlier: float, later: float) -> float:
        start = later if self.rule == "travel" else earlier
        return later - earlier - self.most + (self.tighter(start) if self.tighter else 0.0)


class VaryingSpeeds(NamedTuple):
    """Where speeds vary: if there is a timetable, there is one that ends by `horizon`."""

    travel: TimeDependent
    horizon: float


def broken_times(instance: Instance, tour: Tour) -> list[Violation]:
    """The tour's violations of windows, drives, ride limits and its vehicle's shift."""
    return excusing_rounded_times(
        instance.settings,
        tour.has_times,
        lambda tolerance: list(_violations(instance, tour, tolerance)),
        lambda: list(_violations(instance, tour.without_times(), 0.0)),
    )


def _violations(instance: Instance, tour: Tour, tolerance: float) -> Iterator[Violation]:
    given, open_limits = [0.0, *tour.times], []
    for limit in _limits(instance, tour):
        earlier, later = given[limit.earlier], given[limit.later]
        rounded = any(k != MIDNIGHT and given[k] is not None for k in limit[:2])
        allowed = slack(limit.earlier < limit.later, tolerance if rounded else 0.0)
        if earlier is None or later is None:
            open_limits.append(limit._replace(most=limit.most + allowed - FLOAT_ERROR))
        elif not (excess := limit.excess(earlier, later)) <= allowed:
            fault = limit.fault
            if limit.tighter and limit.visit and limit.rule == "ride":
                fault = _long_ride(limit.visit.request, later - earlier - excess)
            yield tour.broken(limit.rule, limit.visit, f"{fault}, by {excess:.4g} min")
    varying = _varying_speeds(instance, tour, given)
    if (found := _has_timetable(open_limits, given, varying)) is None:
        message = "no timetable was found, and none was ruled out; give the route's times"
        yield tour.broken(UNDECIDED, None, message)
    if found is not False:
        return
    kept: list[Limit] = []
    while open_limits:
        fitting = _longest_fit(kept, open_limits, given, varying)
        kept += open_limits[:fitting]
        if fitting < len(open_limits):
            limit = open_limits[fitting]
            yield tour.broken(limit.rule, limit.visit, f"{limit.fault}, whatever the timetable")
        open_limits = open_limits[fitting + 1 :]


def _limits(instance: Instance, tour: Tour) -> list[Limit]:
    """Lower limits come first, so that an infeasible route is blamed on an upper limit."""
    vehicle, visits, back = tour.vehicle, tour.visits, len(tour.visits) + 2
    early = f"it leaves before its shift starts at {clock(vehicle.earliest)}"
    delays = [Limit(START, MIDNIGHT, -vehicle.earliest, "shift", None, early)]
    deadlines, varies = [], instance.travel.varies
    services = [0.0, *(visit.end.service for visit in visits)]
    for k, (leg, to) in enumerate(zip(tour.legs(), [*visits, None], strict=True)):
        needed = services[k] + instance.travel.minutes(*leg)
        fault = f"there is too little time to reach {to or 'the depot'}"
        slower = partial(_slower, instance.travel, leg, services[k]) if varies else None
        delays.append(Limit(k + 2, k + 1, -needed, "travel", to, fault, slower))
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
        most = request.pickup.service + instance.ride_limit(request)
        fault, shorter = _long_ride(request, most), None
        if varies and instance.ride_terms(request)[1]:
            fault = f"the ride of {request.id} is longer than its limit"
            shorter = partial(_shorter, instance, request)
        deadlines.append(
            Limit(boards + 2, leaves + 2, most, "ride", visits[leaves], fault, shorter)
        )
    fault = f"the route is longer than its limit of {vehicle.max_duration:g} min"
    deadlines.append(Limit(START, back, vehicle.max_duration, "duration", None, fault))
    return delays + [limit for limit in deadlines if math.isfinite(limit.most)]


def _long_ride(request: Request, most: float) -> str:
    """`most` is from the start of pickup service."""
    limit = most - request.pickup.service
    return f"the ride of {request.id} is longer than its limit of {limit:.4g} min"


def _slower(travel: Travel, leg: tuple[int, int], service: float, start: float) -> float:
    return travel.minutes(*leg, start + service) - travel.minutes(*leg)


def _shorter(instance: Instance, request: Request, start: float) -> float:
    leave = start + request.pickup.service
    return instance.ride_limit(request) - instance.ride_limit(request, leave)


def _varying_speeds(
    instance: Instance, tour: Tour, given: list[float | None]
) -> VaryingSpeeds | None:
    """Once speeds have settled and every window is open, nothing is gained by waiting."""
    travel, ends = instance.travel, [visit.end for visit in tour.visits]
    if not isinstance(travel, TimeDependent) or not travel.varies:
        return None
    settled = max(
        travel.last_slot * travel.interval,
        tour.vehicle.earliest,
        *(end.earliest for end in ends),
        *(time for time in given if time is not None),
    )
    work = sum(end.service for end in ends) + sum(travel.most_minutes(*leg) for leg in tour.legs())
    return VaryingSpeeds(travel, settled + work + 1)


def _has_timetable(
    limits: list[Limit], given: list[float | None], varying: VaryingSpeeds | None
) -> bool | None:
    """Bellman–Ford: delay the open moments as little as the limits demand. None if undecided."""
    if varying and not _has_timetable([x._replace(tighter=None) for x in limits], given, None):
        return False
    times = [-math.inf if time is None else time for time in given]
    for _ in range(len(times) + (MAX_ROUNDS if varying else 1)):
        settled = True
        for limit in limits:
            earlier, later = times[limit.earlier], times[limit.later]
            if later == -math.inf or limit.excess(earlier, later) <= FLOAT_ERROR:
                continue
            if given[limit.earlier] is not None:
                return False
            times[limit.earlier], settled = _delayed(limit, earlier, later, varying), False
            if varying and times[limit.earlier] > varying.horizon:
                return False
        if settled:
            return True
    return None if varying else False


def _delayed(limit: Limit, earlier: float, later: float, varying: VaryingSpeeds | None) -> float:
    """The first time from `earlier` on that keeps the limit."""
    if not (limit.tighter and limit.visit and limit.rule == "ride" and varying):
        return limit.excess(0.0, later)
    # The limit is linear while the ride's start is between two multiples of the interval.
    interval, service = varying.travel.interval, limit.visit.request.pickup.service
    time = max(earlier, later - limit.most)
    excess, slot = limit.excess(time, later), math.floor((time + service) / interval)
    while excess > 0:
        slot += 1
        knot = slot * interval - service
        if (left := limit.excess(knot, later)) <= 0:
            return time + (knot - time) * excess / (excess - left)
        time, excess = knot, left
    return time


def _longest_fit(
    kept: list[Limit], more: list[Limit], given: list[float | None], varying: VaryingSpeeds | None
) -> int:
    """How many of `more`, from the first, can join `kept` before a timetable is ruled out."""
    fits, fails = 0, len(more) + 1
    while fails - fits > 1:
        middle = (fits + fails) // 2
        if _has_timetable(kept + more[:middle], given, varying) is not False:
            fits = middle
        else:
            fails = middle
    return fits
