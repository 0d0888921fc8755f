"""Windows: from an earliest and a latest time, or from the one time of a trip's end."""

import math
import re

from paratransit.instances.clock import clock, parse_clock
from paratransit.instances.formats.tables.dates import parse_moment
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.settings import Rules

Window = tuple[float, float]

LONGEST_SHIFT = 12 * 60
LONGEST_TRIP = 6 * 60
"""A time that is before the pickup's is on the next day, if it is then within this of it."""
_RANGE = re.compile(r"\s*(?:[-–—]|\bto\b)\s*")


def window_spellings(end: str) -> dict[str, str]:
    """The window columns of `end`, pickup or dropoff, with their other spellings."""
    opens = "earliest time, window start, window open, window from, window earliest, open, after"
    closes = "latest time, window end, window close, window to, window latest, close, by"
    opens, closes = (f"{end} " + words.replace(", ", f", {end} ") for words in (opens, closes))
    if end == "pickup":
        opens += ", earliest departure; pickup from, earliest, window start"
        closes += ", latest departure; pickup to, latest, window end"
    else:
        opens += ", earliest arrival; dropoff from"
        closes += ", latest arrival; dropoff to"
    return {f"{end}_earliest": opens, f"{end}_latest": closes}


def window(row: Row, prefix: str, longest: float = LONGEST_SHIFT) -> Window:
    """The row's earliest and latest time. It may cross midnight if it lasts at most `longest`."""
    opens, closes = prefix + "earliest", prefix + "latest"
    earliest, latest = row.time(opens, 0.0), row.time(closes, math.inf)
    if latest < 0:
        row.refuse(closes, f"{row.text(closes)} is before the day {row.midnight}. Correct it.")
    elif is_next_day(row.text(closes), earliest, latest, longest) or (
        latest == 0 < earliest < 1440 and ":" in row.text(closes)
    ):
        latest += 1440
    elif latest < earliest:
        row.refuse(
            closes,
            f"the window closes at {clock(latest)}, before it opens at {clock(earliest)}. "
            f"Correct it, or for a time past midnight write {clock(latest + 1440)}.",
        )
    return max(earliest, 0.0), latest


def is_next_day(text: str, earlier: float, time: float, longest: float) -> bool:
    """Whether `time`, typed as `text`, is past the midnight that follows `earlier`.

    From 15:00 to 3:00 is more likely a missing PM, and so a whole `longest` is too long by day.
    """
    lapse = time + 1440 - earlier
    fits = 0 <= lapse < longest or (lapse == longest and earlier >= 18 * 60)
    return time < earlier and fits and parse_clock(text) is not None


def trip_windows(row: Row, rules: Rules) -> tuple[Window, Window]:
    """The windows of the pickup and of the drop-off."""
    pickup = _end(row, "pickup_", "pickup_time", rules.window / 2, rules.window / 2)
    # A rider with a pickup time as well need only be in time for the appointment.
    timed = row.text("pickup_time") and row.text("appointment_time")
    before = math.inf if timed else rules.window
    dropoff = _end(row, "dropoff_", "appointment_time", before, 0.0)
    column = "appointment_time" if row.text("appointment_time") else "dropoff_latest"
    if is_next_day(row.text(column), pickup[0], dropoff[1], LONGEST_TRIP):
        dropoff = _end(row, "dropoff_", "appointment_time", before, 0.0, shift=1440)
    return pickup, dropoff


def uses_default_window(row: Row) -> bool:
    """Whether `rules.window` sets the width of one of the row's windows."""
    for prefix, column in (("pickup_", "pickup_time"), ("dropoff_", "appointment_time")):
        if text := row.text(column):  # beside a pickup_time, an appointment is only a deadline
            return not (row.text(prefix + "earliest") or _span(text))
    return False


def _end(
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
