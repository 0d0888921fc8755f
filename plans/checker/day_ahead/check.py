"""The day-ahead problem: the first stage's routes and vehicle counts, and the expected cost."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from paratransit.instances.clock import clock
from paratransit.instances.day_ahead.instance import KINDS, DayAhead, Distribution
from paratransit.instances.day_ahead.scenarios import one_sample, tabulate
from paratransit.instances.rounding import ALLOWANCE
from paratransit.plans.checker import structure
from paratransit.plans.checker.day_ahead.assignment import Assigner
from paratransit.plans.checker.day_ahead.expected_cost import TERMS, Evaluator, interval
from paratransit.plans.checker.day_ahead.routes import Cluster, Clusterer, TripEnd
from paratransit.plans.checker.tolerance import given_tolerance
from paratransit.plans.checker.verdict import Verdict, Violation
from paratransit.plans.plan import Plan, Route, Unserved


class KeptRoute(NamedTuple):
    route: Route
    kind: int
    ride: Cluster


def check(instance: DayAhead, plan: Plan) -> Verdict:
    """A request that a broken plan leaves without a valid route is priced as a route by itself."""
    evaluator = Evaluator(instance)
    valid, faults = first_stage(instance, plan, evaluator.clusterer, evaluator.early)
    kept = [entry.ride for entry in valid]
    settled = {instance.requests[end.trip].id for ride in kept for end in ride.ends}
    settled.update(plan.subcontracted)
    kept += [ride for ride in evaluator.early if instance.requests[ride.lead].id not in settled]
    myopic = evaluator.myopic()
    same = {ride.ends for ride in myopic} == {ride.ends for ride in kept}
    costs = evaluator.costs([kept] if same else [kept, myopic])
    ours, theirs = costs[0].sum(axis=1), costs[-1].sum(axis=1)
    objective = float(ours.mean())
    measures: dict[str, Any] = {
        "subcontracted": len(plan.subcontracted),
        "fresh_scenarios": 0 if one_sample(instance) else len(ours),
        "myopic_cost": float(theirs.mean()),
        "saving_against_myopic": float(theirs.mean()) - objective,
        "saving_interval": list(interval(theirs - ours) or ()),
        "cost_percentiles": np.percentile(ours, range(101)).round(2).tolist(),
    }
    certain = isinstance(instance.late, Distribution) and not instance.late.most
    terms = dict(zip(TERMS, costs[0].mean(axis=0).tolist(), strict=True))
    spread = (objective, objective) if certain else interval(ours)
    return Verdict(not faults, objective, terms, tuple(faults), (), measures, spread)


def timetabled(instance: DayAhead, plan: Plan) -> Plan:
    """With the times that follow from its stops. A broken plan is left for `check` to fail."""
    clusterer = Clusterer(instance)
    early = clusterer.singles(tabulate(instance, instance.requests), 0)
    valid, faults = first_stage(instance, plan, clusterer, early)
    routes = []
    for route, _, ride in valid:
        times = _times(clusterer, ride.ends)
        stops = tuple(replace(s, time=time) for s, time in zip(route.stops, times, strict=True))
        routes.append(Route(route.vehicle, stops, times[0], times[-1] + ride.ends[-1].service))
    return plan if faults else replace(plan, routes=tuple(routes))


def first_stage(
    instance: DayAhead, plan: Plan, clusterer: Clusterer, early: list[Cluster]
) -> tuple[list[KeptRoute], list[Violation]]:
    """The routes that are valid in themselves, and every rule that the plan breaks."""
    by_id = {request.id: ride for request, ride in zip(instance.requests, early, strict=True)}
    kinds = {vehicle.name: vehicle.kind for vehicle in instance.vehicles}
    faults, valid = list(_coverage(instance, plan)), []
    miscovered = {fault.request for fault in faults}
    for route in plan.routes:
        name, ids = route.vehicle, list(dict.fromkeys(stop.request for stop in route.stops))
        faults += structure.unknown_names(route, by_id, kinds)
        if name in kinds and ids and all(id in by_id and id not in miscovered for id in ids):
            ends = tuple(by_id[s.request].ends[s.kind == "dropoff"] for s in route.stops)
            broken = list(_route_faults(instance, clusterer, route, ends, kinds[name]))
            faults += [Violation(rule, name, id, message) for rule, id, message in broken]
            if all(rule == "timetable" for rule, _, _ in broken):
                ride = clusterer.ride(ends, sum(by_id[id].taxi for id in ids))
                valid.append(KeptRoute(route, kinds[name], ride))
    return valid, [*faults, *_fleet_faults(instance, valid)]


def _coverage(instance: DayAhead, plan: Plan) -> Iterator[Violation]:
    elsewhere = Plan(plan.routes, tuple(map(Unserved, plan.subcontracted)))
    for fault in structure.coverage((r.id for r in instance.requests), elsewhere):
        yield replace(fault, message=fault.message.replace("as unserved", "as subcontracted"))
    for entry in plan.unserved:
        message = f"{entry.request} is listed as unserved; a taxi can serve any request"
        yield Violation("unserved", None, entry.request, message)


def _times(clusterer: Clusterer, ends: tuple[TripEnd, ...]) -> list[float]:
    steps = (a.service + clusterer.legs[a.place, b.place][1] for a, b in pairwise(ends))
    offsets = list(accumulate(steps, initial=0.0))
    start = max(end.earliest - offset for end, offset in zip(ends, offsets, strict=True))
    return [start + offset for offset in offsets]


def _route_faults(
    instance: DayAhead, clusterer: Clusterer, route: Route, ends: tuple[TripEnd, ...], kind: int
) -> Iterator[tuple[str, str | None, str]]:
    tolerance, times = given_tolerance(instance.settings), _times(clusterer, ends)
    if len(ends) > 2 and not instance.settings.clustering:
        yield "clustering", None, "a route has several requests, and clustering is false"
    aboard: dict[int, float] = {}
    load = np.zeros(2, dtype=int)
    for stop, end, time in zip(route.stops, ends, times, strict=True):
        id, what = (
            stop.request,
            f"the {'pickup' if end.is_pickup else 'drop-off'} of {stop.request}",
        )
        if time > end.latest + ALLOWANCE:
            yield "window", id, f"{what} is at {clock(time)} at best, after {clock(end.latest)}"
        if stop.time is not None and not abs(stop.time - time) <= tolerance:
            yield "timetable", id, f"{what} {_mistimed(stop.time, time)}"
        load += (end.seats, end.wheelchairs)
        if not end.is_pickup:
            if (ride := time - aboard.pop(end.trip)) > end.max_ride + ALLOWANCE:
                yield "ride", id, f"{id} rides {ride:.2f} minutes; the limit is {end.max_ride:.2f}"
            continue
        if not aboard and end is not ends[0]:
            yield "empty", id, f"the vehicle is empty before {what}; begin a new route there"
        aboard[end.trip] = time + end.service
        rooms = zip(("seats", "wheelchairs"), load, instance.capacities[kind], strict=True)
        for space, needed, room in rooms:
            if needed > room and getattr(end, space):
                yield "capacity", id, f"after {what}, {space} needed: {needed}; available: {room}"
    terminals = ("start", route.start, times[0]), ("end", route.end, times[-1] + ends[-1].service)
    for name, given, time in terminals:
        if given is not None and not abs(given - time) <= tolerance:
            yield "timetable", None, f"the route's {name} {_mistimed(given, time)}"


def _mistimed(given: float, time: float) -> str:
    return (
        f"is {abs(given - time):.2f} minutes off {clock(time)}: a route starts as early as its "
        "windows allow, and never waits"
    )


def _fleet_faults(instance: DayAhead, valid: list[KeptRoute]) -> Iterator[Violation]:
    assigner = Assigner(instance)
    taken = [(entry, period) for entry in valid for period in assigner.periods(entry.ride)]
    for (kind, period), count in sorted(Counter((e.kind, period) for e, period in taken).items()):
        if count > (room := assigner.available[kind][period]):
            when = clock(period * instance.period)
            message = f"in the period from {when}, {KINDS[kind]}s needed: {count}; on duty: {room}"
            yield Violation("vehicle_count", None, None, message)
    twice: dict[str, int] = {}
    for (name, period), count in Counter((e.route.vehicle, period) for e, period in taken).items():
        if count > 1:
            twice.setdefault(name, period)
    for name, period in twice.items():
        message = f"{name} has two routes in the period from {clock(period * instance.period)}"
        yield Violation("vehicle_reused", name, None, message)
