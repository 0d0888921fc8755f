"""A routing instance from its tables of requests and vehicles.

To read a new column of vehicles, add it to `VEHICLE_COLUMNS` with its other spellings, and pass
its value to `Vehicle` in `_vehicles`. A request's columns are in `requests`.
"""

import math

from paratransit.instances.formats.readers import fleet, requests
from paratransit.instances.formats.readers.days import with_day
from paratransit.instances.formats.readers.places import Places, place_columns
from paratransit.instances.formats.readers.windows import window
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.routing import Instance, Vehicle

SPACES = ("seats", "wheelchairs")
VEHICLE_COLUMNS = {
    **fleet.FLEET_COLUMNS,
    **place_columns("depot_"),
    **fleet.SHIFT_COLUMNS,
    "max_duration": "max shift, max shift length, max route duration, max route time",
    "fixed_cost": "daily cost, cost per day, vehicle cost",
}


def read(source: TableSource) -> Instance:
    """The instance of darp, soft, multidepot or online. Raises InputError with every fault."""
    table = source.table("requests", requests.REQUEST_COLUMNS)
    places = Places(source, table, "pickup_")
    vehicle_table = fleet.fleet_table(source, VEHICLE_COLUMNS)
    trips = requests.read_requests(table, places, source.settings)
    places.require(vehicle_table, "depot_")
    groups = vehicle_table.each_with_id(lambda id, row: _vehicles(id, row, places))
    vehicles, travel = tuple(vehicle for group in groups for vehicle in group), places.travel()
    requests.warn_of_unused_rules(source.given, [row for _, row in trips])
    asked = tuple(request for request, _ in trips)
    return Instance(asked, vehicles, travel, SPACES, with_day(source.settings, table))


def _vehicles(id: str, row: Row, places: Places) -> list[Vehicle]:
    depot, capacities, shift = places.number(row, "depot_"), fleet.layouts(row), window(row, "")
    duration, fixed_cost = row.minutes("max_duration", math.inf), row.amount("fixed_cost", 0.0)
    return [
        Vehicle(
            f"{id}#{k}", depot, capacities, *shift, max_duration=duration, fixed_cost=fixed_cost
        )
        for k in range(1, row.count("count", 1) + 1)
    ]
