"""Requests from the rows of a trip table, for every problem that has one.

To read a new column, add it to `REQUEST_COLUMNS` with its other spellings, and pass its value to
`Request` in `_request`. Files, workbooks, histories and the dispatcher's calls all come through
there. A vehicle's columns are in `routing`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from paratransit.instances.errors import InputError
from paratransit.instances.formats.readers import anchors, loads, time_checks, windows
from paratransit.instances.formats.readers.calls import locate
from paratransit.instances.formats.readers.days import TRIP_TIMES, chosen_day, days_of
from paratransit.instances.formats.readers.places import Places, place_columns
from paratransit.instances.formats.readers.statuses import STATUS_COLUMNS, without_cancelled
from paratransit.instances.formats.readers.unused_columns import warn_of_unused_columns
from paratransit.instances.formats.tables.dates import parse_date, parse_moment
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.values import unreadable
from paratransit.instances.ineffective_settings import warn_ineffective
from paratransit.instances.routing import End, Request
from paratransit.instances.settings import Rules, Settings

if TYPE_CHECKING:
    from paratransit.instances.travel.locator import Locator

_Timing = tuple[windows.Window, windows.Window, float, float | None]
"""The two windows, the service time and any limit on the ride."""

REQUEST_COLUMNS = {
    "id": "trip id, request id, booking id, reservation id, ride id, order id, job id, "
    "confirmation id, conf id, leg id; trip, booking, request, reference, ref, booking ref; "
    "client id, rider id, customer id, passenger id, member id",
    **place_columns("pickup_", "dropoff_"),
    **windows.window_spellings("pickup"),
    **windows.window_spellings("dropoff"),
    "pickup_time": "requested pickup time, requested pickup, scheduled pickup time, "
    "scheduled pickup, promised pickup time, promised pickup, promised time, promise time, "
    "negotiated pickup time, negotiated time, neg time, desired pickup time, departure time, "
    "depart time, ready time; requested time, scheduled time, promised, pickup window, "
    "start time, trip time, anchor time; time; pickup",
    "appointment_time": "appointment, requested dropoff time, requested dropoff, arrive by, "
    "requested arrival time, desired arrival time; dropoff time, arrival time, "
    "scheduled dropoff time, scheduled dropoff, dropoff window; dropoff",
    **anchors.ANCHOR_COLUMNS,
    **loads.LOAD_COLUMNS,
    "service": "service time, service minutes, dwell, dwell time, load time, loading time, "
    "boarding time",
    "max_ride": "max ride time, max ride minutes, max onboard time, max on board time, max obt",
    "booked_at": "booking time, time booked, call time, called at, created at, created time; "
    "booked, created",
    "booked_on": "date booked, call date, created date, created on, booking date",
    "day": "date, service date, trip date, travel date, ride date, service day, schedule date, "
    "ldate, dos; pickup date; appointment date; day of week, weekday",
    **STATUS_COLUMNS,
}


def read_requests(table: Table, places: Places, settings: Settings) -> list[tuple[Request, Row]]:
    """The requests of the day to plan, each with its row. Faults are added to the table's."""
    _require(table, places)
    table = _cleaned(table, chosen_day(table, settings.day).rows)
    time_checks.warn_of_other_days(table)
    trips = _read(table, places, settings.rules)
    time_checks.warn_of_suspect_times(table.where, trips)
    warn_of_unused_columns(table, trips)
    return trips


def read_days(table: Table, places: Places, settings: Settings) -> list[list[tuple[Request, Row]]]:
    """As `read_requests`, for every day of a history. Each is timed from its own midnight."""
    _require(table, places)
    days = days_of(table)
    if days and not days[0].name:
        table.require("day")
        header = table.style.headers["day"]
        raise InputError(f"{table.where}: the column {header} is empty. Fill it in.")
    table = _cleaned(table, table.rows)
    kept = {row.line for row in table.rows}
    tables = (replace(table, rows=[row for row in day.rows if row.line in kept]) for day in days)
    by_day = [_read(day, places, settings.rules) for day in tables]
    time_checks.warn_of_suspect_times(
        table.where, trips := [trip for day in by_day for trip in day]
    )
    warn_of_unused_columns(table, trips)
    return by_day


def warn_of_unused_rules(given: set[str], rows: list[Row]) -> None:
    """Warn of rules.window and rules.service, if they are `given` and no row needs them."""
    if rows and all(row.text("service") for row in rows):
        warn_ineffective(given, ["rules.service"], "each request read has its own service time")
    if rows and not any(map(windows.uses_default_window, rows)):
        reason = "no request read has a pickup_time or appointment_time in place of a window"
        warn_ineffective(given, ["rules.window"], reason)


def read_request(id: str, row: Row, locator: "Locator", rules: Rules) -> Request:
    """One request that arrives alone, as a dispatcher's call does. A fault is raised at once."""
    return _request(id, row, partial(locate, locator), loads.read_load, partial(_timing, rules))


def _cleaned(table: Table, rows: list[Row]) -> Table:
    """The table of those `rows` that are to be planned, with each time at its anchor's end."""
    ends = anchors.ends_named(row.text("anchor") for row in table.rows)
    table = without_cancelled(replace(table, rows=rows))
    loads.log_load_assumptions(table)
    time_checks.blank_placeholders(table)
    return anchors.anchored(table, ends)


def _read(table: Table, places: Places, rules: Rules) -> list[tuple[Request, Row]]:
    load = table.memoised(loads.read_load, loads.LOAD_COLUMNS)
    timing = table.memoised(partial(_timing, rules), (*TRIP_TIMES, "service", "max_ride"))
    return table.each_with_id(lambda id, row: (_request(id, row, places.number, load, timing), row))


def _request(
    id: str,
    row: Row,
    place: Callable[[Row, str], int],
    load: Callable[[Row], loads.SeatsAndChairs],
    timing: Callable[[Row], _Timing],
) -> Request:
    origin, destination = place(row, "pickup_"), place(row, "dropoff_")
    pickup, dropoff, service, max_ride = timing(row)
    return Request(
        id,
        End(origin, *pickup, service),
        End(destination, *dropoff, service),
        load=load(row),
        max_ride=max_ride,
        booked_at=_booked_at(row),
        notes=loads.notes_with_aid(row),
    )


def _timing(rules: Rules, row: Row) -> _Timing:
    service = row.minutes("service", rules.service)
    if service >= 60 and ":" in row.text("service"):
        row.refuse("service", f"{row.text('service')} would be hours. Write minutes, as in 2.5.")
    max_ride = row.minutes("max_ride", 0.0) if row.text("max_ride") else None
    return *windows.trip_windows(row, rules), service, max_ride


def _require(table: Table, places: Places) -> None:
    """Refuse a table without places, or with times under a header that we do not know."""
    places.require(table, "pickup_", "dropoff_")
    if timed := time_checks.unread_times(table):
        table.faults.add(
            f"{table.where}: no header says when the trips are, yet there are times under "
            f"{', '.join(timed)}. Say what they are in the settings: "
            f"{table.matcher.setting('pickup_time', timed[0])}, or appointment_time. "
            'For trips at any time, write pickup_time = "" there.'
        )


def _booked_at(row: Row) -> float | None:
    """The time of the call, or None for a trip that was booked before its day began."""
    if not (text := row.text("booked_at")):
        return None
    if row.text("booked_on") and row.midnight:
        if (date := parse_date(row.text("booked_on"))[row.style.day_first]) is None:
            remedy = "a date. Write YYYY-MM-DD."
            return row.refuse("booked_on", unreadable(row.text("booked_on"), remedy))
        if date < row.midnight:
            return None
    if row.line and not row.midnight and (moment := parse_moment(text)):
        if moment[1] is None:
            return None
        remedy = "but the trips have none. Add a column day, or give the time alone."
        return row.refuse("booked_at", f"{text} has a date, {remedy}")
    return None if (time := row.time("booked_at", 0.0)) < 0 else time
