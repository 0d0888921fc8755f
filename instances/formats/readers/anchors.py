"""Trips with one time, beside a column that says at which end it holds."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from paratransit.instances.formats.tables.headers import words
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.values import normalised, shown, unreadable

log = logging.getLogger(__name__)

ANCHOR_COLUMNS = {
    "anchor": "time type, anchor type, anchor point, trip anchor, requested anchor, "
    "requested time type, timing preference, timing point; pickup dropoff, pickup or dropoff"
}
_PICKUP, _ARRIVAL = "pickup_time", "appointment_time"
_WORDS = {
    _PICKUP: "p pu pick pickup pickupat o origin dep depart departat departure leave leaveat ready",
    _ARRIVAL: "a ap app apt appt appointment do drop dropoff dropoffby dest destination "
    "arr arrive arriveby arrival",
}
_ENDS = {word: end for end, spellings in _WORDS.items() for word in spellings.split()}
_ONE_ENDED = {*_ENDS, "negotiated", "neg", "promised", "promise", "start"}
"""Words of a header whose times are at one end, whatever the rider asked for."""

Ends = dict[str, str | None]
"""For each text of the anchor column, the column of ours that it names, if it is known."""


def ends_named(cells: Iterable[str]) -> Ends:
    """The end that each text names. D is a drop-off beside P, but is unclear beside A."""
    texts = set(cells) - {""}
    said = {text: normalised(text).removesuffix("time") for text in texts}
    ends = _ENDS | ({"d": _ARRIVAL} if _PICKUP in map(_ENDS.get, said.values()) else {})
    return {text: ends.get(word) for text, word in said.items()}


def anchored(table: Table, ends: Ends) -> Table:
    """The table with each time moved to the end that its anchor names.

    A time whose header names an end stays there.
    """
    headers = table.style.headers
    source = next((c for c in _WORDS if c in headers and not words(headers[c]) & _ONE_ENDED), None)
    if source and not ends and "anchor" not in table.matcher.named:
        _warn_of_unread_anchor(table, source)
    if ends and not source:
        _warn_of_ignored_anchor(table, ends)
    if not (source and ends):
        return table
    other = _ARRIVAL if source == _PICKUP else _PICKUP
    moved = replace(table.style, headers={**headers, other: headers[source]})
    ignore = table.matcher.setting("anchor", "")

    def move(row: Row) -> Row:
        if not (time := row.text(source)):
            return row
        if (end := ends.get(row.text("anchor"))) is None:
            remedy = f"a known end of a trip. Write Pickup or Appointment, or else {ignore}."
            raise row.fault("anchor", unreadable(row.text("anchor"), remedy))
        if end == other:
            if row.text(other) not in ("", time):
                raise row.fault(
                    source,
                    f"{shown(row.text('anchor'))} puts {time} at the same end as {row.text(other)} "
                    f"under {headers[other]}. Keep one of the two, or write {ignore}.",
                )
            row.cells[source], row.cells[other], row.style = "", time, moved
        return row

    style = replace(table.style, headers={**moved.headers, **headers})
    return replace(table, style=style, rows=table.each(move))


def _warn_of_unread_anchor(table: Table, source: str) -> None:
    """Warn of an unused column that looks like an anchor. It may also mean out and back."""
    columns: dict[str, set[str]] = {header: set() for header in table.unused}
    for row in table.rows:
        for header, cell in dict(row.notes).items():
            columns[header].add(cell)
    for header, cells in columns.items():
        if set(ends_named(cells).values()) == _WORDS.keys():
            log.warning(
                "%s: every time under %s is read as %s. If %s says which it is, write %s.",
                *(table.where, table.style.headers[source], source, header),
                table.matcher.setting("anchor", header),
            )


def _warn_of_ignored_anchor(table: Table, ends: Ends) -> None:
    arrivals = (row for row in table.rows if ends.get(row.text("anchor")) == _ARRIVAL)
    if rows := [
        row
        for row in arrivals
        if row.text(_PICKUP) and not (row.text(_ARRIVAL) or row.text("dropoff_latest"))
    ]:
        log.warning(
            "%s: %d trip(s) are anchored at the arrival, as in row %s, but their time under %s is "
            "read as a pickup. If it is not, give them an appointment_time in its place.",
            *(table.where, len(rows), rows[0].line, rows[0].header(_PICKUP)),
        )
