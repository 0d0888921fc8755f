"""What only a whole table can tell: its decimal mark, its order of dates, its kind of times."""

import logging
import math
import re
from collections.abc import Iterable

from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError
from paratransit.instances.formats.tables.dates import (
    SERIALS,
    Readings,
    from_serial,
    is_day_first,
    parse_date,
    parse_moment,
)
from paratransit.instances.formats.tables.faults import Faults
from paratransit.instances.formats.tables.fitting import TIMES
from paratransit.instances.formats.tables.headers import underscored
from paratransit.instances.formats.tables.row import Row, Style
from paratransit.instances.formats.tables.values import GROUPED, NUMBER

log = logging.getLogger(__name__)

DATES = ("day", "booked_on")
_IDS = re.compile(r"(.*_)?(id|node)|facility|run|day")
_GUARDED = ("'=", "'+", "'-", "'@")
"""In a CSV, an apostrophe keeps a spreadsheet from taking text for a formula."""
_DAY_ZERO = re.compile(
    r"(?:1899-12-3[01]|19[07]0-01-01|(?:12/3[01]|3[01][/.]12)[/.]1899"
    r"|0?1[/.]0?1[/.]19[07]0)[T ]+(.+)"
)
"""The dates that databases put before a time that has none."""
_MANY = 12
"""So many counts of minutes all pass for HHMM once in some 450 tables."""
_NUMBERS = {
    mark: re.compile(rf"^[+-]?(?:[\d{other} ]*\d)?[{mark}]\d+$", re.MULTILINE)
    for mark, other in (".,", ",.")
}


def settle(where: str, rows: list[Row], style: Style, separator: str, faults: Faults) -> None:
    """Fill in `style`, and rewrite cells that can only be read in the light of the others."""
    ids = [column for column in style.headers if _IDS.fullmatch(column)]
    times = [column for column in style.headers if TIMES.fullmatch(column)]
    values = {column: {row.cells[column] for row in rows} - {""} for column in ids + times}
    for column in ids:
        guarded = {id: id[1:] for id in values[column] if id.startswith(_GUARDED)}
        _rewrite(rows, [column], whole_ids(values[column]) | guarded)
    others = [row.cells[c] for c in style.headers if c not in ids for row in rows]
    style.decimal_comma = has_decimal_comma(others, separator)
    times = [column for column in times if values[column]]
    undated = (_DAY_ZERO.fullmatch(cell) for column in times for cell in values[column])
    _rewrite(rows, times, {found[0]: found[1] for found in undated if found})
    numbers = {cell for column in times for cell in values[column] if NUMBER.fullmatch(cell)}
    if numbers:
        timed = [column for column in times if values[column] & numbers]
        _rewrite(rows, times, _as_clocks(where, numbers, timed, style, faults))
    _settle_dates(where, rows, times, style, faults)


def whole_ids(ids: set[str]) -> dict[str, str]:
    """7 for 7.0, as programs write a column of numbers that has blanks. Beside 7.1 it stays."""
    decimals = [id for id in ids if "." in id and re.fullmatch(r"\d+\.\d+", id)]
    return {id: id[:-2] for id in decimals} if all(d.endswith(".0") for d in decimals) else {}


def has_decimal_comma(cells: Iterable[str], separator: str) -> bool:
    """Whether 1,234 is a fraction, going by the numbers that can be read in one way only."""
    text = "\n".join(cells)
    if "," not in text:
        return False

    def proves(mark: str) -> bool:
        numbers = _NUMBERS[mark].finditer(text) if mark in text else ()
        return any(not GROUPED.fullmatch(number[0]) for number in numbers)

    if proves("."):
        return False
    return proves(",") or (separator == ";" and not _NUMBERS["."].search(text))


def _rewrite(rows: list[Row], columns: list[str], changes: dict[str, str]) -> None:
    for row in rows if changes else ():
        for column in columns:
            row.cells[column] = changes.get(row.cells[column], row.cells[column])


def _as_clocks(
    where: str, texts: set[str], columns: list[str], style: Style, faults: Faults
) -> dict[str, str]:
    """A number is minutes after midnight, unless all in the table are plainly something else."""
    numbers = {text: float(text.replace(",", ".")) for text in texts}
    least, most = min(numbers.values()), max(numbers.values())
    if least < 0 or not math.isfinite(most):
        return {}
    fractions = any(number % 1 for number in numbers.values())
    headers = ", ".join(style.headers[column] for column in columns)
    ours = all(underscored(style.headers[column]) == column for column in columns)
    clock_like = all(re.fullmatch(r"([012]?\d[0-5]\d|[0-5]?\d)", text) for text in texts)
    if fractions and (most < 1.5 or (int(least) in SERIALS and int(most) in SERIALS)):
        log.warning("%s: the numbers under %s are read as days: 0.5 is noon.", where, headers)
        return {text: _from_days(number) for text, number in numbers.items()}
    padded = any(len(text) == 4 and text[0] == "0" for text in texts)
    if clock_like and (padded or (not ours and len(texts) >= _MANY and 100 <= most <= 2400)):
        log.warning("%s: the numbers under %s are read as HHMM: 0805 is 08:05.", where, headers)
        return {text: f"{int(text) // 100}:{int(text) % 100:02}" for text in texts}
    if clock_like and least >= 100 and len(texts) >= (2 if most > 1440 else 8):
        doubt = "times without their colons"
    elif not ours and 0 < most <= 24:
        doubt = "hours"
    elif least > 2 * 1440 and not all(column.endswith("latest") for column in columns):
        doubt = "seconds"
    else:
        if clock_like and not ours and least >= 100:
            log.warning(
                "%s: the numbers under %s are read as minutes after midnight: %g is %s. "
                "If not meant, write HH:MM.",
                *(where, headers, most, clock(most)),
            )
        return {}
    message = f"{where}: the numbers under {headers} look like {doubt}, as {most:g} does."
    if ours:
        log.warning(
            "%s They are read as minutes after midnight. If not meant, write HH:MM.", message
        )
    else:
        faults.add(InputError(f"{message} Write HH:MM."))
    return {}


def _from_days(days: float) -> str:
    seconds = round(days * 86_400)
    if min(seconds % 60, -seconds % 60) <= 4:  # all that four decimals can be out by
        seconds = 60 * round(seconds / 60)
    date = f"{from_serial(seconds // 86_400)} " if days > 2 else ""
    minutes, rest = divmod(seconds % 86_400 if date else seconds, 60)
    return f"{date}{minutes // 60}:{minutes % 60:02}:{rest:02}"


def _settle_dates(
    where: str, rows: list[Row], times: list[str], style: Style, faults: Faults
) -> None:
    """Times are counted from the first date that they have, until a reader picks a day."""
    readings: set[Readings] = set()
    booked: set[Readings] = set()
    for column in times:
        cells = {row.cells[column] for row in rows} - {""}
        moments = [moment for cell in cells if len(cell) > 5 and (moment := parse_moment(cell))]
        (booked if column == "booked_at" else readings).update(moment[0] for moment in moments)
        bare = sum(moment[1] is None for moment in moments)
        if bare == len(cells) and column != "booked_at" and not column.endswith("earliest"):
            header = style.headers[column]
            faults.add(
                InputError(f"{where}, column {header}: it has dates, and no times. Add them.")
            )
        if moments and min(cells).lower().endswith(("z", "utc")):
            log.warning(
                "%s, column %s: its times are UTC, and are read as written. So must shifts be.",
                *(where, style.headers[column]),
            )
    days = {row.cells[column] for column in DATES if column in style.headers for row in rows}
    style.day_first = is_day_first(readings | booked | set(map(parse_date, days)))
    first = min(filter(None, (dates[style.day_first] for dates in readings)), default=None)
    for row in rows if first else ():
        row.midnight = first
