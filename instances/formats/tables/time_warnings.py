"""Times and durations that are read as written, though something else was probably meant.

Each check looks at cells alone, so it reports the same cells under any header. Under an agency's
header a few are faults. Under our own they are warnings, since the manual gives the unit.
"""

import itertools
import logging
import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from paratransit.instances.clock import parse_clock
from paratransit.instances.errors import Faults
from paratransit.instances.formats.tables.dates import (
    Readings,
    parse_date,
    parse_moment,
    utc_offset,
)
from paratransit.instances.formats.tables.row import Row, Style
from paratransit.instances.formats.tables.values import NUMBER

log = logging.getLogger(__name__)

_DURATIONS = {"max_ride": (4, 6 * 60), "max_duration": (24, 48 * 60), "service": (0.05, 60)}
"""By column, in minutes: no usual value is as small as the first, or as large as the second."""
_LAST_CLOCK = re.compile(r"(?:^|\s|-(?!0))(\d\d?:\d\d(?::\d\d)?(\s*[ap]\.?m?\.?)?)$", re.I)
_HOUR = 60


def check_durations(rows: list[Row], style: Style, faults: Faults) -> None:
    """Report the first cell of each column of minutes that looks like hours, seconds or MM:SS."""
    for column in filter(style.headers.__contains__, _DURATIONS):
        small, large = _DURATIONS[column]
        for text, row in _first_rows(rows, column).items():
            number = float(text.replace(",", ".")) if NUMBER.fullmatch(text) else 0.0
            minutes = parse_clock(text) or 0.0
            if 0 < number <= small:
                remedy = "For hours, write H:MM."
                if column == "max_duration" and not row.has_own_header(column):
                    faults.add(row.fault(column, f"{text} looks like hours. {remedy}"))
                    break
                finding = f"minutes. {remedy}"
            elif column == "service" and number >= large:
                finding = "minutes at each end. If it is seconds, write minutes."
            elif number > max(large, 24 * _HOUR) and number % 60 == 0:
                finding = "minutes. If it is seconds, write minutes."
            elif column != "service" and minutes >= large and minutes != 24 * _HOUR:
                finding = "in hours and minutes. For minutes, write the number alone."
            else:
                continue
            log.warning("%s is read as %s %s", row.at(column), text, finding)
            break


def warn_of_zones(rows: list[Row], columns: list[str]) -> None:
    """Warn of times in UTC or in several zones, since a time is read as written.

    Offsets an hour apart on different dates are daylight saving time, and get no warning.
    """
    zoned = [
        (offset, parse_date(text), row, column)
        for column in columns
        for text, row in _first_rows(rows, column).items()
        if len(text) > 12 and (offset := utc_offset(text)) is not None
    ]
    by_date: dict[Readings, tuple[int, Readings, Row, str]] = {}
    for cell in zoned:
        offset, date, row, column = cell
        other = by_date.setdefault(date, cell)
        if offset == other[0] and abs(offset - zoned[0][0]) > _HOUR:
            other = zoned[0]
        if offset != other[0]:
            log.warning(
                "%s: the table has several time zones: %s here, and %s in row %s. Each time is "
                "read as written, without its zone. Put them all in local time.",
                *(row.at(column), row.text(column), other[2].text(other[3]), other[2].line),
            )
            break
    for column, row in {c: row for offset, _, row, c in reversed(zoned) if not offset}.items():
        log.warning(
            "%s: its times are UTC, and are read as written. So must shifts be.", row.at(column)
        )


class _Time(NamedTuple):
    """A cell that holds a time of day."""

    row: Row
    column: str
    text: str
    minutes: float
    marked: bool
    """Whether it says AM or PM."""


def warn_of_missing_pm(rows: Sequence[Row], columns: Collection[str]) -> None:
    """Warn of times in the small hours that are probably afternoon times without their PM."""
    times, unmarked = [], []
    for row in rows:
        cells = ((column, row.text(column)) for column in columns)
        found = [_Time(row, *cell, *at) for cell in cells if (at := _time_of_day(cell[1]))]
        times += found
        for time in found:
            if not time.marked and _is_12_hour(time) and not _cannot_be_pm(time, found):
                unmarked.append(time)
    if unmarked and 2 * sum(time.marked for time in times) >= len(times):
        log.warning(
            "%s: %d time(s) have no AM or PM, as %s in row %s, and are read as AM. Add it.",
            *(rows[0].where, len(unmarked), unmarked[0].text, unmarked[0].row.line),
        )
    elif suspects := _suspects(times, unmarked):
        log.warning(
            "%s: %d time(s) are in the small hours, as in row %s, column %s (%s). PM may be "
            "missing: for 1:30 in the afternoon, write 1:30 PM or 13:30.",
            *(rows[0].where, len(suspects), suspects[0].row.line),
            *(suspects[0].row.header(suspects[0].column), suspects[0].text),
        )


def _suspects(times: list[_Time], unmarked: list[_Time]) -> list[_Time]:
    """The times that the rest of the table suggests are twelve hours early."""

    def between(first: float, last: float) -> list[_Time]:
        return [time for time in times if first * _HOUR <= time.minutes < last * _HOUR]

    afternoon, late = between(13, 19), between(21, 48)
    after_midnight = [time for time in between(0, 1) if time.minutes]
    if any(not time.marked for time in after_midnight) or (
        late and len(between(13, 48)) > len(unmarked)
    ):
        return []  # a 24-hour clock, in a service that runs at night
    morning_only = bool(between(9, 13.5)) and not between(13.5, 48)
    suspects = [time for time in unmarked if time.minutes < 4 * _HOUR]
    if morning_only:  # then a leading zero is not enough to show a 24-hour clock
        by_row = {key: list(row) for key, row in itertools.groupby(times, lambda t: id(t.row))}
        night = (time for time in between(1, 4) if not time.marked)
        suspects = [time for time in night if not _cannot_be_pm(time, by_row[id(time.row)])]
    # Days do start at 4:30, so those times need more evidence.
    dawn = [time for time in unmarked if time.minutes >= 4 * _HOUR]
    if len(afternoon) <= len(dawn) and _in_order_as_pm(times, unmarked):
        suspects += dawn
    else:
        stops_at_noon = between(12, 13) and not between(13, 48) and not between(6, 7)
        suspects += [
            time
            for time in dawn
            if time.minutes < 6 * _HOUR and (stops_at_noon or time.column == "latest")
        ]
    if between(7, 19) and not late and not any(time.marked for time in between(1, 4.5)):
        suspects += after_midnight  # 12:30 AM, typed for half past noon
    return suspects


def _in_order_as_pm(times: list[_Time], unmarked: list[_Time]) -> bool:
    """Whether the rows run from the morning on in order of time, once `unmarked` are PM."""
    moved = set(map(id, unmarked))
    firsts = {id(time.row): time for time in reversed(times)}.values()
    as_pm = [time.minutes + 12 * _HOUR * (id(time) in moved) for time in reversed(firsts)]
    around_noon = any(11 * _HOUR <= time.minutes < 16 * _HOUR for time in firsts)
    two_peaks = len(moved) > 1 and sum(minutes < 12 * _HOUR for minutes in as_pm) > 1
    return (around_noon or two_peaks) and as_pm == sorted(as_pm)


def _cannot_be_pm(time: _Time, of_row: list[_Time]) -> bool:
    """Whether its date or its row rule out PM, as in 18:00 to 2:00, or 4:30 to 12:30."""
    if (moment := parse_moment(time.text)) and time.row.midnight not in moment[0]:
        return True
    if time is of_row[0]:
        last = of_row[-1]  # 2:00 to 10:00 may be an afternoon's shift, but 4:30 to 10:00 is not
        opens = 12 if time.minutes < 4 * _HOUR and _is_12_hour(time) and not last.marked else 7
        return opens * _HOUR <= last.minutes < time.minutes + 12 * _HOUR
    return of_row[0].minutes >= 15 * _HOUR


def _is_12_hour(time: _Time) -> bool:
    """Whether it is from 1:00 to 6:59, and has no leading zero that shows a 24-hour clock.

    A time cell of a workbook is stored as a number, so its leading zero shows nothing.
    """
    if not _HOUR <= time.minutes < 7 * _HOUR:
        return False
    padded = re.search(r"(?<![\d:])0\d:\d\d(:\d\d)?$", time.text)
    return not padded or (time.row.style.from_sheet and not parse_moment(time.text))


@lru_cache(maxsize=4096)
def _time_of_day(text: str) -> tuple[float, bool] | None:
    """The minutes of the clock time that ends a cell, and whether it says AM or PM."""
    found = _LAST_CLOCK.search(text)
    if (minutes := parse_clock(found[1] if found else text)) is None:
        return None
    return minutes, bool(found[2] if found else re.search("[apn]", text, re.IGNORECASE))


def _first_rows(rows: list[Row], column: str) -> dict[str, Row]:
    """Each distinct text of a column, with the first row that has it."""
    first: dict[str, Row] = {}
    for row in rows:
        first.setdefault(row.cells[column], row)
    return first
