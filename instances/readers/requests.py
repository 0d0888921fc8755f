"""Rows of trips, for every problem that has them."""

import logging
import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from paratransit.instances.clock import clock, parse_clock
from paratransit.instances.errors import InputError
from paratransit.instances.readers.days import TRIP_TIMES, chosen_day, days_of
from paratransit.instances.readers.party import PARTY_COLUMNS, explain_parties, party
from paratransit.instances.readers.places import Places, place_columns
from paratransit.instances.readers.statuses import STATUS_COLUMNS, without_cancelled
from paratransit.instances.readers.windows import Window, is_next_day, window, window_spellings
from paratransit.instances.routing import End, Request
from paratransit.instances.settings import Rules, Settings
from paratransit.instances.tables.dates import parse_date, parse_moment
from paratransit.instances.tables.row import Row
from paratransit.instances.tables.table import Table
from paratransit.instances.tables.values import unreadable

log = logging.getLogger(__name__)

T = TypeVar("T")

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
    "start time, trip time; time",
    "appointment_time": "appointment, requested dropoff time, requested dropoff, arrive by, "
    "requested arrival time, desired arrival time; dropoff time, arrival time, "
    "scheduled dropoff time, scheduled dropoff, dropoff window",
    **PARTY_COLUMNS,
    "service": "service time, service minutes, dwell, dwell time, load time, loading time, "
    "boarding time",
    "max_ride": "max ride time, max ride minutes, max onboard time, max on board time, max obt",
    "booked_at": "booking time, time booked, call time, called at, created at, created time; "
    "booked, created",
    "booked_on": "date booked, call date, created date, created on, booking date",
    "day": "date, service date, trip date, travel date, ride date, service day, schedule date, "
    "ldate; pickup date; appointment date; day of week, weekday",
    **STATUS_COLUMNS,
}
LONGEST_TRIP = 6 * 60
"""A time that is before the pickup's is on the next day, if it is then within this of it."""
_RANGE = re.compile(r"\s*(?:[-–—]|\bto\b)\s*")


def read_requests(
    table: Table, places: Places, settings: Settings, make: Callable[[Request, Row], T]
) -> list[T]:
    """The trips of the day to plan. `make` may read more of a request's row, and refuse it."""
    _require(table, places)
    table = without_cancelled(replace(table, rows=chosen_day(table, settings.day).rows))
    explain_parties(table)
    read = _read(
        table, places, settings.rules, lambda request, row: (make(request, row), request, row)
    )
    _mention_doubts(table.where, [(request, row) for _, request, row in read])
    return [made for made, _, _ in read]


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
    kept = {row.line for row in without_cancelled(table).rows}
    explain_parties(table)
    rows = {day.name: [row for row in day.rows if row.line in kept] for day in days}
    return {
        day: _read(replace(table, rows=rows[day]), places, settings.rules, make) for day in rows
    }


def read_request(id: str, row: Row, places: Places, rules: Rules) -> Request:
    origin, destination = places.number(row, "pickup_"), places.number(row, "dropoff_")
    service = row.minutes("service", rules.service)
    if service >= 60 and ":" in row.text("service"):
        row.refuse("service", f"{row.text('service')} would be hours. Write minutes, as in 2.5.")
    load, booked_at = party(row), _booked_at(row)
    max_ride = row.minutes("max_ride", 0.0) if row.text("max_ride") else None
    pickup, dropoff = _windows(row, rules)
    ends = End(origin, *pickup, service), End(destination, *dropoff, service)
    return Request(id, *ends, load, max_ride, booked_at, row.notes)


def unread_times(table: Table) -> list[str]:
    """The headers over times of day, if none is known to say when the trips are."""
    if {*table.columns, *table.recogniser.named}.intersection(TRIP_TIMES):
        return []
    notes = (note for row in table.rows[:100] for note in row.notes)
    return list(dict.fromkeys(header for header, cell in notes if _is_time(cell)))


def _read(table: Table, places: Places, rules: Rules, make: Callable[[Request, Row], T]) -> list[T]:
    return table.identified(lambda id, row: make(read_request(id, row, places, rules), row))


def _require(table: Table, places: Places) -> None:
    """Trips without times are allowed, but not while their times go unread."""
    places.require(table, "pickup_", "dropoff_")
    if timed := unread_times(table):
        table.faults.add(
            InputError(
                f"{table.where}: no header says when the trips are, yet there are times under "
                f"{', '.join(timed)}. Say what they are in the settings: "
                f"{table.recogniser.setting('pickup_time', timed[0])}, or appointment_time. "
                'For trips at any time, write pickup_time = "" there.'
            )
        )


def _is_time(text: str) -> bool:
    moment = parse_moment(text)
    return ":" in text and (parse_clock(text) is not None or bool(moment and moment[1]))


def _windows(row: Row, rules: Rules) -> tuple[Window, Window]:
    pickup = _window(row, "pickup_", "pickup_time", rules.window / 2, rules.window / 2)
    # A rider with a pickup time as well need only be in time for the appointment.
    timed = row.text("pickup_time") and row.text("appointment_time")
    dropoff = _window(row, "dropoff_", "appointment_time", math.inf if timed else rules.window, 0.0)
    column = "appointment_time" if row.text("appointment_time") else "dropoff_latest"
    if is_next_day(row.text(column), pickup[0], dropoff[1], LONGEST_TRIP):
        before = math.inf if timed else rules.window
        dropoff = _window(row, "dropoff_", "appointment_time", before, 0.0, shift=1440)
    return pickup, dropoff


def _window(
    row: Row, prefix: str, column: str, before: float, after: float, shift: float = 0.0
) -> Window:
    """From the row's window, or else from its one time in `column`. `shift` moves it a day on."""
    sides = row.text(prefix + "earliest"), row.text(prefix + "latest")
    if not (text := row.text(column)):
        earliest, latest = window(row, prefix, LONGEST_TRIP)
        return earliest + (shift if sides[0] and earliest < 720 else 0.0), latest + shift
    if parse_clock(text) is None and not any(sides) and (span := _span(text)):
        return span[0] + shift, span[1] + shift
    time = row.time(column, 0.0)
    if time < 0 or (time >= 2 * 1440 and parse_moment(text)):
        row.refuse(column, f"{text} is not on the trip's day, {row.midnight}. Correct one of them.")
    if not any(sides):
        return max(time + shift - before, 0.0), time + shift + after
    earliest, latest = window(row, prefix, LONGEST_TRIP)
    if not all(sides) or time < earliest or time > latest:
        message = f"the row also has a {prefix[:-1]} window, which is not round this time."
        row.refuse(column, f"{message} Keep one of the two.")
    return earliest + shift, latest + shift


def _span(text: str) -> Window | None:
    """A window in one cell, as 8:00 - 8:30."""
    sides = _RANGE.split(text.lower())
    if len(sides) != 2 or None in (times := [parse_clock(side) for side in sides]):
        return None
    opens, closes = times[0] or 0.0, times[1] or 0.0
    if "p" in sides[1] and not re.search("[ap]", sides[0]) and opens + 720 <= closes:
        opens += 720
    closes += 1440 * is_next_day(sides[1], opens, closes, LONGEST_TRIP)
    return (opens, closes) if opens <= closes else None


def _booked_at(row: Row) -> float | None:
    """None for a trip that was booked before its day began."""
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


def _mention_doubts(where: str, trips: list[tuple[Request, Row]]) -> None:
    """Times that are read as written, though another day may have been meant."""
    ends = [(min(r.pickup.latest, r.dropoff.latest), r, row) for r, row in trips]
    closes = sorted(time for time, _, _ in ends if time < math.inf)
    if closes and closes[-1] >= 21 * 60 and not any(3 * 60 <= time < 4.5 * 60 for time in closes):
        small = (row for time, _, row in ends if time < 3 * 60)
        if rows := [
            r for r in small if any(parse_clock(r.text(c)) is not None for c in TRIP_TIMES)
        ]:
            log.warning(
                "%s: %d trip(s) before 03:00, as in row %s, are planned at the start of the day. "
                "For the night that ends it, write 00:20 as 24:20, or give dates.",
                *(where, len(rows), rows[0].line),
            )
    if late := [(row, r.booked_at) for time, r, row in ends if r.booked_at and r.booked_at > time]:
        log.warning(
            "%s: %d trip(s) are booked after their window has closed, as in row %s at %s. "
            "For a booking on an earlier day, leave the cell blank or give its date.",
            *(where, len(late), late[0][0].line, clock(late[0][1])),
        )
    if wrong := [row for r, row in trips if r.dropoff.latest < r.pickup.earliest]:
        log.warning(
            "%s: %d trip(s) must arrive before they may leave, as in row %s. Check AM and PM.",
            *(where, len(wrong), wrong[0].line),
        )
