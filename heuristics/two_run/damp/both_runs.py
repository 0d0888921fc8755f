"""Steps 2 to 4 (4.6.2 to 4.6.4): the vehicles that drive both runs."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from paratransit.heuristics.two_run.damp.clusters import peripherality
from paratransit.heuristics.two_run.damp.garage import Layout, Yard, for_wheelchairs
from paratransit.heuristics.two_run.damp.kernels import BY_RANK, EXHAUSTIVE, WITH_BOARDING
from paratransit.heuristics.two_run.damp.onward import Arrival, Onward, onward_routes
from paratransit.heuristics.two_run.desk import Trip
from paratransit.heuristics.two_run.setup import Setup
from paratransit.plans.job import Job


def plan_both_runs(setup: Setup, job: Job) -> dict[int, Trip]:
    yard, rows = Yard(setup.day), setup.day.parties
    layouts = [for_wheelchairs(van) for van in setup.instance.vehicles]
    for vehicle, layout in enumerate(layouts):
        yard.configure(vehicle, layout)
    yard.adopt({})
    arrivals = _serve_assisted_in_a(yard, layouts, job)
    onward = onward_routes(setup.day, arrivals, job)
    arrivals = _assign_vehicles(yard, arrivals, layouts)
    yard.adopt({2 * a.vehicle: a.trip for a in arrivals} | _match(arrivals, onward))
    ambulatory = yard.out(np.flatnonzero(rows["assisted"] == 0))
    yard.fill(ambulatory, list(yard.trips()), WITH_BOARDING)
    return yard.trips()


def _serve_assisted_in_a(yard: Yard, layouts: list[Layout], job: Job) -> list[Arrival]:
    """Each route starts at the most peripheral rider left, in the best vehicle that takes it."""
    rows, routes = yard.day.parties, yard.draft.routes
    assisted = np.flatnonzero((rows["run"] == 0) & (rows["assisted"] > 0))
    far = peripherality(yard.day, assisted, np.flatnonzero(rows["run"] == 0))
    free = sorted(range(len(layouts)), key=lambda vehicle: layouts[vehicle][::-1], reverse=True)
    for starter in assisted[np.argsort(-far, kind="stable")]:
        if yard.draft.slot_of[starter] >= 0 or job.incumbent.stop.is_set():
            continue
        yard.fill([starter], [2 * vehicle for vehicle in free], BY_RANK)  # the first of equals
        if (slot := int(yard.draft.slot_of[starter])) >= 0:
            free.remove(slot >> 1)
            yard.fill(yard.out(assisted), [slot], EXHAUSTIVE)
    return [
        Arrival(slot >> 1, layouts[slot >> 1], trip, float(routes["end"][slot]))
        for slot, trip in yard.trips().items()
    ]


def _assign_vehicles(yard: Yard, arrivals: list[Arrival], layouts: list[Layout]) -> list[Arrival]:
    """Routes that need seats take the least that will do. Of the rest, slack gets seats."""
    routes: Any = yard.draft.routes[[2 * arrival.vehicle for arrival in arrivals]]
    free = sorted((arrival.vehicle for arrival in arrivals), key=layouts.__getitem__)
    needy = routes["seats"] > min((arrival.layout[0] for arrival in arrivals), default=0)
    assigned = []
    for k in np.lexsort((routes["duration"], ~needy)):
        load = routes["seats"][k], routes["wheelchairs"][k]
        able = [vehicle for vehicle in free if all(np.greater_equal(layouts[vehicle], load))]
        if not able:
            return arrivals
        free.remove(vehicle := able[0 if needy[k] else -1])
        assigned.append(arrivals[k]._replace(vehicle=vehicle, layout=layouts[vehicle]))
    return assigned


def _match(arrivals: list[Arrival], onward: list[Onward]) -> dict[int, Trip]:
    """At each midpoint, most slack goes with most seats, as nearly as the clock allows."""
    trips: dict[int, Trip] = {}
    for midpoint in {route.midpoint for route in onward}:
        first = sorted((a for a in arrivals if a.midpoint == midpoint), key=lambda a: -a.layout[0])
        then = sorted((b for b in onward if b.midpoint == midpoint), key=lambda b: -b.leave_by)
        late = np.array([[a.end > b.leave_by for a in first] for b in then])
        off_diagonal = np.subtract.outer(range(len(then)), range(len(first))) ** 2
        pairs = zip(*linear_sum_assignment(off_diagonal + late * len(first) ** 3), strict=True)
        trips |= {2 * first[a].vehicle + 1: then[b].trip for b, a in pairs}
    return trips
