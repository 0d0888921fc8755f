"""What a trip sheet tells of the settings and the fleet that it needs."""

import logging
import math
import statistics
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError
from paratransit.instances.formats.init.tables import (
    Rows,
    Trip,
    departure,
    routing_fleet,
    two_run_fleet,
)
from paratransit.instances.formats.readers.days import days_of
from paratransit.instances.formats.readers.places import AXES, Places, read_point
from paratransit.instances.formats.readers.requests import REQUEST_COLUMNS, read_requests
from paratransit.instances.formats.readers.statuses import without_cancelled
from paratransit.instances.formats.readers.time_checks import unread_times
from paratransit.instances.formats.readers.two_run import RIDER_COLUMNS
from paratransit.instances.formats.tables.headers import underscored
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.table import Table, to_table
from paratransit.instances.limits import MAX_ROWS
from paratransit.instances.routing import Request
from paratransit.instances.settings import DEFAULT_DETOUR, DEFAULT_SPEED_KMH
from paratransit.instances.settings.overrides import flatten
from paratransit.instances.travel.metrics import in_space

log = logging.getLogger(__name__)

_READING = "paratransit.instances.formats.tables"
_USUAL_TRIP = 20.0
"""Minutes, where the places do not tell."""
_LONGEST_USUAL_TRIP = 120.0


class Guess(NamedTuple):
    problem: str
    kind: str
    """How places are given: a key of AXES, or "network"."""
    values: dict[str, Any]
    """Settings, by dotted name."""
    tables: dict[str, Rows]


def guess(sheet: Path, changes: Mapping[str, Any]) -> Guess:
    """The problem, settings and tables that suit a trip table. Faulty rows are only logged."""
    source, values = TableSource(sheet, changes), dict(flatten(changes))
    problem = source.settings.problem
    table = _read_silently(source, problem)
    unsure = "problem" not in values and not any(c.startswith("dropoff_") for c in table.columns)
    if unsure and {"run", "facility"} <= (riders := _read_silently(source, "two-run")).columns:
        problem, table = "two-run", riders
    values = _columns(table) | values | {"problem": problem}
    if problem != "two-run" and not source.settings.day and len(days := days_of(table)) > 1:
        values["day"] = days[0].name
        log.warning("%s holds %d days. The settings choose the first.", table.where, len(days))
    source = TableSource(sheet, values)
    table = source.table(*_table_of(problem))
    places = Places(source, table, "" if problem == "two-run" else "pickup_")
    if problem == "two-run":
        tables = _for_riders(table, places)
    else:
        tables, found = _for_requests(source, table, places)
        values = found | values
    try:
        places.travel()
    except InputError as faults:
        log.warning("To correct before you plan: %s", faults)
    kind = "network" if source.settings.travel.network else places.kind
    return Guess(problem, kind, values, tables)


def _table_of(problem: str) -> tuple[str, dict[str, str]]:
    return ("riders", RIDER_COLUMNS) if problem == "two-run" else ("requests", REQUEST_COLUMNS)


def _read_silently(source: TableSource, problem: str) -> Table:
    """The table, without the warnings that a second reading will give."""
    name, columns = _table_of(problem)
    matcher, reading = source.matcher(name, columns), logging.getLogger(_READING)
    level = reading.level
    reading.setLevel(logging.ERROR)
    try:
        return to_table(source.grid(name, matcher), matcher, MAX_ROWS)
    finally:
        reading.setLevel(level)


def _columns(table: Table) -> dict[str, Any]:
    """The [columns] settings. Of two possible headers the first is taken, with a warning."""
    headers = {name: h for name, h in table.style.headers.items() if underscored(h) != name}
    ambiguities = dict(table.matcher.candidates)
    if "pickup_time" in table.matcher.known and (timed := unread_times(table)):
        ambiguities["pickup_time"] = timed
    for name, candidates in ambiguities.items():
        headers = {key: header for key, header in headers.items() if header != candidates[0]}
        headers[name] = candidates[0]
        log.warning(
            "%s: is %s the %s? It is taken so%s. Check it under [columns] in the settings.",
            *(table.where, candidates[0], name),
            f", and not {' or '.join(candidates[1:])}" if candidates[1:] else "",
        )
    return {f"columns.{name}": header for name, header in headers.items()}


def _for_riders(table: Table, places: Places) -> dict[str, Rows]:
    places.require(table, "")
    table.require("run", "facility")

    def group(row: Row) -> tuple[str, str]:
        places.number(row, "")
        return row.required("run").upper(), row.required("facility")

    groups = Counter(without_cancelled(table).each(group))
    blanks = [*AXES[places.kind], "earliest", "latest"]
    facilities = [[name, run, *[""] * len(blanks)] for run, name in sorted(groups)]
    return {"vehicles": two_run_fleet(groups), "facilities": [["id", "run", *blanks], *facilities]}


def _for_requests(
    source: TableSource, table: Table, places: Places
) -> tuple[dict[str, Rows], dict[str, Any]]:
    read = read_requests(table, places, source.settings)
    values: dict[str, Any] = {}
    if not read:
        source.faults.check()
        raise InputError(f"{table.where}: there is no trip to size a fleet for. Add some.")
    if places.kind == "node":
        minutes = [_USUAL_TRIP] * len(read)
        depot: list[Any] = [statistics.mode(row.text("pickup_node") for _, row in read)]
    else:
        minutes, depot, values = _from_coordinates(read, places.kind == "globe", source)
    trips = [Trip(request, direct) for (request, _), direct in zip(read, minutes, strict=True)]
    if source.settings.problem == "day-ahead":
        values |= _late(trips, source.has("history"))
    named = {f"depot_{axis}": value for axis, value in zip(AXES[places.kind], depot, strict=True)}
    return {"vehicles": routing_fleet(source.settings.problem, trips, named)}, values


def _from_coordinates(
    read: list[tuple[Request, Row]], geographic: bool, source: TableSource
) -> tuple[list[float], list[Any], dict[str, Any]]:
    """Each trip's minutes, the pickup that is most central, and a speed if x and y need one."""
    origins, destinations = (
        np.array([read_point(row, prefix, geographic) for _, row in read])
        for prefix in ("pickup_", "dropoff_")
    )
    depot = origins[np.abs(origins - np.median(origins, axis=0)).sum(axis=1).argmin()].tolist()
    travel = source.settings.travel
    if geographic:
        km = np.linalg.norm(in_space(origins) - in_space(destinations), axis=1)
        pace = 60 * (travel.detour or DEFAULT_DETOUR) / (travel.speed_kmh or DEFAULT_SPEED_KMH)
        return (km * pace).tolist(), depot, {}
    lengths = np.linalg.norm(origins - destinations, axis=1)
    if travel.network:
        return [_USUAL_TRIP] * len(read), depot, {}
    speed = travel.speed or 1.0
    if not travel.speed and (usual := float(np.median(lengths))) > _LONGEST_USUAL_TRIP:
        speed = float(f"{usual / _USUAL_TRIP:.1g}")
        log.warning("The unit of x and y is not known. Check travel.speed, guessed as %g.", speed)
    return (lengths / speed).tolist(), depot, {"travel.speed": speed}


def _late(trips: list[Trip], has_history: bool) -> dict[str, Any]:
    if has_history:
        return dict.fromkeys(("late.requests", "late.earliest", "late.latest"))
    times = [max(time, 0) for time in map(departure, trips) if math.isfinite(time)] or [420, 600]
    return {
        "late.requests": f"{math.ceil(len(trips) / 10)}-{math.ceil(len(trips) / 5)}",
        "late.earliest": clock(min(times)),
        "late.latest": clock(max(times)),
    }
