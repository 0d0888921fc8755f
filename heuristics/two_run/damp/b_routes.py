"""Step 3 (4.6.3): B routes for assisted riders, from the facilities where A routes end.

Those facilities are the midpoints, and the facilities of run B the endpoints.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.damp.kernels import BY_RANK, EXHAUSTIVE
from paratransit.heuristics.two_run.damp.vehicles import Layout, RouteBuilder
from paratransit.heuristics.two_run.data import TwoRunData
from paratransit.heuristics.two_run.worker import Tour
from paratransit.plans.job import Job

Matrix = Counter[tuple[int, int]]
"""Vehicles, by endpoint and midpoint."""


class ARoute(NamedTuple):
    vehicle: int
    layout: Layout
    tour: Tour
    end: float

    @property
    def midpoint(self) -> int:
        return self.tour.sites[-1]


class BRoute(NamedTuple):
    midpoint: int
    tour: Tour
    leave_by: float
    """The latest departure from the midpoint."""
    wheelchairs: int


def build_b_routes(
    data: TwoRunData, a_routes: list[ARoute], theta: float, job: Job
) -> list[BRoute]:
    """The best set of routes over h = 1, 2, …, the riders that each vehicle is assumed to take."""
    if not a_routes:
        return []
    builder, rows = _BRouteBuilder(data, a_routes), data.parties
    most = max(a_route.layout[1] for a_route in a_routes)
    assisted = (rows["run"] == 1) & (rows["assisted"] > 0)
    waiting = sorted(a_routes, key=lambda a_route: a_route.layout[::-1], reverse=True)
    fixed = []
    for party in np.flatnonzero(assisted & (rows["wheelchairs"] == most) & (rows["riders"] > 1)):
        able = [a_route for a_route in waiting if a_route.layout[1] == most]
        nearest = min(able, key=lambda a: builder.minutes_from(a.midpoint, party), default=None)
        if nearest and (route := builder.route(nearest, [party])):
            waiting.remove(nearest)
            fixed.append(route)
            assisted[party] = False
    parties, tried = np.flatnonzero(assisted), []
    for h in range(1, 2 * most + 2):
        tried.append(list(builder.routes(builder.matrix(waiting, parties, h), waiting, parties)))
        if job.over:
            break

    def score(routes: list[BRoute]) -> float:
        slack = (min(r.leave_by - data.rules.b_from, data.rules.holding) for r in routes)
        return theta * sum(route.wheelchairs for route in routes) + sum(slack)

    return fixed + max(tried, key=score)


class _BRouteBuilder:
    """Builds each route behind the A route that reaches its midpoint soonest, with no load."""

    def __init__(self, data: TwoRunData, a_routes: list[ARoute]) -> None:
        rows = data.parties.copy()
        rows["seats"][rows["run"] == 0] = rows["wheelchairs"][rows["run"] == 0] = 0
        self._data, self._endpoint = data, data.goes_to[rows["first_site"]]
        room = max(sum(a_route.layout) for a_route in a_routes)
        roomiest = np.array([(room, 0, room, 0, 1, 0)], data.vans.dtype)
        self._builder = RouteBuilder(data._replace(parties=rows, vans=roomiest))
        self._soonest = {a.midpoint: a.tour for a in sorted(a_routes, key=lambda a: -a.end)}

    def minutes_from(self, site: int, parties: Any) -> Any:
        data = self._data
        return data.minutes[data.sites["place"][site], data.parties["place"][parties]]

    def matrix(self, waiting: list[ARoute], parties: Any, h: int) -> Matrix:
        """A vehicle heads for the endpoint of the nearest rider, and h such are set aside."""
        free, matrix = Counter(a_route.midpoint for a_route in waiting), Matrix()
        while (free := +free) and len(parties):
            midpoint = min(free, key=lambda site: self.minutes_from(site, parties).min())
            parties = parties[np.argsort(self.minutes_from(midpoint, parties), kind="stable")]
            alike = self._endpoint[parties] == (endpoint := int(self._endpoint[parties[0]]))
            riders = alike * self._data.parties["riders"][parties]
            parties = parties[~alike | (riders.cumsum() - riders >= h)]
            matrix[endpoint, midpoint] += 1
            free[midpoint] -= 1
        return matrix

    def routes(self, matrix: Matrix, waiting: list[ARoute], parties: Any) -> Iterator[BRoute]:
        rows, waiting = self._data.parties, list(waiting)
        for (endpoint, midpoint), count in sorted(matrix.items()):
            vehicles = [a_route for a_route in waiting if a_route.midpoint == midpoint][:count]
            near = parties[self._endpoint[parties] == endpoint]
            out, home = self.minutes_from(midpoint, near), rows["direct"][near]
            order = np.argsort(out + home, kind="stable")
            load = rows["wheelchairs"][near[order]]
            order = order[load.cumsum() - load <= sum(a_route.layout[1] for a_route in vehicles)]
            near = near[order[np.argsort((out - home)[order], kind="stable")]]
            for a_route in vehicles:
                waiting.remove(a_route)
                if route := self.route(a_route, near):
                    near = near[~np.isin(near, route.tour.parties)]
                    parties = parties[~np.isin(parties, route.tour.parties)]
                    yield route

    def route(self, a_route: ARoute, parties: Any) -> BRoute | None:
        """From the first of the parties that the vehicle can take, by smallest additions."""
        builder, route = self._builder, self._builder.solution.routes[1]
        builder.configure(0, a_route.layout)
        builder.load_routes({0: self._soonest[a_route.midpoint]})
        for party in parties:
            builder.fill([party], [1], BY_RANK)
            if route["size"]:
                builder.fill(parties, [1], EXHAUSTIVE)
                tour = builder.tours()[1]
                approach = self.minutes_from(a_route.midpoint, tour.parties[0])
                leave_by = route["latest_start"] - approach
                return BRoute(a_route.midpoint, tour, float(leave_by), int(route["wheelchairs"]))
        return None
