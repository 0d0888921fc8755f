"""Steps 2 to 4 (4.6.2 to 4.6.4): the vehicles that drive both runs."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from paratransit.heuristics.two_run.damp.b_routes import ARoute, BRoute, build_b_routes
from paratransit.heuristics.two_run.damp.clusters import peripherality
from paratransit.heuristics.two_run.damp.kernels import BY_RANK, EXHAUSTIVE, WITH_BOARDING
from paratransit.heuristics.two_run.damp.vehicles import Layout, RouteBuilder, for_wheelchairs
from paratransit.heuristics.two_run.setup import Setup
from paratransit.heuristics.two_run.worker import Tour
from paratransit.plans.job import Job


def plan_both_runs(setup: Setup, job: Job) -> dict[int, Tour]:
    builder, rows = RouteBuilder(setup.data), setup.data.parties
    layouts = [for_wheelchairs(van) for van in setup.instance.vehicles]
    for vehicle, layout in enumerate(layouts):
        builder.configure(vehicle, layout)
    builder.load_routes({})
    a_routes = _serve_assisted_in_a(builder, layouts, job)
    b_routes = build_b_routes(setup.data, a_routes, setup.instance.settings.damp.theta, job)
    a_routes = _assign_vehicles(builder, a_routes, layouts)
    builder.load_routes({2 * a.vehicle: a.tour for a in a_routes} | _match(a_routes, b_routes))
    ambulatory = builder.unserved(np.flatnonzero(rows["assisted"] == 0))
    builder.fill(ambulatory, list(builder.tours()), WITH_BOARDING, job.part(0.5))
    return builder.tours()


def _serve_assisted_in_a(builder: RouteBuilder, layouts: list[Layout], job: Job) -> list[ARoute]:
    """Each route starts at the most peripheral rider left, in the best vehicle that takes it."""
    rows, routes = builder.data.parties, builder.solution.routes
    assisted = np.flatnonzero((rows["run"] == 0) & (rows["assisted"] > 0))
    far = peripherality(builder.data, assisted, np.flatnonzero(rows["run"] == 0))
    free = sorted(range(len(layouts)), key=lambda vehicle: layouts[vehicle][::-1], reverse=True)
    for starter in assisted[np.argsort(-far, kind="stable")]:
        if builder.solution.slot_of[starter] >= 0 or job.incumbent.stop.is_set():
            continue
        builder.fill([starter], [2 * vehicle for vehicle in free], BY_RANK)  # the first of equals
        if (slot := int(builder.solution.slot_of[starter])) >= 0:
            free.remove(slot >> 1)
            builder.fill(builder.unserved(assisted), [slot], EXHAUSTIVE)
    return [
        ARoute(slot >> 1, layouts[slot >> 1], tour, float(routes["end"][slot]))
        for slot, tour in builder.tours().items()
    ]


def _assign_vehicles(
    builder: RouteBuilder, a_routes: list[ARoute], layouts: list[Layout]
) -> list[ARoute]:
    """Routes that need seats get the fewest that do. Of the rest, short routes get most."""
    routes: Any = builder.solution.routes[[2 * a_route.vehicle for a_route in a_routes]]
    free = sorted((a_route.vehicle for a_route in a_routes), key=layouts.__getitem__)
    needy = routes["seats"] > min((a_route.layout[0] for a_route in a_routes), default=0)
    assigned = []
    for k in np.lexsort((routes["duration"], ~needy)):
        load = routes["seats"][k], routes["wheelchairs"][k]
        able = [vehicle for vehicle in free if all(np.greater_equal(layouts[vehicle], load))]
        if not able:
            return a_routes
        free.remove(vehicle := able[0 if needy[k] else -1])
        assigned.append(a_routes[k]._replace(vehicle=vehicle, layout=layouts[vehicle]))
    return assigned


def _match(a_routes: list[ARoute], b_routes: list[BRoute]) -> dict[int, Tour]:
    """At each midpoint, pair the B routes with most slack and the vehicles with most seats."""
    tours: dict[int, Tour] = {}
    for midpoint in {route.midpoint for route in b_routes}:
        first = sorted((a for a in a_routes if a.midpoint == midpoint), key=lambda a: -a.layout[0])
        then = sorted((b for b in b_routes if b.midpoint == midpoint), key=lambda b: -b.leave_by)
        late = np.array([[a.end > b.leave_by for a in first] for b in then])
        off_diagonal = np.subtract.outer(range(len(then)), range(len(first))) ** 2
        pairs = zip(*linear_sum_assignment(off_diagonal + late * len(first) ** 3), strict=True)
        tours |= {2 * first[a].vehicle + 1: then[b].tour for b, a in pairs}
    return tours
