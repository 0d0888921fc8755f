"""A routing instance from its tables of requests and vehicles.

To read a new column of vehicles, add it to `VEHICLE_COLUMNS` with its other spellings, and pass
its value to `Vehicle` in `_vehicles`. A request's columns are in `requests`.
"""

import math

from paratransit.instances.formats.readers.days import with_day
from paratransit.instances.formats.readers.fleet import (
    FLEET_COLUMNS,
    SHIFT_COLUMNS,
    check_fleet_size,
    fleet_table,
    layouts,
)
from paratransit.instances.formats.readers.places import Places, place_columns
from paratransit.instances.formats.readers.requests import (
    REQUEST_COLUMNS,
    read_requests,
    warn_of_unused_rules,
)
from paratransit.instances.formats.readers.windows import window
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.routing import Instance, Vehicle

SPACES = ("seats", "wheelchairs")
VEHICLE_COLUMNS = {
    **FLEET_COLUMNS,
    **place_columns("depot_"),
    **SHIFT_COLUMNS,
    "max_duration": "max shift, max shift length, max route duration, max route time",
    "fixed_cost": "daily cost, cost per day, vehicle cost",
}


def read(source: TableSource) -> Instance:
    """The instance of darp, soft, multidepot or online. Raises InputError with every fault."""
    table = source.table("requests", REQUEST_COLUMNS)
    places = Places(source, table, "pickup_")
    fleet = fleet_table(source, VEHICLE_COLUMNS)
    trips = read_requests(table, places, source.settings, lambda request, row: (request, row))
    vehicles, travel = _fleet(fleet, places), places.travel()
    warn_of_unused_rules(source.given, [row for _, row in trips])
    requests = tuple(request for request, _ in trips)
    return Instance(requests, vehicles, travel, SPACES, with_day(source.settings, table))


def _fleet(table: Table, places: Places) -> tuple[Vehicle, ...]:
    places.require(table, "depot_")
    table.require("seats")
    check_fleet_size(table)
    rows = table.identified(lambda id, row: _vehicles(id, row, places))
    return tuple(vehicle for row in rows for vehicle in row)


def _vehicles(id: str, row: Row, places: Places) -> list[Vehicle]:
    depot, capacities, shift = places.number(row, "depot_"), layouts(row), window(row, "")
    duration, fixed_cost = row.minutes("max_duration", math.inf), row.amount("fixed_cost", 0.0)
    return [
        Vehicle(
            f"{id}#{k}", depot, capacities, *shift, max_duration=duration, fixed_cost=fixed_cost
        )
        for k in range(1, row.count("count", 1) + 1)
    ]
