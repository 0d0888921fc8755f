"""The on-line problem: every rule is hard. The cost is refusals, and then minutes lost.

A rider loses the wait for the pickup, and the ride beyond the direct trip: (12) of Wolfler Calvo
et al. A stop with `left_at` was driven by a dispatcher, who could not set off before the call.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from msgspec import structs

from paratransit.instances.booking import as_booked, waits_from
from paratransit.instances.clock import clock
from paratransit.instances.routing import End, Instance, Request
from paratransit.plans.checker.hard_times import broken_times
from paratransit.plans.checker.online.timetable import least_lost
from paratransit.plans.checker.structure import Tour, Visit, look_up
from paratransit.plans.checker.tolerance import given_tolerance
from paratransit.plans.checker.verdict import Verdict, Violation, decide
from paratransit.plans.plan import Plan


def check(instance: Instance, plan: Plan) -> Verdict:
    """Every rule that the plan breaks, its refusals, and the minutes that its riders lose."""
    instance = _without_cancelled_riders(instance, plan)
    tolerance = given_tolerance(instance.settings)
    tours, violations = _tours(instance, plan)
    wait = excess = 0.0
    for tour in tours:
        faults = [*_too_soon(instance, tour, tolerance)]
        faults += broken_times(instance, _from_booking(tour, tolerance))
        violations += faults
        times = [visit.time for visit in tour.visits]
        if None in times and not faults and (best := least_lost(instance, tour)):
            times = [*best[1:-1]]
        waited, rode = _lost(instance, tour, times)
        wait, excess = wait + waited, excess + rode
    terms = {"minutes_lost": wait + excess, "wait": wait, "excess_ride": excess}
    unserved = (*(entry.request for entry in plan.unserved), *sorted(_cancelled(plan)))
    feasible, proved = decide(violations)
    known = {} if math.isnan(wait + excess) else terms
    return Verdict(feasible, float(len(unserved)), known, proved, unserved)


def _cancelled(plan: Plan) -> set[str]:
    return {stop.request for route in plan.routes for stop in route.stops if stop.cancelled}


def _without_cancelled_riders(instance: Instance, plan: Plan) -> Instance:
    """Only the places of a cancelled trip are left, and the time of its call."""
    if not (cancelled := _cancelled(plan)):
        return instance

    def emptied(request: Request) -> Request:
        ends = End(request.pickup.place), End(request.dropoff.place)
        return Request(request.id, *ends, (0,) * len(request.load), math.inf, request.booked_at)

    requests = tuple(emptied(r) if r.id in cancelled else r for r in instance.requests)
    return replace(instance, requests=requests)


def _tours(instance: Instance, plan: Plan) -> tuple[list[Tour], list[Violation]]:
    """A vehicle that had set off for a cancelled pickup need not go on to the drop-off."""
    tours, violations = look_up(instance, plan)
    cancelled = _cancelled(plan)
    faults = [v for v in violations if v.rule != "pairing" or v.request not in cancelled]
    for route in plan.routes:
        for stop in route.stops:
            if stop.request in cancelled and not stop.cancelled:
                message = f"{stop.request} is cancelled at one stop, and not at the other"
                faults.append(Violation("pairing", route.vehicle, stop.request, message))
    known = {request.id for request in instance.requests}
    for k, tour in enumerate(tours):  # so that stops and visits go in step
        stops = tuple(stop for stop in tour.route.stops if stop.request in known)
        tours[k] = tour._replace(route=structs.replace(tour.route, stops=stops))
    return tours, faults


def _from_booking(tour: Tour, tolerance: float) -> Tour:
    """With pickup windows that open no sooner than the call, unless `_too_soon` reports that."""

    def booked(visit: Visit) -> Visit:
        early = visit.time is not None and visit.time < (visit.request.booked_at or 0) - tolerance
        return visit if early else visit._replace(request=as_booked(visit.request))

    return tour._replace(visits=[booked(v) if v.is_pickup else v for v in tour.visits])


def _too_soon(instance: Instance, tour: Tour, tolerance: float) -> Iterator[Violation]:
    """In a route that has any `left_at`, a missing one is taken to be as early as it may."""
    free, driven = tour.route.start, any(stop.left_at is not None for stop in tour.route.stops)
    if driven and not tour.route.timed:
        yield tour.broken("left_at", None, "a route with left_at needs its start, end and times")
        return
    for visit, stop, leg in zip(tour.visits, tour.route.stops, tour.legs(), strict=False):
        if visit.time is None:
            continue
        booked = visit.request.booked_at or 0.0
        if visit.request.booked_at is not None and visit.time < booked - tolerance:
            yield tour.broken("booked_at", visit, f"{visit} is before its call at {clock(booked)}")
        elif driven and free is not None:
            left = max(free, booked) if stop.left_at is None else stop.left_at
            if (early := booked - left) > tolerance:
                fault = f"it sets off for {visit} {early:.4g} min before its call"
                yield tour.broken("booked_at", visit, f"{fault} at {clock(booked)}")
            if (early := free - left) > tolerance:
                fault = f"it sets off for {visit} {early:.4g} min before it is free to"
                yield tour.broken("left_at", visit, fault)
            if not (late := left + instance.travel.minutes(*leg, left) - visit.time) <= tolerance:
                fault = f"setting off at {clock(left)}, it reaches {visit} {late:.4g} min late"
                yield tour.broken("left_at", visit, fault)
        free = visit.time + visit.end.service


def _lost(instance: Instance, tour: Tour, times: list[float | None]) -> tuple[float, float]:
    """Minutes of waiting and of excess ride. NaN if a time is missing."""
    wait = excess = 0.0
    for boards, alights in tour.rides():
        request, first, last = tour.visits[boards].request, times[boards], times[alights]
        if tour.route.stops[boards].cancelled:
            continue
        if first is None or last is None:
            return math.nan, math.nan
        if (ready := waits_from(request)) is not None:
            wait += max(first - ready, 0.0)
        leave = first + request.pickup.service
        direct = instance.travel.minutes(request.pickup.place, request.dropoff.place, leave)
        excess += max(last - leave - direct, 0.0)
    return wait, excess
