"""Times of trips that may not mean what they say."""

import logging
import math

from paratransit.instances.clock import clock, parse_clock
from paratransit.instances.readers.days import TRIP_TIMES
from paratransit.instances.readers.windows import LONGEST_TRIP
from paratransit.instances.routing import Request
from paratransit.instances.tables.dates import parse_moment
from paratransit.instances.tables.row import Row
from paratransit.instances.tables.table import Table

log = logging.getLogger(__name__)


def unread_times(table: Table) -> list[str]:
    """The headers over times of day, if none is known to say when the trips are."""
    if {*table.columns, *table.recogniser.named}.intersection(TRIP_TIMES):
        return []
    first = table.rows[:100]
    notes = [note for row in first for note in ((row.header("day"), row.text("day")), *row.notes)]
    return list(dict.fromkeys(header for header, cell in notes if _is_time(cell)))


def blank_placeholders(table: Table) -> None:
    """Exports write 00:00 for no time. It is one, where the trip's other time is by day."""
    pair, blanked = ("pickup_time", "appointment_time"), []
    for row in table.rows if table.columns.issuperset(pair) else ():
        times = [parse_clock(row.text(column)) for column in pair]
        for column, time, other in zip(pair, times, reversed(times), strict=True):
            if time == 0 and other and LONGEST_TRIP / 2 < other < 1440 - LONGEST_TRIP / 2:
                row.cells[column] = ""
                blanked.append(row)
    if blanked:
        log.warning(
            "%s: 00:00 is read as no time in %d trip(s) whose other time is by day, as in row %s.",
            *(table.where, len(blanked), blanked[0].line),
        )


def mention_doubts(where: str, trips: list[tuple[Request, Row]]) -> None:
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


def _is_time(text: str) -> bool:
    moment = parse_moment(text)
    return ":" in text and (parse_clock(text) is not None or bool(moment and moment[1]))
