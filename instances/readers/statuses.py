"""Trips that are listed but are not to be planned: cancelled ones, and those with no time yet."""

import logging
import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache

from paratransit.instances.tables.row import Row
from paratransit.instances.tables.table import Table
from paratransit.instances.tables.values import shown, squeezed, unreadable, yes_or_no

log = logging.getLogger(__name__)

STATUS_COLUMNS = {
    "status": "trip status, booking status, stat, scheduled status, schedule status, ride status, "
    "status code, reservation status, request status",
    "cancelled": "canceled, cancel, is cancelled, is canceled, cancel flag, cancellation, cxl, "
    "trip cancelled, trip canceled; no show",
}

_OFF = re.compile(
    r"(?!not|un|non).*(cancel|cxl|noshow).*|canc|ca|cl|cd|cs|cx|cn|ns|nm"
    r"|(void|denied|denial|declined|delete|refused|rejected|missed|suspended|inactive)\w*"
)
_ON = re.compile(
    r"(un|not|re)?(scheduled?|assigned|cancell?ed|confirmed)|s|u|a|p|ok|new|open|active|activated"
    r"|booked|approved|accepted|pending|planned|requested|reserved|dispatched|performed|done"
    r"|completed?|comp|subscription|standingorder|"
)
_WILL_CALL = re.compile(r"(will|on)call\w*|wc|callwhenready")


def without_cancelled(table: Table) -> Table:
    """It says how many were left out, and why."""
    kept = table.rows
    if table.columns & STATUS_COLUMNS.keys():
        marked = table.each(lambda row: (row, _is_off(row)))
        kept, gone = [r for r, off in marked if not off], [r for r, off in marked if off]
        if gone:
            log.warning(
                "%s: left out %d cancelled trip(s), %s.", table.where, len(gone), _rows(gone)
            )
        _mention_unknown(table.where, kept)
    if waiting := [row for row in kept if _is_will_call(row)]:
        log.warning(
            "%s: left out %d will-call trip(s), %s. To plan one, give it a time.",
            *(table.where, len(waiting), _rows(waiting)),
        )
        kept = [row for row in kept if not _is_will_call(row)]
    return replace(table, rows=kept)


def _is_off(row: Row) -> bool:
    if (status := row.text("status")).startswith("#"):
        row.required("status")
    if (flag := _flag(text := row.text("cancelled"))) is None:
        raise row.fault("cancelled", unreadable(text, "clear. Write Yes or No."))
    return flag or _is_off_word(status)


@lru_cache(maxsize=256)
def _flag(text: str) -> bool | None:
    if _is_off_word(text) or text in ("1", "1.0"):
        return True
    return False if text in ("", "0", "0.0") else yes_or_no(text)


def _is_will_call(row: Row) -> bool:
    """One that has been given a time is planned for it."""
    time = row.text("pickup_time") or row.text("pickup_earliest")
    return not time[:1].isdigit() and _is_will_call_word(time or row.text("status"))


@lru_cache(maxsize=256)
def _is_off_word(text: str) -> bool:
    return bool(_OFF.fullmatch(squeezed(text)))


@lru_cache(maxsize=256)
def _is_will_call_word(text: str) -> bool:
    return bool(_WILL_CALL.fullmatch(squeezed(text)))


def _mention_unknown(where: str, rows: list[Row]) -> None:
    counts = Counter(row.text("status") for row in rows)
    unknown = [
        text for text in counts if not (_ON.fullmatch(squeezed(text)) or _is_will_call_word(text))
    ]
    if unknown:
        log.warning(
            "%s, column %s: trips marked %s are planned. To leave one out, mark it Cancelled.",
            *(where, rows[0].header("status")),
            ", ".join(f"{shown(text)} ({counts[text]})" for text in unknown[:10]),
        )


def _rows(rows: list[Row]) -> str:
    lines = ", ".join(str(row.line) for row in rows[:20])
    return f"in row{'s' * (len(rows) > 1)} {lines}{' and more' * (len(rows) > 20)}"
