"""Rows of trips, for every problem that has them."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from paratransit.instances.limits import MAX_REQUESTS, refuse_past
from paratransit.instances.readers.fleet import window
from paratransit.instances.readers.places import Places, place_columns
from paratransit.instances.routing import End, Request
from paratransit.instances.settings import Rules, Settings
from paratransit.instances.tables.row import Row
from paratransit.instances.tables.table import Table

T = TypeVar("T")

REQUEST_COLUMNS = place_columns("pickup_", "dropoff_") | dict.fromkeys(
    "id pickup_earliest pickup_latest dropoff_earliest dropoff_latest pickup_time appointment_time "
    "seats wheelchairs service max_ride booked_at day".split(),
    "",
)


def read_requests(
    table: Table, places: Places, settings: Settings, make: Callable[[Request, Row], T]
) -> list[T]:
    """The trips of the day to plan. `make` may read more of a request's row, and refuse it."""
    places.require(table, "pickup_", "dropoff_")
    refuse_past(MAX_REQUESTS, len(table.rows), "requests", table.where)
    return table.identified(
        lambda id, row: make(read_request(id, row, places, settings.rules), row)
    )


def read_days(
    table: Table, places: Places, settings: Settings, make: Callable[[Request, Row], T]
) -> dict[str, list[T]]:
    """The trips of every day, each timed from its own midnight."""
    table.require("day")
    days: dict[str, list[Row]] = {}
    for row in table.rows:
        days.setdefault(row.required("day"), []).append(row)
    return {
        day: read_requests(replace(table, rows=rows), places, settings, make)
        for day, rows in days.items()
    }


def read_request(id: str, row: Row, places: Places, rules: Rules) -> Request:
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
