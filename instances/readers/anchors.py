"""Trips with one time, beside a column that says at which end it holds."""

import logging
from dataclasses import replace

from paratransit.instances.tables.headers import words
from paratransit.instances.tables.row import Row
from paratransit.instances.tables.table import Table
from paratransit.instances.tables.values import shown, squeezed, unreadable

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


def anchor_ends(table: Table) -> dict[str, str | None]:
    """Each anchor's column of ours. D is a drop-off beside P, but may be a departure beside A."""
    texts = {row.text("anchor") for row in table.rows} - {""}
    said = {text: squeezed(text).removesuffix("time") for text in texts}
    ends = _ENDS | ({"d": _ARRIVAL} if _PICKUP in map(_ENDS.get, said.values()) else {})
    return {text: ends.get(word) for text, word in said.items()}


def anchored(table: Table, ends: dict[str, str | None]) -> Table:
    """With each time under the column that its anchor names, unless its header names an end."""
    if not ends:
        return table
    headers = table.style.headers
    source = next(
        (c for c in _WORDS if c in headers and not words(headers[c]) & _ENDS.keys()), None
    )
    if source is None:
        _mention_unmet(table, ends)
        return table
    other = _ARRIVAL if source == _PICKUP else _PICKUP
    moved = replace(table.style, headers={**headers, other: headers[source]})
    ignore = table.recogniser.setting("anchor", "")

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


def _mention_unmet(table: Table, ends: dict[str, str | None]) -> None:
    arrivals = (row for row in table.rows if ends.get(row.text("anchor")) == _ARRIVAL)
    if rows := [
        row
        for row in arrivals
        if row.text(_PICKUP) and not (row.text(_ARRIVAL) or row.text("dropoff_latest"))
    ]:
        log.warning(
            "%s: %d trip(s) are anchored at the arrival, as in row %s, but their time under %s is "
            "read as a pickup. If it is the anchor's time, rename that column Requested Time.",
            *(table.where, len(rows), rows[0].line, rows[0].header(_PICKUP)),
        )
