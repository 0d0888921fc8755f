"""The files of Li & Lim (2001), whose objective is fewest vehicles, then distance."""

import math

from paratransit.instances.formats.benchmarks.lines import (
    Line,
    check_depot,
    end,
    fleet_size,
    plane,
    read_load,
    stop_rows,
)
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.routing import Instance, Request, Vehicle
from paratransit.instances.settings import Settings

HEADER = ("vehicles", "capacity", "speed")
COLUMNS = ("id", "x", "y", "load", "earliest", "latest", "service", "pickup_id", "delivery_id")


def read_li_lim(lines: list[Line], settings: Settings) -> Instance:
    header, rows = lines[0].row(HEADER), stop_rows(lines[1:], COLUMNS)
    travel = plane(rows, settings)
    check_depot(rows[0], rows[0])
    requests = []
    for row in rows[1:]:
        if row.count("pickup_id", 0):
            _partner(rows, row, "pickup_id", "delivery_id")
        else:
            dropoff = _partner(rows, row, "delivery_id", "pickup_id")
            id = str(row.count("id", 0))
            requests.append(Request(id, end(row), end(dropoff), (read_load(row, dropoff),)))
    # No plan drives further than a return trip to every stop, so a vehicle outweighs any distance.
    furthest = sum(2 * travel.distance(0, place) for place in range(len(rows)))
    fixed_cost = 10.0 ** math.ceil(math.log10(furthest + 1))
    depot, layouts = end(rows[0]), ((header.count("capacity", 0),),)
    vehicles = tuple(
        Vehicle(f"{k}#1", 0, layouts, depot.earliest, depot.latest, fixed_cost=fixed_cost)
        for k in range(1, fleet_size(header) + 1)
    )
    return Instance(tuple(requests), vehicles, travel, settings=settings)


def _partner(rows: list[Row], row: Row, column: str, back: str) -> Row:
    number = row.count(column, 0)
    if not 0 < number < len(rows):
        raise row.fault(column, f"there is no stop {number}. Is the file cut short? Copy it again.")
    if rows[number].count(back, 0) != row.count("id", 0):
        raise row.fault(column, f"stop {number} does not name this one in return. Correct either.")
    return rows[number]
