"""A few made-up rows in Lima, Ohio, which show how each table is filled in."""

from collections import Counter

from paratransit.instances.formats.init.fleet import Rows, routing_fleet, two_run_fleet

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


def sample_tables(problem: str) -> dict[str, Rows]:
    if problem == "two-run":
        fleet = two_run_fleet(Counter((run, facility) for _, run, facility, *_ in _RIDERS[1:]))
        return {"riders": _RIDERS, "facilities": _FACILITIES, "vehicles": fleet}
    requests = _REQUESTS
    if problem == "online":
        requests = [[*row, cell] for row, cell in zip(requests, _BOOKED_AT, strict=True)]
    return {"requests": requests, "vehicles": routing_fleet(problem, [], _DEPOT)}
