"""Requests from the rows of a trip table, for every problem that has one.

To read a new column, add it to `REQUEST_COLUMNS` with its other spellings, and pass its value to
`Request` in `_request`. Files, workbooks, histories and the dispatcher's calls all come through
there. A vehicle's columns are in `routing`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from paratransit.instances.errors import InputError
from paratransit.instances.formats.readers.anchors import (
    ANCHOR_COLUMNS,
    Ends,
    anchor_ends,
    anchored,
)
from paratransit.instances.formats.readers.calls import locate
from paratransit.instances.formats.readers.days import TRIP_TIMES, chosen_day, days_of
from paratransit.instances.formats.readers.loads import (
    LOAD_COLUMNS,
    explain_loads,
    read_load,
    with_aids,
)
from paratransit.instances.formats.readers.mobility_codes import SeatsAndChairs
from paratransit.instances.formats.readers.places import Places, place_columns
from paratransit.instances.formats.readers.statuses import STATUS_COLUMNS, without_cancelled
from paratransit.instances.formats.readers.time_checks import (
    blank_placeholders,
    unread_times,
    warn_of_other_days,
    warn_of_suspect_times,
)
from paratransit.instances.formats.readers.unused_columns import warn_of_unused_columns
from paratransit.instances.formats.readers.windows import (
    Window,
    trip_windows,
    uses_default_window,
    window_spellings,
)
from paratransit.instances.formats.tables.dates import parse_date, parse_moment
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.values import unreadable
from paratransit.instances.routing import End, Request
from paratransit.instances.settings import Rules, Settings
from paratransit.instances.settings.ineffective import warn_ineffective

if TYPE_CHECKING:
    from paratransit.instances.travel.locator import Locator

T = TypeVar("T")
_Timing = tuple[Window, Window, float, float | None]
"""The two windows, the service time and any limit on the ride."""

REQUEST_COLUMNS = {
    "id": "trip id, request id, booking id, reservation id, ride id, order id, job id, "
    "confirmation id, conf id, leg id; trip, booking, request, reference, ref, booking ref; "
    "client id, rider id, customer id, passenger id, member id",
    **place_columns("pickup_", "dropoff_"),
    **window_spellings("pickup"),
    **window_spellings("dropoff"),
    "pickup_time": "requested pickup time, requested pickup, scheduled pickup time, "
    "scheduled pickup, promised pickup time, promised pickup, promised time, promise time, "
    "negotiated pickup time, negotiated time, neg time, desired pickup time, departure time, "
    "depart time, ready time; requested time, scheduled time, promised, pickup window, "
    "start time, trip time, anchor time; time; pickup",
    "appointment_time": "appointment, requested dropoff time, requested dropoff, arrive by, "
    "requested arrival time, desired arrival time; dropoff time, arrival time, "
    "scheduled dropoff time, scheduled dropoff, dropoff window; dropoff",
    **ANCHOR_COLUMNS,
    **LOAD_COLUMNS,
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


def read_requests(
    table: Table, places: Places, settings: Settings, make: Callable[[Request, Row], T]
) -> list[T]:
    """The trips of the day to plan. `make` may read more of a request's row, and refuse it."""
    _require(table, places)
    ends = anchor_ends(table)
    table = _cleaned(replace(table, rows=chosen_day(table, settings.day).rows), ends)
    warn_of_other_days(table)
    made, trips = _read(table, places, settings.rules, make)
    _warn(table, trips)
    return made


def read_days(
    table: Table, places: Places, settings: Settings, make: Callable[[Request, Row], T]
) -> dict[str, list[T]]:
    """The trips of every day, each timed from its own midnight."""
    _require(table, places)
    days = days_of(table)
    if days and not days[0].name:
        table.require("day")
        raise InputError(
            f"{table.where}: the column {table.style.headers['day']} is empty. Fill it in."
        )
    table = _cleaned(table, anchor_ends(table))
    kept = {row.line for row in table.rows}
    rows = {day.name: [row for row in day.rows if row.line in kept] for day in days}
    read = {
        day: _read(replace(table, rows=rows[day]), places, settings.rules, make) for day in rows
    }
    _warn(table, [trip for _, trips in read.values() for trip in trips])
    return {day: made for day, (made, _) in read.items()}


def warn_of_unused_rules(given: set[str], rows: list[Row]) -> None:
    """Warn of rules.window and rules.service, if they are `given` and no row needs them."""
    if rows and all(row.text("service") for row in rows):
        warn_ineffective(given, ["rules.service"], "each request read has its own service time")
    if rows and not any(map(uses_default_window, rows)):
        reason = "no request read has a pickup_time or appointment_time in place of a window"
        warn_ineffective(given, ["rules.window"], reason)


def read_request(id: str, row: Row, locator: "Locator", rules: Rules) -> Request:
    """One request that arrives alone, as a dispatcher's call does. A fault is raised at once."""
    return _request(id, row, partial(locate, locator), read_load, partial(_timing, rules))


def _cleaned(table: Table, ends: Ends) -> Table:
    """Without rows that are not to be planned, and with each time at the end where it holds."""
    table = without_cancelled(table)
    explain_loads(table)
    blank_placeholders(table)
    return anchored(table, ends)


def _warn(table: Table, trips: list[tuple[Request, Row]]) -> None:
    warn_of_suspect_times(table.where, trips)
    warn_of_unused_columns(table, trips)


def _read(
    table: Table, places: Places, rules: Rules, make: Callable[[Request, Row], T]
) -> tuple[list[T], list[tuple[Request, Row]]]:
    """The results of `make`, and each request with its row."""
    load = table.memoised(read_load, LOAD_COLUMNS)
    timing = table.memoised(partial(_timing, rules), (*TRIP_TIMES, "service", "max_ride"))

    def read_row(id: str, row: Row) -> tuple[T, tuple[Request, Row]]:
        request = _request(id, row, places.number, load, timing)
        return make(request, row), (request, row)

    read = table.identified(read_row)
    return [made for made, _ in read], [trip for _, trip in read]


def _request(
    id: str,
    row: Row,
    place: Callable[[Row, str], int],
    load: Callable[[Row], SeatsAndChairs],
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
        notes=with_aids(row),
    )


def _timing(rules: Rules, row: Row) -> _Timing:
    service = row.minutes("service", rules.service)
    if service >= 60 and ":" in row.text("service"):
        row.refuse("service", f"{row.text('service')} would be hours. Write minutes, as in 2.5.")
    max_ride = row.minutes("max_ride", 0.0) if row.text("max_ride") else None
    return *trip_windows(row, rules), service, max_ride


def _require(table: Table, places: Places) -> None:
    """Refuse a table without places, or with times under a header that we do not know."""
    places.require(table, "pickup_", "dropoff_")
    if timed := unread_times(table):
        table.faults.add(
            InputError(
                f"{table.where}: no header says when the trips are, yet there are times under "
                f"{', '.join(timed)}. Say what they are in the settings: "
                f"{table.matcher.setting('pickup_time', timed[0])}, or appointment_time. "
                'For trips at any time, write pickup_time = "" there.'
            )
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
