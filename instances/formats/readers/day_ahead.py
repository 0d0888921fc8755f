"""A day-ahead instance from its requests, its vehicles and any history."""

import logging
import math
from dataclasses import replace
from operator import itemgetter

from paratransit.instances.day_ahead import distribution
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
from paratransit.instances.formats.readers.fleet import FLEET_COLUMNS, SHIFT_COLUMNS, fleet_table
from paratransit.instances.formats.readers.places import Places
from paratransit.instances.formats.readers.requests import (
    REQUEST_COLUMNS,
    read_days,
    read_requests,
    warn_of_unused_rules,
)
from paratransit.instances.formats.readers.windows import Window, window
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.ineffective_settings import warn_ineffective
from paratransit.instances.limits import refuse_past
from paratransit.instances.routing import Request
from paratransit.instances.settings import Settings
from paratransit.instances.travel.lazy_matrix import MAX_STORED
from paratransit.instances.travel.metrics import Plane, Travel

log = logging.getLogger(__name__)

History = tuple[tuple[Request, ...], ...]

MAX_A_DAY = 5_000
ENOUGH_DAYS = 40
_OPENING = ("pickup_earliest", "dropoff_earliest", "pickup_time", "appointment_time")
"""The columns that give a trip an earliest time."""
VEHICLE_COLUMNS = {
    name: (FLEET_COLUMNS | SHIFT_COLUMNS)[name]
    for name in ("id", "count", "seats", "wheelchairs", "earliest", "latest")
}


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
    trips = read_requests(table, places, settings)
    requests = _with_earliest_times(table, trips, settings)
    refuse_past(MAX_A_DAY, len(requests), "requests", table.where)
    vehicles, capacities = _fleet(fleet_table(source, VEHICLE_COLUMNS))
    history, past_rows = _history(source, places) if source.has("history") else (None, [])
    rows = [row for _, row in trips] + past_rows
    travel = places.travel()
    usual = list(range(len(distribution.places_of(travel))))
    if settings.travel.network is not None:
        refuse_past(MAX_STORED, len(usual), "places on a network", str(source.path))
    if settings.grid:
        travel = _on_grid(travel, settings.grid)
        number = {point: place for place, point in enumerate(distribution.places_of(travel))}
        usual = [number[point] for point in distribution.grid_points(settings.grid)]
    special = distribution.special_places(settings.late, travel)
    if history is None and settings.late.requests is None:
        log.warning("No late requests are expected. Add history.csv, or set late.requests.")
    late = history or distribution.over(settings.late, sorted({*usual, *special}), special)
    if history or not settings.late.requests:  # else the rules shape the sampled requests
        deadline_only = any(not any(map(row.text, _OPENING)) for row in rows)
        warn_of_unused_rules(source.given - ({"rules.window"} if deadline_only else set()), rows)
    return DayAhead(
        requests, vehicles, capacities, travel, late, special, with_day(settings, table)
    )


def _with_earliest_times(
    table: Table, trips: list[tuple[Request, Row]], settings: Settings
) -> tuple[Request, ...]:
    """Each request needs an earliest time, since routes start as early as they may."""
    requests = {row.line: request for request, row in trips}

    def timed(row: Row) -> Request:
        request = requests[row.line]
        ends = {"pickup": request.pickup, "dropoff": request.dropoff}
        for name, end in ends.items():
            if end.earliest > HORIZON or HORIZON < end.latest < math.inf:
                message = "the window is past 48:00. Plan one day at a time."
                raise row.fault(f"{name}_latest", message)
        if any(map(row.text, _OPENING)):
            return request
        for name, end in ends.items():
            if end.latest != math.inf:
                opens = max(end.latest - settings.rules.window, 0.0)
                return replace(request, **{name: replace(end, earliest=opens)})  # type: ignore[arg-type]
        remedy = "Give a pickup_time, an appointment_time or a window."
        raise row.fault("pickup_time", f"the trip has no time. {remedy}")

    return tuple(table.each(timed, [row for _, row in trips]))


def _history(source: TableSource, places: Places) -> tuple[History, list[Row]]:
    """The late requests of each past day, and their rows. A row with only its day has none."""
    table = source.table("history", REQUEST_COLUMNS)
    if not table.rows:
        raise InputError(
            f"{table.where}: the history is empty. List the late requests of past days, with a day "
            "column, or remove it and set late.requests."
        )
    trips = [row for row in table.rows if {*filter(row.text, row.cells)} != {"day"}]
    listed = len(days_of(table))
    days = read_days(replace(table, rows=trips), places, source.settings)
    past = [_with_earliest_times(table, day, source.settings) for day in days]
    past += [()] * (listed - len(days))
    refuse_past(MAX_A_DAY, max(map(len, past), default=0), "requests on one day", table.where)
    unused = [f"late.{name}" for name in "requests earliest latest wheelchair special".split()]
    warn_ineffective(source.given, unused, f"{table.where} gives the late requests")
    if len(past) < ENOUGH_DAYS and source.settings.scenarios.fresh != 0:
        how = "It both chooses and prices" if len(past) == 1 else "Half choose and half price"
        log.warning(
            "%s has too few days: %d. %s the decision, so its cost is uncertain. Give %d or more.",
            *(table.where, len(past), how, ENOUGH_DAYS),
        )
    return tuple(past), [row for day in days for _, row in day]


def _on_grid(travel: Travel, side: int) -> Grid:
    if not isinstance(travel, Plane) or travel.geographic:
        raise InputError("settings: grid is for places that are given by x and y. Remove it.")
    return Grid(
        tuple(dict.fromkeys([*travel.points, *distribution.grid_points(side)])), travel.speed
    )


def _fleet(table: Table) -> tuple[tuple[OwnVehicle, ...], tuple[tuple[int, int], ...]]:
    """The vehicles, and each kind's capacity. Rows with one id give a count at different times."""
    vehicles: dict[str, OwnVehicle] = {}
    sizes: tuple[set[tuple[int, int]], ...] = (set(), set())

    def parsed(row: Row) -> tuple[Window, str, tuple[int, int], int, Row]:
        row.required("seats")
        size = row.count("seats", 0), row.count("wheelchairs", 0)
        id = row.required("id") if "id" in table.columns else f"row-{row.line}"
        return window(row, ""), id, size, row.count("count", 1), row

    for (opens, closes), id, size, count, row in sorted(table.each(parsed), key=itemgetter(0)):
        kind = VAN if size[1] else CAR
        for name in (f"{id}#{k + 1}" for k in range(count)):
            so_far = vehicles.get(name, OwnVehicle(name, kind, ()))
            shifts = list(so_far.shifts)
            if so_far.kind != kind or (shifts and opens < shifts[-1][1]):
                clash = "also names another kind of vehicle, or one on duty at the same time"
                raise row.fault("id", f"{id!r} {clash}. Change the id, or the times.")
            start = shifts.pop()[0] if shifts and opens == shifts[-1][1] else opens
            vehicles[name] = replace(so_far, shifts=(*shifts, (start, closes)))
            sizes[kind].add(size)
    return tuple(vehicles.values()), tuple(_capacity(sizes[k], k, table.where) for k in (CAR, VAN))


def _capacity(sizes: set[tuple[int, int]], kind: int, where: str) -> tuple[int, int]:
    seats, wheelchairs = (min((size[space] for size in sizes), default=0) for space in (0, 1))
    if len(sizes) > 1:
        log.warning(
            "%s: the %ss differ in size. Each is taken to have %d seats and %d wheelchair places.",
            *(where, KINDS[kind], seats, wheelchairs),
        )
    return seats, wheelchairs
