"""A routing instance from its requests and vehicles."""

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
from paratransit.instances.formats.readers.requests import REQUEST_COLUMNS, read_requests
from paratransit.instances.formats.readers.windows import window
from paratransit.instances.formats.tables.book import Book
from paratransit.instances.formats.tables.headers import underscored
from paratransit.instances.formats.tables.row import Row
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


def read(book: Book) -> Instance:
    return read_with_places(book)[0]


def read_with_places(book: Book) -> tuple[Instance, Places]:
    with book.faults.together():
        trips = book.table("requests", REQUEST_COLUMNS)
        places = Places(book, trips, "pickup_")
        fleet = fleet_table(book, VEHICLE_COLUMNS)
        requests = read_requests(trips, places, book.settings, lambda request, _: request)
        vehicles = _fleet(fleet, places)
        travel = places.travel()
    settings = with_day(book.settings, trips)
    return Instance(tuple(requests), vehicles, travel, SPACES, settings), places


def _fleet(table: Table, places: Places) -> tuple[Vehicle, ...]:
    places.require(table, "depot_")
    table.require("seats")
    check_fleet_size(table)
    rows = table.identified(lambda id, row: _vehicles(id, row, places))
    return tuple(vehicle for row in rows for vehicle in row)


def _vehicles(id: str, row: Row, places: Places) -> list[Vehicle]:
    depot, capacities, shift = places.number(row, "depot_"), layouts(row), window(row, "")
    duration, fixed_cost = row.minutes("max_duration", math.inf), row.amount("fixed_cost", 0.0)
    if 0 < duration <= 24 and underscored(row.header("max_duration")) != "max_duration":
        row.refuse("max_duration", f"{duration:g} looks like hours. Write H:MM, or minutes.")
    return [
        Vehicle(f"{id}#{k}", depot, capacities, *shift, duration, fixed_cost)
        for k in range(1, row.count("count", 1) + 1)
    ]
