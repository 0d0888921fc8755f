"""Rows of vehicles, for every problem."""

from paratransit.instances.formats.readers.statuses import SERVICE_COLUMNS, in_service
from paratransit.instances.formats.tables.headers import Columns
from paratransit.instances.formats.tables.row import EMPTY, Row
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.time_warnings import warn_of_missing_pm
from paratransit.instances.limits import MAX_VEHICLES, refuse_past
from paratransit.instances.routing import Load

FLEET_COLUMNS = {
    "id": "vehicle, vehicle id, veh id, unit, unit id, bus id, van id, fleet id; "
    "vehicle name, name; vehicle type, vehicle class, type, class",
    "count": "quantity, qty, vehicles, vehicle count, id vehicles, how many",
    "seats": "seat capacity, seating capacity, id seats, ambulatory, amb, ambulatory seats, "
    "amb seats, ambulatory capacity, amb capacity, amb cap; capacity, passenger capacity",
    "wheelchairs": "wc, id wheelchairs, wheelchair capacity, wc capacity, wc cap, wc spaces, "
    "wheelchair spaces, wheelchair places, wheelchair positions, wc positions",
    "alt_seats": "alt amb, alt ambulatory",
    "alt_wheelchairs": "alt wc",
}
SHIFT_COLUMNS = {
    "earliest": "shift start, start time, start, pull out, pull out time, available from, from",
    "latest": "shift end, end time, end, pull in, pull in time, available until, available to, "
    "until, to",
}


def fleet_table(source: TableSource, columns: Columns) -> Table:
    """The table of vehicles, without those that are out of service."""
    table = in_service(source.table("vehicles", {**columns, **SERVICE_COLUMNS}, MAX_VEHICLES))
    table.require("seats")
    size = sum(table.each(lambda row: row.count("count", 1)))
    refuse_past(MAX_VEHICLES, size, "vehicles", f"{table.where}, column count")
    warn_of_missing_pm(table.rows, SHIFT_COLUMNS)
    return table


def layouts(row: Row) -> tuple[Load, ...]:
    """A row's capacities as (seats, wheelchair places): one, or two if it has an alternative."""
    if not row.text("seats"):
        row.refuse("seats", EMPTY)
    first = (row.count("seats", 0), row.flag_or_count("wheelchairs"))
    second = (row.count("alt_seats", 0), row.count("alt_wheelchairs", 0))
    return (first, second) if any(second) and second != first else (first,)
