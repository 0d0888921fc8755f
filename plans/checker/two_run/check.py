"""The rules of the two morning runs."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from paratransit.instances.two_run.instance import RUNS, Rider, TwoRun, Van
from paratransit.plans.checker.structure import coverage, unknown_names
from paratransit.plans.checker.tolerance import given_tolerance
from paratransit.plans.checker.two_run.times import Timetable, Visit
from paratransit.plans.checker.verdict import Verdict, Violation
from paratransit.plans.plan import Plan, Route


class Tour(NamedTuple):
    """A route whose names have been looked up. It has at least one visit."""

    van: Van
    run: str
    visits: list[Visit]

    @property
    def riders(self) -> list[Rider]:
        return [rider for visit in self.visits if visit.is_pickup for rider in visit.riders]

    def broken(self, rule: str, rider: Rider | None, message: str) -> Violation:
        return Violation(rule, self.van.name, rider.id if rider else None, message)


def check(instance: TwoRun, plan: Plan) -> Verdict:
    """Every rule that the plan breaks, and its number of routes."""
    days, unknown = look_up(instance, plan)
    tours = [tour for day in days for tour in day]
    faults = [
        *coverage((rider.id for rider in instance.riders), plan),
        *unknown,
        *_homes(instance, tours),
    ]
    for day in days:
        for tour in day:
            faults += _order(tour)
        faults += _capacity(instance, day)
        if len({tour.run for tour in day}) == len(day):
            faults += timetable_of(instance, day).faults()
            continue
        name = day[0].van.name
        faults.append(Violation("vehicle_reused", name, None, f"{name} has two routes in one run"))
        for tour in day:
            faults += timetable_of(instance, [tour]).faults()
    legs = (leg for tour in tours for leg in pairwise(visit.place for visit in tour.visits))
    measures: dict[str, float] = {
        **{f"routes_{run.lower()}": sum(tour.run == run for tour in tours) for run in RUNS},
        "driving_minutes": sum((instance.travel.minutes(*leg) for leg in legs), 0.0),
    }
    routes, unserved = float(len(tours)), tuple(entry.request for entry in plan.unserved)
    return Verdict(not faults, routes, {"routes": routes}, tuple(faults), unserved, measures)


def timetable_of(instance: TwoRun, day: list[Tour]) -> Timetable:
    return Timetable(instance, day[0].van.name, [visit for tour in day for visit in tour.visits])


def look_up(instance: TwoRun, plan: Plan) -> tuple[list[list[Tour]], list[Violation]]:
    """Each vehicle's tours, run A first, and the names that the instance lacks."""
    riders = {rider.id: rider for rider in instance.riders}
    vans = {van.name: van for van in instance.vehicles}
    days, faults = defaultdict(list), list[Violation]()
    for route in plan.routes:
        name = route.vehicle
        faults += unknown_names(route, riders, vans, "rider")
        if route.run not in (None, *RUNS):
            faults.append(
                Violation("run", name, None, f"there is no run {route.run}; write A or B")
            )
        if name in vans and (visits := _visits(route, riders, given_tolerance(instance.settings))):
            run = route.run if route.run in RUNS else visits[0].riders[0].run
            days[name].append(Tour(vans[name], run, visits))
    return [sorted(day, key=lambda tour: tour.run) for day in days.values()], faults


def _visits(route: Route, riders: dict[str, Rider], tolerance: float) -> list[Visit]:
    """Stops in a row at one home or facility are one visit, unless their times differ."""
    visits: list[Visit] = []
    last = None
    for stop in (stop for stop in route.stops if stop.request in riders):
        rider, is_pickup = riders[stop.request], stop.kind == "pickup"
        where = rider.home if is_pickup else rider.facility
        given = visits[-1].given if visits else None
        together = given is None or stop.time is None or abs(given - stop.time) <= tolerance
        if where != last or not together:
            visits.append(Visit(is_pickup, [rider], stop.time))
        else:
            visits[-1].riders.append(rider)
            visits[-1].given = stop.time if given is None else given
        last = where
    return visits


def _order(tour: Tour) -> Iterator[Violation]:
    for rider in tour.riders:
        if rider.run != tour.run:
            message = f"{rider.id} rides in run {rider.run}, and this route is of run {tour.run}"
            yield tour.broken("run", rider, message)
    for before, visit in pairwise(tour.visits):
        if visit.is_pickup and not before.is_pickup:
            message = f"{visit} follows {before}; all pickups of a route come first"
            yield tour.broken("pickups_first", visit.riders[0], message)


def _homes(instance: TwoRun, tours: list[Tour]) -> Iterator[Violation]:
    """A home that no vehicle holds may be split in any way, but each route calls there once."""
    calls: dict[tuple[str, int], list[tuple[Tour, Rider]]] = defaultdict(list)
    for tour in tours:
        for rider in (visit.riders[0] for visit in tour.visits if visit.is_pickup):
            earlier = calls[rider.home]
            whole = earlier and instance.some_vehicle_holds(instance.homes[rider.home])
            if earlier and (whole or earlier[-1][0] is tour):
                message = (
                    f"{rider.id} and {earlier[-1][1].id} share a home, but do not board together"
                )
                yield tour.broken("together", rider, message)
            earlier.append((tour, rider))


def _capacity(instance: TwoRun, day: list[Tour]) -> Iterator[Violation]:
    van, needs = day[0].van, [instance.need(tour.riders) for tour in day]
    offered = " or ".join(f"{seats} and {places}" for seats, places in van.layouts)
    each_fits = True
    for tour, need in zip(day, needs, strict=True):
        for rider in (r for r in tour.riders if r.mobility == "transfer" and not van.lift):
            message = f"{rider.id} transfers, and needs a vehicle that can take a wheelchair"
            yield tour.broken("lift", rider, message)
        if not van.holds(need._replace(lift=False)):
            each_fits = False
            message = (
                f"run {tour.run} needs {need.seats} seats and {need.wheelchairs} wheelchair "
                f"places; {van.name} has {offered}"
            )
            yield tour.broken("capacity", None, message)
    loads = [need._replace(lift=False) for need in needs]
    if each_fits and not any(all(van.holds(n, layout) for n in loads) for layout in van.layouts):
        message = f"{van.name} needs one layout in run A and another in run B, and has one a day"
        yield day[0].broken("layout", None, message)
