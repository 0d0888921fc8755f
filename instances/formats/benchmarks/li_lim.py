"""The files of Li & Lim (2001), whose objective is fewest vehicles, then distance."""

import math

from paratransit.instances.formats.benchmarks.lines import Line, Stops, fleet_size
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.settings import Settings

HEADER = ("vehicles", "capacity", "speed")
COLUMNS = ("id", "x", "y", "load", "earliest", "latest", "service", "pickup_id", "delivery_id")


def read(lines: list[Line], settings: Settings) -> Instance:
    header, stops = lines[0].row(HEADER), Stops(lines[1:], COLUMNS, settings)
    rows, travel, shift = stops.rows, stops.travel, stops.shift(stops.rows[0])
    requests = []
    for row in rows[1:]:
        if row.count("pickup_id", 0):
            _partner(rows, row, "pickup_id", "delivery_id")
        else:
            dropoff = _partner(rows, row, "delivery_id", "pickup_id")
            requests.append(stops.request(row.count("id", 0), dropoff, None))
    # No plan drives further than a return trip to every stop, so a vehicle outweighs any distance.
    furthest = sum(2 * travel.distance(0, place) for place in range(len(rows)))
    fixed_cost = 10.0 ** math.ceil(math.log10(furthest + 1))
    layouts = ((header.count("capacity", 0),),)
    names = (f"{k + 1}#1" for k in range(fleet_size(header)))
    vehicles = tuple(Vehicle(name, 0, layouts, *shift, fixed_cost=fixed_cost) for name in names)
    return Instance(tuple(requests), vehicles, travel, settings=settings)


def _partner(rows: list[Row], row: Row, column: str, back: str) -> int:
    number = row.count(column, 0)
    if not 0 < number < len(rows):
        raise row.fault(column, f"there is no stop {number}. Is the file cut short? Copy it again.")
    if rows[number].count(back, 0) != row.count("id", 0):
        raise row.fault(column, f"stop {number} does not name this one in return. Correct either.")
    return number
