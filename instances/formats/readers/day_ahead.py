"""A day-ahead instance from its requests, its vehicles and any history."""

import logging
import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from paratransit.instances.day_ahead.distribution import (
    distribution,
    grid_points,
    places_of,
    special_places,
)
from paratransit.instances.day_ahead.instance import (
    CAR,
    HORIZON,
    KINDS,
    VAN,
    DayAhead,
    Grid,
    OwnVehicle,
)
from paratransit.instances.errors import InputError
from paratransit.instances.formats.readers.days import days_of, with_day
from paratransit.instances.formats.readers.fleet import (
    FLEET_COLUMNS,
    SHIFT_COLUMNS,
    check_fleet_size,
    fleet_table,
)
from paratransit.instances.formats.readers.places import Places
from paratransit.instances.formats.readers.requests import REQUEST_COLUMNS, read_days, read_requests
from paratransit.instances.formats.readers.windows import window
from paratransit.instances.formats.tables.book import Book
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.limits import refuse_past
from paratransit.instances.routing import Request
from paratransit.instances.settings import Settings
from paratransit.instances.travel.lazy_matrix import MOST_STORED
from paratransit.instances.travel.metrics import Plane, Travel

log = logging.getLogger(__name__)

MAX_A_DAY = 5_000
ENOUGH_DAYS = 40
VEHICLE_COLUMNS = {
    name: (FLEET_COLUMNS | SHIFT_COLUMNS)[name]
    for name in ("id", "count", "seats", "wheelchairs", "earliest", "latest")
}


class _Duty(NamedTuple):
    """A row of vehicles."""

    row: Row
    id: str
    size: int
    capacity: tuple[int, int]
    shift: tuple[float, float]

    @property
    def kind(self) -> int:
        return VAN if self.capacity[1] else CAR


def read(book: Book) -> DayAhead:
    settings = book.settings
    if book.has("speeds"):
        raise InputError(
            f"{book.path}: day-ahead has one speed all day, and cannot honour speeds.csv. "
            "Remove it, and set the average under [travel]."
        )
    table = book.table("requests", REQUEST_COLUMNS)
    places = Places(book, table, "pickup_")
    requests = tuple(read_requests(table, places, settings, partial(_timed, settings)))
    refuse_past(MAX_A_DAY, len(requests), "requests", table.where)
    fleet = fleet_table(book, VEHICLE_COLUMNS)
    duties = _duties(fleet)
    vehicles = _vehicles(duties)
    history = _history(book, places) if book.has("history") else None
    travel = places.travel()
    usual = list(range(len(places_of(travel))))
    if settings.travel.network is not None:
        refuse_past(MOST_STORED, len(usual), "places on a network", str(book.path))
    if settings.grid:
        travel = _on_grid(travel, settings.grid)
        number = {point: place for place, point in enumerate(places_of(travel))}
        usual = [number[point] for point in grid_points(settings.grid)]
    special = special_places(settings.late, travel)
    if history is None and settings.late.requests is None:
        log.warning("No late requests are expected. Add history.csv, or set late.requests.")
    late = history or distribution(settings.late, sorted({*usual, *special}), special)
    capacities = tuple(_capacity(duties, kind, fleet.where) for kind in (CAR, VAN))
    return DayAhead(
        requests, vehicles, capacities, travel, late, special, with_day(settings, table)
    )


def _timed(settings: Settings, request: Request, row: Row) -> Request:
    """A route starts as early as it may, so every trip needs a time before which it cannot."""
    ends = {"pickup": request.pickup, "dropoff": request.dropoff}
    for name, end in ends.items():
        if end.earliest > HORIZON or HORIZON < end.latest < math.inf:
            raise row.fault(f"{name}_latest", "the window is past 48:00. Plan one day at a time.")
    opening = ("pickup_earliest", "dropoff_earliest", "pickup_time", "appointment_time")
    if any(row.text(column) for column in opening):
        return request
    for name, end in ends.items():
        if end.latest != math.inf:
            opens = max(end.latest - settings.rules.window, 0.0)
            return replace(request, **{name: replace(end, earliest=opens)})  # type: ignore[arg-type]
    raise row.fault(
        "pickup_time", "the trip has no time. Give a pickup_time, an appointment_time or a window."
    )


def _history(book: Book, places: Places) -> tuple[tuple[Request, ...], ...]:
    """A row that holds only its day stands for a day without late requests."""
    table = book.table("history", REQUEST_COLUMNS)
    if not table.rows:
        raise InputError(
            f"{table.where}: the history is empty. List the late requests of past days, with a day "
            "column, or remove it and set late.requests."
        )
    trips = [row for row in table.rows if {*filter(row.text, row.cells)} != {"day"}]
    listed, timed = len(days_of(table)), partial(_timed, book.settings)
    days = read_days(replace(table, rows=trips), places, book.settings, timed)
    past = [*map(tuple, days.values()), *[()] * (listed - len(days))]
    refuse_past(MAX_A_DAY, max(map(len, past), default=0), "requests on one day", table.where)
    if book.settings.late.requests is not None:
        log.warning("%s gives the late requests, so late.requests is not used.", table.where)
    if len(past) < ENOUGH_DAYS and book.settings.scenarios.fresh != 0:
        how = "It both chooses and prices" if len(past) == 1 else "Half choose and half price"
        log.warning(
            "%s has too few days: %d. %s the decision, so its cost is uncertain. Give %d or more.",
            *(table.where, len(past), how, ENOUGH_DAYS),
        )
    return tuple(past)


def _on_grid(travel: Travel, side: int) -> Grid:
    if not isinstance(travel, Plane) or travel.geographic:
        raise InputError("settings: grid is for places that are given by x and y. Remove it.")
    return Grid(tuple(dict.fromkeys([*travel.points, *grid_points(side)])), travel.speed)


def _duties(table: Table) -> list[_Duty]:
    table.require("seats")
    check_fleet_size(table)

    def duty(row: Row) -> _Duty:
        row.required("seats")
        capacity = row.count("seats", 0), row.count("wheelchairs", 0)
        id = row.required("id") if "id" in table.columns else f"row-{row.line}"
        return _Duty(row, id, row.count("count", 1), capacity, window(row, ""))

    return table.each(duty)


def _vehicles(duties: list[_Duty]) -> tuple[OwnVehicle, ...]:
    """Rows with one id give that fleet's count at different times of day."""
    vehicles: dict[str, OwnVehicle] = {}
    for duty in sorted(duties, key=lambda duty: duty.shift):
        opens, closes = duty.shift
        for name in (f"{duty.id}#{k}" for k in range(1, duty.size + 1)):
            so_far = vehicles.get(name, OwnVehicle(name, duty.kind, ()))
            shifts = so_far.shifts
            if so_far.kind != duty.kind or (shifts and opens < shifts[-1][1]):
                raise duty.row.fault(
                    "id",
                    f"{duty.id!r} also names another kind of vehicle, or one on duty at the same "
                    "time. Change the id, or the times.",
                )
            if shifts and opens == shifts[-1][1]:
                shifts = (*shifts[:-1], (shifts[-1][0], closes))
            else:
                shifts = (*shifts, duty.shift)
            vehicles[name] = replace(so_far, shifts=shifts)
    return tuple(vehicles.values())


def _capacity(duties: list[_Duty], kind: int, where: str) -> tuple[int, int]:
    sizes = {duty.capacity for duty in duties if duty.kind == kind and duty.size}
    seats, wheelchairs = (min((size[space] for size in sizes), default=0) for space in (0, 1))
    if len(sizes) > 1:
        log.warning(
            "%s: the %ss differ in size. Each is taken to have %d seats and %d wheelchair places.",
            *(where, KINDS[kind], seats, wheelchairs),
        )
    return seats, wheelchairs
