"""Step 3 (4.6.3): B routes for assisted riders, from the facilities where A routes end.

Those facilities are the midpoints, and the facilities of run B the endpoints.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.damp.garage import Layout, Yard
from paratransit.heuristics.two_run.damp.kernels import BY_RANK, EXHAUSTIVE
from paratransit.heuristics.two_run.day import Day
from paratransit.heuristics.two_run.desk import Trip
from paratransit.plans.job import Job

THETA = 6.0
"""The minutes of slack that a wheelchair place in use is worth."""

Matrix = Counter[tuple[int, int]]
"""Vehicles, by endpoint and midpoint."""


class Arrival(NamedTuple):
    """An A route."""

    vehicle: int
    layout: Layout
    trip: Trip
    end: float

    @property
    def midpoint(self) -> int:
        return self.trip.sites[-1]


class Onward(NamedTuple):
    midpoint: int
    trip: Trip
    leave_by: float
    """From the midpoint."""
    wheelchairs: int


def onward_routes(day: Day, arrivals: list[Arrival], job: Job) -> list[Onward]:
    """The best over h = 1, 2, … riders that each vehicle is supposed to take."""
    if not arrivals:
        return []
    builder, rows = _Builder(day, arrivals), day.parties
    most = max(arrival.layout[1] for arrival in arrivals)
    assisted = (rows["run"] == 1) & (rows["assisted"] > 0)
    waiting = sorted(arrivals, key=lambda arrival: arrival.layout[::-1], reverse=True)
    fixed = []
    for party in np.flatnonzero(assisted & (rows["wheelchairs"] == most) & (rows["riders"] > 1)):
        able = [arrival for arrival in waiting if arrival.layout[1] == most]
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

    def score(routes: list[Onward]) -> float:
        slack = (min(r.leave_by - day.rules.b_from, day.rules.holding) for r in routes)
        return THETA * sum(route.wheelchairs for route in routes) + sum(slack)

    return fixed + max(tried, key=score)


class _Builder:
    """Builds each route behind the A route that reaches its midpoint soonest, with no load."""

    def __init__(self, day: Day, arrivals: list[Arrival]) -> None:
        rows = day.parties.copy()
        rows["seats"][rows["run"] == 0] = rows["wheelchairs"][rows["run"] == 0] = 0
        self._day, self._endpoint = day, day.goes_to[rows["first_site"]]
        room = max(sum(arrival.layout) for arrival in arrivals)
        roomiest = np.array([(room, 0, room, 0, 1, 0)], day.vans.dtype)
        self._yard = Yard(day._replace(parties=rows, vans=roomiest))
        self._soonest = {a.midpoint: a.trip for a in sorted(arrivals, key=lambda a: -a.end)}

    def minutes_from(self, site: int, parties: Any) -> Any:
        return self._day.minutes[
            self._day.sites["place"][site], self._day.parties["place"][parties]
        ]

    def matrix(self, waiting: list[Arrival], parties: Any, h: int) -> Matrix:
        """A vehicle heads for the endpoint of the nearest rider, and h such are set aside."""
        free, matrix = Counter(arrival.midpoint for arrival in waiting), Matrix()
        while (free := +free) and len(parties):
            midpoint = min(free, key=lambda site: self.minutes_from(site, parties).min())
            parties = parties[np.argsort(self.minutes_from(midpoint, parties), kind="stable")]
            alike = self._endpoint[parties] == (endpoint := int(self._endpoint[parties[0]]))
            riders = alike * self._day.parties["riders"][parties]
            parties = parties[~alike | (riders.cumsum() - riders >= h)]
            matrix[endpoint, midpoint] += 1
            free[midpoint] -= 1
        return matrix

    def routes(self, matrix: Matrix, waiting: list[Arrival], parties: Any) -> Iterator[Onward]:
        rows, waiting = self._day.parties, list(waiting)
        for (endpoint, midpoint), count in sorted(matrix.items()):
            vehicles = [arrival for arrival in waiting if arrival.midpoint == midpoint][:count]
            near = parties[self._endpoint[parties] == endpoint]
            out, home = self.minutes_from(midpoint, near), rows["far"][near]
            order = np.argsort(out + home, kind="stable")
            load = rows["wheelchairs"][near[order]]
            order = order[load.cumsum() - load <= sum(arrival.layout[1] for arrival in vehicles)]
            near = near[order[np.argsort((out - home)[order], kind="stable")]]
            for arrival in vehicles:
                waiting.remove(arrival)
                if route := self.route(arrival, near):
                    near = near[~np.isin(near, route.trip.parties)]
                    parties = parties[~np.isin(parties, route.trip.parties)]
                    yield route

    def route(self, arrival: Arrival, parties: Any) -> Onward | None:
        """From the first of the parties that the vehicle can take, by smallest additions."""
        yard, route = self._yard, self._yard.draft.routes[1]
        yard.configure(0, arrival.layout)
        yard.adopt({0: self._soonest[arrival.midpoint]})
        for party in parties:
            yard.fill([party], [1], BY_RANK)
            if route["size"]:
                yard.fill(parties, [1], EXHAUSTIVE)
                trip = yard.trips()[1]
                leave_by = route["latest_start"] - self.minutes_from(
                    arrival.midpoint, trip.parties[0]
                )
                return Onward(arrival.midpoint, trip, float(leave_by), int(route["wheelchairs"]))
        return None
