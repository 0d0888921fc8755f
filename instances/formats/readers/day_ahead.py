"""A day-ahead instance from its requests, its vehicles and any history."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace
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
from paratransit.instances.formats.readers.requests import (
    REQUEST_COLUMNS,
    read_days,
    read_requests,
    warn_of_unused_rules,
)
from paratransit.instances.formats.readers.windows import window
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.limits import refuse_past
from paratransit.instances.routing import Request
from paratransit.instances.settings import Settings
from paratransit.instances.settings.ineffective import warn_ineffective
from paratransit.instances.travel.lazy_matrix import MOST_STORED
from paratransit.instances.travel.metrics import Plane, Travel

log = logging.getLogger(__name__)

MAX_A_DAY = 5_000
ENOUGH_DAYS = 40
_OPENING = ("pickup_earliest", "dropoff_earliest", "pickup_time", "appointment_time")
"""The columns that give a trip an earliest time."""
VEHICLE_COLUMNS = {
    name: (FLEET_COLUMNS | SHIFT_COLUMNS)[name]
    for name in ("id", "count", "seats", "wheelchairs", "earliest", "latest")
}


class _ShiftRow(NamedTuple):
    """A row of vehicles."""

    row: Row
    id: str
    size: int
    capacity: tuple[int, int]
    shift: tuple[float, float]

    @property
    def kind(self) -> int:
        return VAN if self.capacity[1] else CAR


def read(source: TableSource) -> DayAhead:
    """The day-ahead instance. Raises InputError with every fault."""
    settings = source.settings
    if source.has("speeds"):
        raise InputError(
            f"{source.path}: day-ahead has one speed all day, and cannot honour speeds.csv. "
            "Remove it, and set the average under [travel]."
        )
    table = source.table("requests", REQUEST_COLUMNS)
    places = Places(source, table, "pickup_")
    rows: list[Row] = []

    def timed(request: Request, row: Row) -> Request:
        rows.append(row)
        return _timed(settings, request, row)

    requests = tuple(read_requests(table, places, settings, timed))
    refuse_past(MAX_A_DAY, len(requests), "requests", table.where)
    fleet = fleet_table(source, VEHICLE_COLUMNS)
    shift_rows = _shift_rows(fleet)
    vehicles = _vehicles(shift_rows)
    history = _history(source, places, timed) if source.has("history") else None
    travel = places.travel()
    usual = list(range(len(places_of(travel))))
    if settings.travel.network is not None:
        refuse_past(MOST_STORED, len(usual), "places on a network", str(source.path))
    if settings.grid:
        travel = _on_grid(travel, settings.grid)
        number = {point: place for place, point in enumerate(places_of(travel))}
        usual = [number[point] for point in grid_points(settings.grid)]
    special = special_places(settings.late, travel)
    if history is None and settings.late.requests is None:
        log.warning("No late requests are expected. Add history.csv, or set late.requests.")
    late = history or distribution(settings.late, sorted({*usual, *special}), special)
    if history or not settings.late.requests:  # else the rules shape the sampled requests
        deadline_only = any(not any(map(row.text, _OPENING)) for row in rows)
        warn_of_unused_rules(source.given - ({"rules.window"} if deadline_only else set()), rows)
    capacities = tuple(_capacity(shift_rows, kind, fleet.where) for kind in (CAR, VAN))
    return DayAhead(
        requests, vehicles, capacities, travel, late, special, with_day(settings, table)
    )


def _timed(settings: Settings, request: Request, row: Row) -> Request:
    """The request with an earliest time, which it needs since routes start as early as they may."""
    ends = {"pickup": request.pickup, "dropoff": request.dropoff}
    for name, end in ends.items():
        if end.earliest > HORIZON or HORIZON < end.latest < math.inf:
            raise row.fault(f"{name}_latest", "the window is past 48:00. Plan one day at a time.")
    if any(row.text(column) for column in _OPENING):
        return request
    for name, end in ends.items():
        if end.latest != math.inf:
            opens = max(end.latest - settings.rules.window, 0.0)
            return replace(request, **{name: replace(end, earliest=opens)})  # type: ignore[arg-type]
    raise row.fault(
        "pickup_time", "the trip has no time. Give a pickup_time, an appointment_time or a window."
    )


def _history(
    source: TableSource, places: Places, timed: Callable[[Request, Row], Request]
) -> tuple[tuple[Request, ...], ...]:
    """The late requests of each past day. A row with only its day is a day without any."""
    table = source.table("history", REQUEST_COLUMNS)
    if not table.rows:
        raise InputError(
            f"{table.where}: the history is empty. List the late requests of past days, with a day "
            "column, or remove it and set late.requests."
        )
    trips = [row for row in table.rows if {*filter(row.text, row.cells)} != {"day"}]
    listed = len(days_of(table))
    days = read_days(replace(table, rows=trips), places, source.settings, timed)
    past = [*map(tuple, days.values()), *[()] * (listed - len(days))]
    refuse_past(MAX_A_DAY, max(map(len, past), default=0), "requests on one day", table.where)
    unused = [f"late.{name}" for name in "requests earliest latest wheelchair special".split()]
    warn_ineffective(source.given, unused, f"{table.where} gives the late requests")
    if len(past) < ENOUGH_DAYS and source.settings.scenarios.fresh != 0:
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


def _shift_rows(table: Table) -> list[_ShiftRow]:
    table.require("seats")
    check_fleet_size(table)

    def shift_row(row: Row) -> _ShiftRow:
        row.required("seats")
        capacity = row.count("seats", 0), row.count("wheelchairs", 0)
        id = row.required("id") if "id" in table.columns else f"row-{row.line}"
        return _ShiftRow(row, id, row.count("count", 1), capacity, window(row, ""))

    return table.each(shift_row)


def _vehicles(shift_rows: list[_ShiftRow]) -> tuple[OwnVehicle, ...]:
    """The vehicles with their shifts. Rows with one id give a count at different times of day."""
    vehicles: dict[str, OwnVehicle] = {}
    for shift_row in sorted(shift_rows, key=lambda shift_row: shift_row.shift):
        opens, closes = shift_row.shift
        for name in (f"{shift_row.id}#{k}" for k in range(1, shift_row.size + 1)):
            so_far = vehicles.get(name, OwnVehicle(name, shift_row.kind, ()))
            shifts = so_far.shifts
            if so_far.kind != shift_row.kind or (shifts and opens < shifts[-1][1]):
                raise shift_row.row.fault(
                    "id",
                    f"{shift_row.id!r} also names another kind of vehicle, or one on duty at the "
                    "same time. Change the id, or the times.",
                )
            if shifts and opens == shifts[-1][1]:
                shifts = (*shifts[:-1], (shifts[-1][0], closes))
            else:
                shifts = (*shifts, shift_row.shift)
            vehicles[name] = replace(so_far, shifts=shifts)
    return tuple(vehicles.values())


def _capacity(shift_rows: list[_ShiftRow], kind: int, where: str) -> tuple[int, int]:
    sizes = {
        shift_row.capacity for shift_row in shift_rows if shift_row.kind == kind and shift_row.size
    }
    seats, wheelchairs = (min((size[space] for size in sizes), default=0) for space in (0, 1))
    if len(sizes) > 1:
        log.warning(
            "%s: the %ss differ in size. Each is taken to have %d seats and %d wheelchair places.",
            *(where, KINDS[kind], seats, wheelchairs),
        )
    return seats, wheelchairs
