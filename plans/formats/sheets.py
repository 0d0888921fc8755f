"""A plan from the drivers' sheets, in which a planner may have moved stops or typed times.

A vehicle whose sheet is as it was written gets its exact times back, not the rounded ones shown.
On any other sheet the old times are stale: only those that were typed are kept, and the checker
decides whether a timetable fits round them.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from paratransit.instances.clock import clock, parse_clock
from paratransit.instances.errors import Faults, InputError
from paratransit.instances.formats.tables.values import Record
from paratransit.instances.formats.tables.workbook import Workbook
from paratransit.plans.formats import sheet_layout as layout
from paratransit.plans.formats.sheet_layout import (
    DROPOFF,
    PICKUP,
    REQUEST,
    ROUTE,
    RUN,
    STOP,
    TIME,
    legible,
)
from paratransit.plans.plan import Kind, Plan, Route, Stop, Unserved

log = logging.getLogger(__name__)

BY_HAND = "the planner took it off the sheets"


class Entry(NamedTuple):
    """A row that names a vehicle, a stop or a request. What it does not name is empty."""

    sheet: str
    row: int
    vehicle: str = ""
    request: str = ""
    action: str = ""
    run: str | None = None
    typed: float | None = None
    """The row's time, unless it is the one that was written there."""
    route: int = 0
    """Which of a day-ahead vehicle's routes it is in."""


def read_sheets(path: Path, parse: Callable[[str], Plan]) -> tuple[Plan, list[Entry]]:
    """The plan, and the rows that it came from. `parse` reads the hidden sheet's JSON."""
    book = Workbook(path)
    sheets = {name: list(book.grid(name).records) for name in book.sheets}
    if stored := sheets.get(layout.ORIGINAL):
        return _Reader(path, parse("".join(cells[0] for _, cells in stored))).read(sheets)
    if not any(_columns(records, TIME, STOP, REQUEST) for records in sheets.values()):
        raise InputError(
            f"{path}: no sheet has the columns {TIME}, {STOP} and {REQUEST}. "
            "Give the drivers' sheets that `solve --out` wrote."
        )
    log.warning(
        "%s: the hidden sheet %r is gone, so typed times cannot be told from rounded ones. "
        "Only the order of the stops is read.",
        *(path, layout.ORIGINAL),
    )
    return _Reader(path, None).read(sheets)


class _Reader:
    def __init__(self, path: Path, original: Plan | None) -> None:
        self._path, self._faults, self._knows_times = path, Faults(), original is not None
        self._original = plan = original or Plan()
        self._routes: dict[str, list[Route]] = defaultdict(list)
        self._times: dict[tuple[str, str], float | None] = {}
        for route in sorted(plan.routes, key=lambda route: route.start or 0.0):
            self._routes[route.vehicle].append(route)
            self._times |= {(stop.request, stop.kind): stop.time for stop in route.stops}
        stops = [(stop, route) for route in plan.routes for stop in route.stops]
        self._vehicles = {stop.request: route.vehicle for stop, route in stops}
        self._cancelled = {stop.request for stop, _ in stops if stop.cancelled}
        self._reasons = {entry.request: entry.reason for entry in plan.unserved}
        names = (*self._routes, *self._vehicles, *self._reasons, *plan.subcontracted)
        self._names = {legible(name).strip(): name for name in names}

    def read(self, sheets: dict[str, list[Record]]) -> tuple[Plan, list[Entry]]:
        routes, entries, listed = [], [], []
        for sheet, records in sheets.items():
            if sheet in (layout.UNSERVED, layout.TAXIS):
                listed += self._listed(sheet, records)
            elif sheet == layout.RIDERS:
                self._mention_changes(records)
            elif sheet not in layout.OWN_SHEETS and records:
                rows = list(self._rows(sheet, records))
                routes += self._driven(rows) if rows else []
                entries += rows
        self._faults.check()
        # One who was left out, and has since been given a vehicle, need not be struck off the list.
        placed = {entry.request for entry in entries} - self._vehicles.keys()
        listed = [entry for entry in listed if entry.request not in placed]
        left, taxis = (
            dict.fromkeys(entry.request for entry in listed if entry.sheet == sheet)
            for sheet in (layout.UNSERVED, layout.TAXIS)
        )
        unserved = tuple(Unserved(id, self._reasons.get(id, BY_HAND)) for id in left)
        return Plan(tuple(routes), unserved, tuple(taxis)), entries + listed

    def _name(self, shown: str) -> str:
        return self._names.get(shown, shown)

    def _where(self, sheet: str, row: int) -> str:
        return f"{self._path}, sheet {sheet}, row {row}"

    def _refuse(self, sheet: str, row: int, column: str, message: str) -> None:
        self._faults.add(InputError(f"{self._where(sheet, row)}, column {column}: {message}"))

    def _listed(self, sheet: str, records: list[Record]) -> list[Entry]:
        rows = _columns(records, REQUEST) or []
        return [Entry(sheet, n, "", self._name(row[REQUEST])) for n, row in rows if row[REQUEST]]

    def _rows(self, sheet: str, records: list[Record]) -> Iterator[Entry]:
        """First the row of the vehicle's name, and then its stops."""
        if (rows := _columns(records, TIME, STOP, REQUEST)) is None:
            log.warning(
                "%s, sheet %s: it has no column %s, and is not read.", self._path, sheet, STOP
            )
            return
        first, cells = records[0]
        vehicle, run = self._name(next(filter(None, cells))), None
        if _names_another(sheet, vehicle):
            log.warning(
                "%s, sheet %s: this is read as %s, from its first cell.", self._path, sheet, vehicle
            )
        yield Entry(sheet, first, vehicle)
        route, aboard = 0, set[str]()
        for number, row in rows:
            id, run = self._name(row[REQUEST]), row.get(RUN, "").upper() or run
            if not id and not row[STOP]:
                continue
            if (action := _action(row[STOP])) is None:
                self._refuse(
                    sheet, number, STOP, f"{row[STOP]!r} is no stop. Write Pick up or Drop off."
                )
            elif action in ("start", "end") or id:
                id = "" if action in ("start", "end") else id
                route += ROUTE in row and not aboard
                aboard = aboard | {id} if action == "pickup" else aboard - {id}
                entry = Entry(sheet, number, vehicle, id, action, run, None, route)
                yield entry._replace(typed=self._typed(entry, row[TIME]))
            else:
                self._refuse(sheet, number, REQUEST, "the cell is empty. Give the request's id.")

    def _typed(self, entry: Entry, text: str) -> float | None:
        if not text or not self._knows_times:
            return None
        if (time := parse_clock(text)) is None:
            remedy = "Write HH:MM, or clear the cell to have the time worked out."
            self._refuse(entry.sheet, entry.row, TIME, f"{text!r} is not a time. {remedy}")
            return None
        if any(_shows(time, written) for written in self._written(entry)):
            return None
        log.warning(
            "%s: the time %s was typed, and is checked as it stands. "
            "A new search holds to it only if the request's window does.",
            *(self._where(entry.sheet, entry.row), clock(time)),
        )
        return time

    def _written(self, entry: Entry) -> list[float | None]:
        """A depot's row may have come with a copy of another vehicle's sheet."""
        if entry.request:
            return [self._times.get((entry.request, entry.action))]
        routes = self._routes.get(entry.vehicle) or self._original.routes
        return [getattr(route, entry.action) for route in routes]

    def _driven(self, rows: list[Entry]) -> list[Route]:
        (sheet, _, vehicle, *_), stops = rows[0], [row for row in rows if row.request]
        was = self._routes.get(vehicle, [])
        before = [(route.run, stop.request, stop.kind) for route in was for stop in route.stops]
        now = [(row.run, row.request, row.action) for row in stops]
        if now == before and all(row.typed is None for row in rows):
            return was
        if stops and self._knows_times:
            log.warning(
                "%s, sheet %s: the day of %s has changed, so the old times there are out of date "
                "and are not read. `paratransit write` gives sheets with new ones.",
                *(self._path, sheet, vehicle),
            )
        depot = {row.action: row.typed for row in rows if not row.request}
        return [
            Route(vehicle, tuple(map(self._stop, run)), depot.get("start"), depot.get("end"), name)
            for (name, _), run in groupby(stops, key=lambda row: (row.run, row.route))
        ]

    def _stop(self, row: Entry) -> Stop:
        cancelled = row.request in self._cancelled
        kind: Kind = "pickup" if row.action == "pickup" else "dropoff"
        return Stop(row.request, kind, row.typed, cancelled=cancelled)

    def _mention_changes(self, records: list[Record]) -> None:
        """The riders' list is not read, so an edit there must not pass for a change of plan."""
        for number, row in _columns(records, REQUEST, PICKUP, DROPOFF, layout.VEHICLE) or []:
            if (id := self._name(row[REQUEST])) not in self._vehicles or id in self._cancelled:
                continue
            shown = parse_clock(row[PICKUP]), parse_clock(row[DROPOFF])
            written = self._times.get((id, "pickup")), self._times.get((id, "dropoff"))
            same = all(map(_shows, shown, written))
            if not same or self._name(row[layout.VEHICLE]) != self._vehicles[id]:
                log.warning(
                    "%s: this was changed, but the riders' list is not read. "
                    "Make the change on the vehicle's sheet.",
                    self._where(layout.RIDERS, number),
                )


def _shows(shown: float | None, written: float | None) -> bool:
    """A spreadsheet keeps a time as a fraction of a day, and may give it back a second out."""
    return shown is not None and written is not None and abs(shown - round(written)) < 0.02


def _names_another(sheet: str, vehicle: str) -> bool:
    """Whether the tab has a whole vehicle's name, and not this one's as Excel allows it."""
    letters = [re.sub(r"[^\w#]", "", name) for name in (sheet, vehicle)]
    return bool(re.search(r"#\d+$", sheet)) and len(sheet) < 31 and letters[0] != letters[1]


def _action(text: str) -> str | None:
    letters = re.sub("[^a-z]", "", text.lower())
    beginnings = {"leave": "start", "pick": "pickup", "drop": "dropoff", "back": "end"}
    return next((action for start, action in beginnings.items() if letters.startswith(start)), None)


def _columns(records: list[Record], *needed: str) -> list[tuple[int, dict[str, str]]] | None:
    """The rows under the header that has the `needed` columns. None if there is no such header."""
    for at, (_, cells) in enumerate(records):
        if set(needed) <= set(cells):
            columns = {name: cells.index(name) for name in (*needed, RUN, ROUTE) if name in cells}
            return [
                (number, {name: "".join(row[k : k + 1]) for name, k in columns.items()})
                for number, row in records[at + 1 :]
                if row != cells
            ]
    return None
