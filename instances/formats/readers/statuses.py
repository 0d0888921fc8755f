"""Rows that are not to be planned: cancelled and will-call trips, and vehicles out of service."""

import logging
import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from paratransit.instances.formats.tables import values
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table

log = logging.getLogger(__name__)

STATUS_COLUMNS = {
    "status": "trip status, booking status, stat, scheduled status, schedule status, ride status, "
    "status code, reservation status, request status",
    "cancelled": "canceled, cancel, is cancelled, is canceled, cancel flag, cancellation, cxl, "
    "trip cancelled, trip canceled; no show",
    "active": "is active",
}
SERVICE_COLUMNS = {
    "status": "vehicle status, veh status, service status, fleet status, current status, "
    "operational status, status code, stat; availability",
    "out_of_service": "oos, inactive, down, retired, unavailable",
    "active": "is active, active flag, in service, available, operational",
}


class _StatusWords(NamedTuple):
    """How one kind of table says that a row is to be left out."""

    off: re.Pattern[str]
    on: re.Pattern[str]
    flag: str
    """The column in which Yes says so."""
    left_out: str
    unknown: str


_TRIPS = _StatusWords(
    re.compile(
        r"(?!not|un|non).*(cancel|cxl|noshow).*|canc|ca|cl|cd|cs|cx|cn|ns|nm"
        r"|(void|denied|denial|declined|delete|refused|rejected|missed|suspended|inactive)\w*"
    ),
    re.compile(
        r"(un|not|re)?(scheduled?|assigned|cancell?ed|confirmed)|s|u|a|p|ok|new|open|active"
        r"|activated|booked|approved|accepted|pending|planned|requested|reserved|dispatched"
        r"|performed|done|completed?|comp|subscription|standingorder|"
    ),
    "cancelled",
    "cancelled trip(s)",
    "trips marked %s are planned. To leave one out, mark it Cancelled.",
)
_VEHICLES = _StatusWords(
    re.compile(
        r"(outof(service|order)|oos|inactive|down|unavailable|retired|sold|disposed|broken"
        r"|decommissioned|not(inservice|active|available|operational))\w*"
        r"|(in|inthe|under)?(shop|repairs?|maint|maintenance)|out|off|offroad|i|no?|false"
    ),
    re.compile(r"active|inservice|available|operational|ready|ok|up|a|y|yes|true|"),
    "out_of_service",
    "vehicle(s) out of service",
    "vehicles marked %s are used. To leave one out, mark it Out of Service.",
)
_WILL_CALL = re.compile(r"(will|on)call\w*|wc|callwhenready")


def without_cancelled(table: Table) -> Table:
    """The table without cancelled and will-call trips, which a warning counts."""
    kept = _rows_to_plan(table, _TRIPS)
    if waiting := [row for row in kept if _is_will_call(row)]:
        log.warning(
            "%s: left out %d will-call trip(s), in %s. To plan one, give it a time.",
            *(table.where, len(waiting), values.row_list(row.line for row in waiting)),
        )
        kept = [row for row in kept if not _is_will_call(row)]
    return replace(table, rows=kept)


def in_service(fleet: Table) -> Table:
    """The table without vehicles that are out of service, which a warning counts."""
    return replace(fleet, rows=_rows_to_plan(fleet, _VEHICLES))


def _rows_to_plan(table: Table, marks: _StatusWords) -> list[Row]:
    if not table.columns & {"status", "active", marks.flag}:
        return table.rows
    is_off = partial(_is_off, marks, any(row.text("active") for row in table.rows))
    marked = table.each(lambda row: (row, is_off(row)))
    kept, gone = [r for r, off in marked if not off], [r for r, off in marked if off]
    if gone:
        count = sum(int(n) if (n := row.text("count")).isdecimal() else 1 for row in gone)
        rows = values.row_list(row.line for row in gone)
        log.warning("%s: left out %d %s, in %s.", table.where, count, marks.left_out, rows)
    _warn_of_unknown_status(table.where, kept, marks)
    return kept


def _is_off(marks: _StatusWords, ticked: bool, row: Row) -> bool:
    """Whether a row is left out. If other rows are `ticked` as active, a blank is a fault."""
    if (status := row.text("status")).startswith("#"):
        row.required("status")
    if _is_one_of(marks.off, status) or _is_one_of(marks.off, row.text("active")):
        return True
    if (text := row.text(marks.flag)) and _flag(row, marks.flag, _is_one_of(marks.off, text)):
        return True
    return ticked and not _flag(row, "active", _is_one_of(marks.on, row.required("active")))


def _flag(row: Row, column: str, in_words: bool) -> bool:
    text = row.text(column)
    flag = {"0": False, "1": True}.get(text.removesuffix(".0"), values.yes_or_no(text))
    if flag is None and not in_words:
        raise row.fault(column, values.unreadable(text, "clear. Write Yes or No."))
    return flag is not False


def _is_will_call(row: Row) -> bool:
    """Whether a trip is will-call and has not been given a time."""
    time = row.text("pickup_time") or row.text("pickup_earliest")
    return not time[:1].isdigit() and _is_one_of(_WILL_CALL, time or row.text("status"))


@lru_cache(maxsize=512)
def _is_one_of(words: re.Pattern[str], text: str) -> bool:
    """Whether `text` is one of `words`. Dashes count as a blank, and other symbols do not."""
    return bool(words.fullmatch(values.normalised(text) or text.strip("-–— ")))


def _warn_of_unknown_status(where: str, rows: list[Row], marks: _StatusWords) -> None:
    counts = Counter(row.text("status") for row in rows)
    if unknown := [t for t in counts if not (_is_one_of(marks.on, t) or _is_one_of(_WILL_CALL, t))]:
        listed = ", ".join(f"{values.shown(text)} ({counts[text]})" for text in unknown[:10])
        log.warning("%s, column %s: %s", where, rows[0].header("status"), marks.unknown % listed)
