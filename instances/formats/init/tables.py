"""First tables for a planner to replace: sample trips, and a fleet large enough to give a plan."""

import itertools
import math
import statistics
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from paratransit.instances.limits import MAX_VEHICLES
from paratransit.instances.routing import Request

Rows = list[list[Any]]
"""A table, with its headers first."""

_SHIFT = 8 * 60
_STOPS = 10.0
"""Minutes that a trip takes at its two ends."""
_SPARE = 1.25
_FIXED_COSTS = {"darp": 20, "multidepot": 100}
"""In each objective's unit: enough that a plan uses no more vehicles than are worth while."""

# The sample rows are made up, and lie in Lima, Ohio.
_PLACES = ["pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"]
_REQUESTS: Rows = [
    ["id", *_PLACES, "pickup_time", "appointment_time", "seats", "wheelchairs", "name"],
    ["T1", 40.7387, -84.0778, 40.7405, -84.1185, "08:00", "", 1, 0, "A rider who walks"],
    ["T2", 40.7430, -84.1435, 40.7405, -84.1185, "", "09:00", 0, 1, "A rider in a wheelchair"],
    ["T3", 40.7405, -84.1185, 40.7120, -84.1420, "10:30", "", 1, 1, "One with an attendant"],
]
_BOOKED_AT = ["booked_at", "", "07:30", "09:00"]
_RIDERS: Rows = [
    ["id", "run", "facility", "mobility", "lat", "lon", "name"],
    ["R1", "A", "Workshop", "ambulatory", 40.7387, -84.0778, "A rider who walks"],
    ["R2", "A", "Workshop", "wheelchair", 40.7430, -84.1435, "A rider in a wheelchair"],
    ["R3", "B", "Day Center", "transfer", 40.7120, -84.1420, "One who is helped to a seat"],
]
_FACILITIES: Rows = [
    ["id", "run", "lat", "lon", "earliest", "latest"],
    ["Workshop", "A", 40.7405, -84.1185, "07:45", "08:15"],
    ["Day Center", "B", 40.7522, -84.1010, "09:00", "09:45"],
]
_DEPOT = {"depot_lat": 40.7445, "depot_lon": -84.103}


class Trip(NamedTuple):
    request: Request
    minutes: float
    """Of the direct trip, roughly."""


def routing_fleet(problem: str, trips: Sequence[Trip], depot: dict[str, Any]) -> Rows:
    seats = max([6, *(trip.request.load[0] for trip in trips)])
    wheelchairs = max([2, *(trip.request.load[1] for trip in trips)])
    count = min(math.ceil(_SPARE * _peak_vehicles(trips)) + 1, MAX_VEHICLES)
    if problem == "day-ahead":  # what it cannot carry goes by taxi
        return [
            ["id", "count", "seats", "wheelchairs", "earliest", "latest"],
            ["car", math.ceil(count / 4), 3, 0, "", ""],
            ["van", math.ceil(count / 4), seats, wheelchairs, "", ""],
        ]
    van = {"id": "van", "count": count, **depot, "seats": seats, "wheelchairs": wheelchairs}
    van |= dict.fromkeys(("alt_seats", "alt_wheelchairs", "earliest", "latest", "max_duration"), "")
    van["fixed_cost"] = _FIXED_COSTS.get(problem, "")
    return [list(van), list(van.values())]


def two_run_fleet(groups: Counter[tuple[str, str]]) -> Rows:
    """`groups` counts the riders of each run and facility. A bus is taken to carry three."""
    buses: Counter[str] = Counter()
    for (run, _), riders in groups.items():
        buses[run] += math.ceil(riders / 3)
    count = min(max(buses.values(), default=0) + 1, MAX_VEHICLES)
    return [
        ["id", "count", "seats", "wheelchairs", "alt_seats", "alt_wheelchairs"],
        ["bus", count, 12, 2, 6, 4],
    ]


def departure(trip: Trip) -> float:
    """Roughly when the trip leaves, or infinity if it has no time."""
    pickup, dropoff = trip.request.pickup, trip.request.dropoff
    return min(pickup.latest, dropoff.latest - trip.minutes)


def _peak_vehicles(trips: Sequence[Trip]) -> float:
    """The most vehicles busy at once with no shared rides, given a median drive to each trip."""
    reach = statistics.median(trip.minutes for trip in trips) if trips else 0.0
    changes, untimed = [], 0.0
    for trip in trips:
        if math.isinf(leaves := departure(trip)):
            untimed += reach + trip.minutes + _STOPS
        else:
            changes += [(leaves - reach, 1), (leaves + trip.minutes + _STOPS, -1)]
    at_once = itertools.accumulate(change for _, change in sorted(changes))
    return max(at_once, default=0) + untimed / _SHIFT


def sample_tables(problem: str) -> dict[str, Rows]:
    if problem == "two-run":
        fleet = two_run_fleet(Counter((run, facility) for _, run, facility, *_ in _RIDERS[1:]))
        return {"riders": _RIDERS, "facilities": _FACILITIES, "vehicles": fleet}
    requests = _REQUESTS
    if problem == "online":
        requests = [[*row, cell] for row, cell in zip(requests, _BOOKED_AT, strict=True)]
    return {"requests": requests, "vehicles": routing_fleet(problem, [], _DEPOT)}
