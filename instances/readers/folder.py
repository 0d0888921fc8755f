"""A routing instance from requests.csv and vehicles.csv."""

import logging
import math
import re
from collections.abc import Iterator
from pathlib import Path

from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError
from paratransit.instances.limits import MAX_REQUESTS, MAX_VEHICLES, refuse_past
from paratransit.instances.readers.places import Places, optional_file, place_columns
from paratransit.instances.readers.table import Row, Table, read_table
from paratransit.instances.routing import End, Instance, Load, Request, Vehicle
from paratransit.instances.settings import Rules, Settings

log = logging.getLogger(__name__)

SPACES = ("seats", "wheelchairs")
REQUEST_COLUMNS = (
    "id",
    *place_columns("pickup_", "dropoff_"),
    *("pickup_earliest", "pickup_latest", "dropoff_earliest", "dropoff_latest"),
    *("pickup_time", "appointment_time", *SPACES, "service", "max_ride", "booked_at"),
)
VEHICLE_COLUMNS = (
    *("id", "count", *place_columns("depot_"), *SPACES, "alt_seats", "alt_wheelchairs"),
    *("earliest", "latest", "max_duration", "fixed_cost"),
)
_REMARKS = re.compile("name|note|comment|remark|purpose|phone|address", re.IGNORECASE)


def read_routing(folder: Path, settings: Settings) -> Instance:
    trips = read_table(find_file(folder, "requests.csv"), REQUEST_COLUMNS, MAX_REQUESTS)
    fleet = read_table(find_file(folder, "vehicles.csv"), VEHICLE_COLUMNS, MAX_VEHICLES)
    places = Places(folder, settings.travel, trips, "pickup_")
    places.require(trips, "pickup_", "dropoff_")
    places.require(fleet, "depot_")
    fleet.require("seats")
    for table in (trips, fleet):
        _mention_unused(table)
    size = sum(row.count("count", 1) for row in fleet.rows)
    refuse_past(MAX_VEHICLES, size, "vehicles", f"{fleet.path}, column count")
    requests = tuple(_request(id, row, places, settings.rules) for id, row in identified(trips))
    vehicles = tuple(v for id, row in identified(fleet) for v in _vehicles(id, row, places))
    return Instance(requests, vehicles, places.travel(), SPACES, settings)


def find_file(folder: Path, name: str) -> Path:
    if path := optional_file(folder, name):
        return path
    raise InputError(
        f"{folder}: {name} is missing. `paratransit generate darp --out FOLDER` writes a sample."
    )


def identified(table: Table) -> Iterator[tuple[str, Row]]:
    """Rows with their ids. Without an id column they are numbered from 1."""
    lines: dict[str, int] = {}
    for number, row in enumerate(table.rows, start=1):
        id = row.required("id") if "id" in table.columns else str(number)
        if lines.setdefault(id, row.line) != row.line:
            raise row.fault("id", f"{id!r} is also the id of row {lines[id]}. Change one of them.")
        yield id, row


def window(row: Row, prefix: str) -> tuple[float, float]:
    earliest, latest = row.time(prefix + "earliest", 0.0), row.time(prefix + "latest", math.inf)
    if latest < earliest:
        raise row.fault(
            prefix + "latest",
            f"the window closes at {clock(latest)}, before it opens at {clock(earliest)}. "
            f"Correct it, or for a time past midnight write {clock(latest + 1440)}.",
        )
    return earliest, latest


def layouts(row: Row) -> tuple[Load, ...]:
    row.required("seats")
    first = (row.count("seats", 0), row.count("wheelchairs", 0))
    second = (row.count("alt_seats", 0), row.count("alt_wheelchairs", 0))
    return (first, second) if any(second) and second != first else (first,)


def _mention_unused(table: Table) -> None:
    """A column of times under a header that we do not know would otherwise go unnoticed."""
    headers = dict.fromkeys(header for row in table.rows for header, _ in row.notes)
    if unused := [header or "(no header)" for header in headers if not _REMARKS.search(header)]:
        log.warning("%s: planning does not use the column(s) %s.", table.path, ", ".join(unused))


def _request(id: str, row: Row, places: Places, rules: Rules) -> Request:
    service = row.amount("service", rules.service)
    pickup = _window_or_time(row, "pickup_", "pickup_time", rules.window / 2, rules.window / 2)
    dropoff = _window_or_time(row, "dropoff_", "appointment_time", rules.window, 0.0)
    load = (row.count("seats", 1), row.count("wheelchairs", 0))
    if not any(load):
        raise row.fault("seats", "nobody travels. Give a seat or a wheelchair, or drop the row.")
    return Request(
        id,
        End(places.number(row, "pickup_"), *pickup, service),
        End(places.number(row, "dropoff_"), *dropoff, service),
        load,
        row.amount("max_ride", 0.0) if row.text("max_ride") else None,
        row.time("booked_at", 0.0) if row.text("booked_at") else None,
        row.notes,
    )


def _window_or_time(
    row: Row, prefix: str, column: str, before: float, after: float
) -> tuple[float, float]:
    if not row.text(column):
        return window(row, prefix)
    if row.text(prefix + "earliest") or row.text(prefix + "latest"):
        raise row.fault(column, f"the row also has a {prefix[:-1]} window. Keep one of the two.")
    time = row.time(column, 0.0)
    return max(time - before, 0.0), time + after


def _vehicles(id: str, row: Row, places: Places) -> list[Vehicle]:
    depot, capacities, shift = places.number(row, "depot_"), layouts(row), window(row, "")
    duration, fixed_cost = row.amount("max_duration", math.inf), row.amount("fixed_cost", 0.0)
    return [
        Vehicle(f"{id}#{k}", depot, capacities, *shift, duration, fixed_cost)
        for k in range(1, row.count("count", 1) + 1)
    ]
