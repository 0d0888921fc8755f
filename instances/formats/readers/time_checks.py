"""Checks on the times and days of trips, for values that were probably not meant."""

import logging
import math

from paratransit.instances.clock import clock, parse_clock
from paratransit.instances.formats.readers.days import TRIP_TIMES
from paratransit.instances.formats.readers.windows import LONGEST_TRIP
from paratransit.instances.formats.tables.dates import parse_date, parse_moment
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.time_warnings import warn_of_missing_pm
from paratransit.instances.formats.tables.values import yes_or_no
from paratransit.instances.routing import Request

log = logging.getLogger(__name__)

_DAWN = 4.5 * 60
_LONGEST_EXPORT = 31
"""Days. Dates that lie further apart are of births or bookings, more likely than of trips."""


def unread_times(table: Table) -> list[str]:
    """The headers over times of day, if none is known to say when the trips are."""
    if {*table.columns, *table.matcher.named}.intersection(TRIP_TIMES):
        return []
    first = table.rows[:100]
    notes = [note for row in first for note in ((row.header("day"), row.text("day")), *row.notes)]
    timed = (h for h, cell in notes if ":" in cell and (parse_clock(cell) == 0 or _minutes(cell)))
    return list(dict.fromkeys(timed))


def blank_placeholders(table: Table) -> None:
    """Blank the N/A and 00:00 that exports write for no time, where a trip has another time."""
    pair, blanked = ("pickup_time", "appointment_time"), []
    for row in table.rows if table.columns.issuperset(pair) else ():
        texts = [row.text(column) for column in pair]
        for column, text, beside in zip(pair, texts, reversed(texts), strict=True):
            other = parse_clock(beside) if parse_clock(text) == 0 else None
            if yes_or_no(text) is False and beside[:1].isdigit():
                row.cells[column] = ""
            elif other and LONGEST_TRIP / 2 < other < 1440 - LONGEST_TRIP / 2:
                row.cells[column] = ""
                blanked.append(row)
    if blanked:
        log.warning(
            "%s: 00:00 is read as no time in %d trip(s) whose other time is by day, as in row %s.",
            *(table.where, len(blanked), blanked[0].line),
        )


def warn_of_other_days(table: Table) -> None:
    """Warn of an unused column with several dates, whose trips would be planned as one day."""
    if not table.rows or table.rows[0].midnight or "day" in table.matcher.named:
        return
    for header, cell in table.rows[0].notes:
        if not parse_moment(cell):
            continue
        texts = {dict(row.notes).get(header, "") for row in table.rows}
        orders = [set(dates) for dates in zip(*map(parse_date, texts), strict=True)]
        known = [[date.toordinal() for date in dates if date] for dates in orders if all(dates)]
        if any(0 < max(days) - min(days) <= _LONGEST_EXPORT for days in known):
            log.warning(
                "%s: all trips are planned as one day's, though %s has several dates. If they "
                "are the trips' days, write %s.",
                *(table.where, header, table.matcher.setting("day", header)),
            )


def warn_of_suspect_times(where: str, trips: list[tuple[Request, Row]]) -> None:
    """Warn of trips whose times are read as written, but look mistaken."""
    ends = [(min(r.pickup.latest, r.dropoff.latest), r, row) for r, row in trips]
    closes = sorted(time for time, _, _ in ends if time < math.inf)
    rows = [row for _, row in trips]
    if not _warn_of_night(where, closes, [(time, row) for time, _, row in ends if time < _DAWN]):
        warn_of_missing_pm(rows, TRIP_TIMES)
    # A call cannot have been in the afternoon if its trip is less than twelve hours after it.
    calls = [row for time, r, row in ends if not time - 720 < (r.booked_at or 0.0) < 7 * 60]
    warn_of_missing_pm(calls, ["booked_at"])
    _warn_of_midnight(where, closes, rows)
    untimed = (row for time, _, row in ends if time == math.inf)
    if closes and (rows := [r for r in untimed if not any(map(r.text, TRIP_TIMES))]):
        log.warning(
            "%s: %d trip(s) have no time, as in row %s, and are planned at any time of day.",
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


def _warn_of_night(where: str, closes: list[float], early: list[tuple[float, Row]]) -> bool:
    """Warn of undated trips before 03:00 that may belong to the next night. True if it warned."""
    undated = [
        row for _, row in early if any(parse_clock(row.text(c)) is not None for c in TRIP_TIMES)
    ]
    if not (undated and closes[-1] >= 21 * 60 and all(time < 3 * 60 for time, _ in early)):
        return False
    log.warning(
        "%s: %d trip(s) before 03:00, as in row %s, are planned at the start of the day. "
        "For the night that ends it, write 00:20 as 24:20, or give dates. For the afternoon, "
        "add PM.",
        *(where, len(undated), undated[0].line),
    )
    return True


def _warn_of_midnight(where: str, closes: list[float], rows: list[Row]) -> None:
    """Warn of 00:00 and 23:59 on a day with no other trips at night: they may mean no time."""
    odd = [row for row in rows if _minutes(_one_time(row)) in (0, 1439)]
    at_night = sum(not LONGEST_TRIP / 2 < time < 1440 - LONGEST_TRIP / 2 for time in closes)
    if odd and at_night <= len(odd) < len(closes):
        log.warning(
            "%s: %d trip(s) are planned at midnight, as in row %s. If %s stands for a time that "
            "is not known yet, write Will call as the pickup's time.",
            *(where, len(odd), odd[0].line, _one_time(odd[0])),
        )


def _one_time(row: Row) -> str:
    return row.text("pickup_time") or row.text("appointment_time")


def _minutes(text: str) -> float | None:
    """The minutes of a clock time, with or without a date. A date alone is its midnight."""
    if (minutes := parse_clock(text)) is None and (moment := parse_moment(text)):
        return moment[1] or 0.0
    return minutes
